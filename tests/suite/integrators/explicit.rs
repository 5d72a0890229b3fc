//! The explicit integrators' limits.

use super::*;

#[test]
fn a_step_past_the_stability_limit_is_reported_early_and_a_shorter_one_goes_on() {
    // The angular frequency is 100.
    for (solver, limit) in [
        ("EulerExplicitSolver", 0.02),
        ("CentralDifferenceSolver", 0.02),
        ("RungeKutta4Solver", 0.0283),
    ] {
        let scene = |dt| {
            tethered(
                solver,
                dt,
                "position=1e-3,0,0",
                1.0,
                "SpringDamper referenceLength=0 stiffness=1e4",
            )
        };
        start(scene(0.97 * limit)).step(2000).unwrap();
        for excess in [1.03, 1.5, 100.0] {
            let mut simulation = start(scene(excess * limit));
            let message = simulation.step(2000).unwrap_err().to_string();
            assert!(message.contains("stability limit") && message.contains("dofs"), "{message}");
            assert!(position(&simulation).norm() < 100.0, "{solver} at {excess}");
            simulation.set_dt(0.5 * limit).unwrap();
            simulation.step(100).unwrap();
        }
    }
}

#[test]
fn so_is_a_damper_that_is_too_strong() {
    let damper = "SpringDamper referenceLength=0 damping=250";
    let scene = tethered("RungeKutta2Solver", 0.01, "position=9,0,0 velocity=1,0,0", 1.0, damper);
    assert!(start(scene).step(100).unwrap_err().to_string().contains("stability limit"));
}

#[test]
fn an_instability_of_the_physics_is_not() {
    let repeller = "SpringDamper referenceLength=0 springForceUserFunction=-1e4*deltaL";
    let mut simulation =
        start(tethered("EulerExplicitSolver", 0.01, "position=1e-9,0,0", 1.0, repeller));
    simulation.step(30).unwrap();
    assert!(position(&simulation).x > 1e3);
}

#[test]
fn symplectic_euler_keeps_the_energy_that_plain_euler_gains() {
    let energy = |solver| {
        let spring = "SpringDamper referenceLength=0 stiffness=100";
        let mut simulation = start(tethered(solver, 0.01, "position=1,0,0", 1.0, spring));
        simulation.step(300).unwrap();
        simulation.energy().total() / 50.0
    };
    assert!((energy("EulerExplicitSolver") - 1.0).abs() < 0.06);
    assert!(
        (energy("EulerExplicitSolver symplectic=false") / 1.01_f64.powi(300) - 1.0).abs() < 1e-12
    );
}

#[test]
fn central_differences_damp_the_mean_velocity() {
    let parts = "CentralDifferenceSolver rayleighMass=2; MechanicalObject name=dofs position=0,0,0 velocity=1,0,0; UniformMass totalMass=3";
    let mut simulation = start(scene(0.1, parts));
    simulation.step(5).unwrap();
    assert!((velocity(&simulation).x - (0.9_f64 / 1.1).powi(5)).abs() < 1e-15);
}
