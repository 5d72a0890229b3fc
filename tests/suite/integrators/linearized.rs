//! One step of implicit Euler and of Newmark's method, against the formulas.

use super::*;

/// The stretch and velocity after a step of 0.1 s, from 0.1 m and 2 m/s on a spring of 100 N/m.
fn after_a_step(solver: &str) -> [f64; 2] {
    let spring = "SpringDamper referenceLength=1 stiffness=100";
    let mut simulation =
        start(tethered(solver, 0.1, "position=1.1,0,0 velocity=2,0,0", 1.0, spring));
    simulation.step(1).unwrap();
    [position(&simulation).x - 1.0, velocity(&simulation).x]
}

#[test]
fn each_variant_follows_its_formula() {
    let moved_by = |speed: f64| [0.1 + 0.1 * speed, speed];
    // With gamma = 0.6 and beta = 0.3, a' = -100 (0.3 + 0.002 a + 0.003 a') and a = -10.
    let newmark = -28.0 / 1.3;
    let cases = [
        ("EulerImplicitSolver", moved_by(0.5)),
        ("EulerImplicit rayleighMass=3 rayleighStiffness=0.05", moved_by(1.0 / 2.8)),
        ("EulerImplicitSolver trapezoidalScheme=1", moved_by(2.0 - 2.0 / 1.25)),
        ("EulerImplicitSolver firstOrder=1", moved_by(-10.0 / 11.0)),
        ("EulerImplicitSolver vdamping=5", [0.15, 0.5 * (-0.5_f64).exp()]),
        (
            "NewmarkImplicitSolver gamma=0.6 beta=0.3",
            [0.28 + 0.003 * newmark, 1.6 + 0.06 * newmark],
        ),
    ];
    for (solver, expected) in cases {
        let found = after_a_step(solver);
        assert!((0..2).all(|i| (found[i] - expected[i]).abs() < 1e-13), "{solver}: {found:?}");
    }
}

#[test]
fn a_step_that_would_leave_a_domain_is_taken_in_parts() {
    let state = "position=1,0,0 velocity=300,0,0";
    let spring = "SaturatingSpring referenceLength=1";
    let mut simulation = start(tethered("EulerImplicitSolver", 0.001, state, 1.0, spring));
    simulation.step(1).unwrap();
    assert!((position(&simulation).x - 1.0).abs() < 0.01);
    assert!(stats(&mut simulation).rejected_steps > 0);
}
