//! Newton's method under an integrator: its answers, and the work that they take.

use super::*;

const IMPLICIT: [&str; 4] =
    ["BDFOdeSolver", "BDFOdeSolver order=3", "GeneralizedAlphaSolver", "DiscreteGradientSolver"];

#[test]
fn the_default_tolerance_knows_no_units() {
    for solver in IMPLICIT {
        let end = |length: f64, mass: f64| {
            let mut simulation = start(pendulum(solver, 0.01, length, mass));
            simulation.step(100).unwrap();
            position(&simulation) / length
        };
        let plain = end(1.0, 1.0);
        for (length, mass) in [(1.0, 1e-12), (1.0, 1e12), (1e-12, 1.0), (1e12, 1.0), (1e3, 1e-3)] {
            assert!((end(length, mass) - plain).norm() < 1e-8, "{solver} at {length:e}, {mass:e}");
        }
    }
}

#[test]
fn the_quick_way_gives_the_answer_of_the_strict_one() {
    let strict = "NewtonRaphsonSolver maxNbIterationsNewton=30 absoluteResidualStoppingThreshold=0 \
                  relativeInitialStoppingThreshold=0 relativeSuccessiveStoppingThreshold=0";
    for solver in IMPLICIT {
        let [automatic, exact] =
            [solver.to_owned(), format!("{solver}; {strict}")].map(|solvers| {
                let mut simulation = start(pendulum(&solvers, 0.01, 1.0, 1.0));
                simulation.step(100).unwrap();
                assert_eq!(stats(&mut simulation).unconverged_steps, 0, "{solvers}");
                position(&simulation)
            });
        assert!((automatic - exact).norm() < 2e-8, "{solver}: {:e}", (automatic - exact).norm());
    }
}

#[test]
fn a_cap_of_one_iteration_takes_it_from_where_sofa_starts() {
    let spring = "SpringDamper referenceLength=1 springForceUserFunction=1e4*deltaL^3";
    let solvers = "BDFOdeSolver; NewtonRaphsonSolver";
    let mut simulation = start(tethered(solvers, 0.05, "position=1.2,0,0", 1.0, spring));
    let (h, mut x, mut v) = (0.05, 0.2_f64, 0.0);
    for _ in 0..6 {
        let guess = x + h * v;
        v -= h * 1e4 * guess.powi(3) / (1.0 + h * h * 3e4 * guess * guess);
        x += h * v;
    }
    simulation.step(6).unwrap();
    assert!((position(&simulation).x - 1.0 - x).abs() < 1e-13);
    let Stats { newton_iterations, unconverged_steps, .. } = stats(&mut simulation);
    assert!(newton_iterations == 6 && unconverged_steps > 0);
}

#[test]
fn a_hard_hit_never_leaves_the_range_of_a_saturating_spring() {
    for solver in IMPLICIT {
        let state = "position=1,0,0 velocity=300,0,0";
        let mut simulation =
            start(tethered(solver, 0.01, state, 1.0, "SaturatingSpring referenceLength=1"));
        for _ in 0..20 {
            simulation.step(1).unwrap();
            assert!((position(&simulation).x - 1.0).abs() < 0.01, "{solver}");
        }
    }
}

#[test]
fn a_stiff_pendulum_swings_on_long_steps() {
    let rod = "SpringDamper referenceLength=1 stiffness=1e9";
    let scene = tethered("BDFOdeSolver order=2", 0.05, "position=1,0,0", 1.0, rod);
    let mut simulation = start(scene.gravity([0.0, -9.81, 0.0]));
    simulation.step(12).unwrap();
    // A quarter of the period of a swing from the horizontal is 0.592 s.
    assert!((position(&simulation) + Vec3::y()).norm() < 0.1, "{}", position(&simulation));
    assert_eq!(stats(&mut simulation).rejected_steps, 0);
}

#[test]
fn a_body_at_rest_has_converged() {
    for solver in IMPLICIT.into_iter().chain(["StaticSolver"]) {
        // The point is at the origin, so its coordinates do not show how coarse the force is.
        let parts = format!(
            "{solver}; MechanicalObject name=dofs position=0,0,0; UniformMass totalMass=1; \
             Marker name=a localPosition=0,1.0000981,0; Marker name=b object=@dofs index=0; \
             SpringDamper markers=@a,@b referenceLength=1 stiffness=1e5"
        );
        let mut simulation = start(scene(0.1, &parts).gravity([0.0, -9.81, 0.0]));
        simulation.step(200).unwrap();
        let work = stats(&mut simulation);
        assert!(
            position(&simulation).norm() < 1e-12 && work.rejected_steps == 0,
            "{solver}: {work:?}"
        );
        assert!(work.force_evaluations < 2000, "{solver}: {work:?}");
    }
}

#[test]
fn a_smooth_motion_takes_about_one_force_a_step_and_few_tangents() {
    let named =
        "BDFOdeSolver order=2 rayleighStiffness=0.01; NewtonRaphsonSolver maxNbIterationsNewton=4";
    for (solvers, dt) in
        [("GeneralizedAlphaSolver", 1e-4), ("DiscreteGradientSolver", 1e-4), (named, 5e-3)]
    {
        let mut simulation = start(pendulum(solvers, dt, 1.0, 1.0));
        simulation.step(2000).unwrap();
        let work = stats(&mut simulation);
        assert!(
            work.force_evaluations < 2500 && work.tangent_evaluations < 100,
            "{solvers}: {work:?}"
        );
    }
}

/// A correction along the spring removes nearly all the residual, and none of the error across it.
#[test]
fn a_pendulum_swings_alike_however_stiff_its_spring() {
    let springs = [
        "SpringForceField spring=0,1,K,0,1",
        "Marker name=a; Marker name=b object=@dofs index=1; SpringDamper markers=@a,@b stiffness=K referenceLength=1",
    ];
    for solver in ["BDFOdeSolver order=2", "GeneralizedAlphaSolver", "DiscreteGradientSolver"] {
        let swing = |spring: &str, stiffness: &str| {
            let parts = format!(
                "{solver}; MechanicalObject name=dofs position=0,0,0,1,0,0; UniformMass vertexMass=1; \
                 FixedProjectiveConstraint indices=0; {}",
                spring.replace('K', stiffness)
            );
            let mut simulation = start(scene(0.01, &parts).gravity([0.0, -10.0, 0.0]));
            simulation.run_until(1.0).unwrap();
            Vec3::from_row_slice(&simulation.state("dofs").unwrap().position[3..])
        };
        let rigid = swing(springs[1], "1e8");
        for (spring, stiffness) in springs.into_iter().flat_map(|it| [(it, "1e10"), (it, "1e12")]) {
            let error = (swing(spring, stiffness) - rigid).norm();
            assert!(error < 3e-5, "{solver}, {spring}, {stiffness}: {error:e}");
        }
    }
}
