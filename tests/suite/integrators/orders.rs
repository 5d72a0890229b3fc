//! The observed order of each integrator.

use super::*;

/// Asserts the order at which `error(steps)` falls.
#[track_caller]
fn assert_order(solver: &str, order: u32, steps: u32, error: impl Fn(u32) -> f64) {
    let (coarse, fine) = (error(steps), error(2 * steps));
    let excess = (coarse / fine).log2() - f64::from(order);
    assert!(excess.abs() < 0.35, "{solver}: {coarse:e}, then {fine:e}, is not order {order}");
}

fn integrators() -> impl Iterator<Item = (String, u32)> {
    let others = [
        ("EulerImplicitSolver", 1),
        ("EulerExplicitSolver", 1),
        ("EulerExplicitSolver symplectic=0", 1),
        ("CentralDifferenceSolver", 1),
        ("RungeKutta2Solver", 2),
        ("RungeKutta4Solver", 4),
        ("GeneralizedAlphaSolver", 2),
        ("GeneralizedAlphaSolver spectralRadius=0", 2),
        ("DiscreteGradientSolver", 2),
    ];
    let bdf = (1..=6).map(|order| (format!("BDFOdeSolver order={order}"), order));
    bdf.chain(others.map(|(solver, order)| (solver.into(), order)))
}

/// The error in the phase plane, which no single instant can make vanish.
fn oscillator_error(simulation: &mut Simulation, damping: f64) -> f64 {
    let exact = |time| oscillation(time, 25.0, damping);
    let (time, decay) = (simulation.time(), 0.5 * damping);
    let frequency = (25.0 - decay * decay).sqrt();
    let speed = -2.5 / frequency * (-decay * time).exp() * (frequency * time).sin();
    (position(simulation).x - exact(time)).hypot((velocity(simulation).x - speed) / 5.0)
}

#[test]
fn on_a_damped_oscillator() {
    for (solver, order) in integrators() {
        assert_order(&solver, order, 60, |steps| {
            let mut simulation = start(oscillator(&solver, 1.0 / f64::from(steps), 25.0, 1.0));
            simulation.step(steps.into()).unwrap();
            oscillator_error(&mut simulation, 1.0)
        });
    }
}

#[test]
fn on_a_spinning_top() {
    for (solver, order) in integrators() {
        assert_order(&solver, order, 40, |steps| {
            let mut simulation = start(Top::scene(&solver, 1.0 / f64::from(steps)));
            simulation.step(steps.into()).unwrap();
            Top::error(&simulation)
        });
    }
}

#[test]
fn on_steps_that_keep_changing() {
    for (solver, order) in integrators().filter(|&(_, order)| order > 1) {
        assert_order(&solver, order, 60, |steps| {
            let mut simulation = start(Top::scene(&solver, 1.0));
            for step in 0..steps {
                simulation.set_dt([1.0, 1.15, 0.85][step as usize % 3] / f64::from(steps)).unwrap();
                simulation.step(1).unwrap();
            }
            Top::error(&simulation)
        });
    }
}

#[test]
fn with_rayleigh_damping() {
    let damped = [
        ("BDFOdeSolver order=4", 4),
        ("GeneralizedAlphaSolver", 2),
        ("DiscreteGradientSolver", 2),
        ("EulerImplicitSolver", 1),
    ];
    for (solver, order) in damped {
        let solver = format!("{solver} rayleighMass=0.5 rayleighStiffness=0.02");
        assert_order(&solver, order, 60, |steps| {
            let mut simulation = start(oscillator(&solver, 1.0 / f64::from(steps), 25.0, 0.0));
            simulation.step(steps.into()).unwrap();
            oscillator_error(&mut simulation, 1.0)
        });
    }
}

#[test]
fn of_newmark() {
    assert_order("Newmark", 2, 60, |steps| {
        let mut simulation =
            start(oscillator("NewmarkImplicitSolver", 1.0 / f64::from(steps), 25.0, 0.0));
        simulation.step(steps.into()).unwrap();
        oscillator_error(&mut simulation, 0.0)
    });
}

#[test]
fn after_the_caller_moves_the_state() {
    assert_order("BDF", 5, 60, |steps| {
        let mut simulation =
            start(oscillator("BDFOdeSolver order=5", 1.0 / f64::from(steps), 25.0, 0.0));
        simulation.step(9).unwrap();
        simulation.set("dofs.position", [1.1, 0.0, 0.0]).unwrap();
        simulation.set("dofs.velocity", [0.0; 3]).unwrap();
        simulation.step(steps.into()).unwrap();
        (position(&simulation).x - oscillation(1.0, 25.0, 0.0))
            .hypot(velocity(&simulation).x / 5.0 + 0.1 * 5_f64.sin())
    });
}

#[test]
fn with_prescribed_motion() {
    // A mass on a spring from a base that moves as sin(2 t) follows x = (25 sin 2t - 10 sin 5t) / 21.
    for (solver, order) in
        [("BDFOdeSolver order=4", 4), ("GeneralizedAlphaSolver", 2), ("DiscreteGradientSolver", 2)]
    {
        assert_order(solver, order, 60, |steps| {
            let parts = format!(
                "{solver}; MechanicalObject name=dofs position=9,0,0,0,0,0; UniformMass vertexMass=1; \
                 VelocitySource index=1 signal=2*cos(2*t); Marker name=a object=@dofs index=1; \
                 Marker name=b object=@dofs index=0; SpringDamper markers=@a,@b referenceLength=9 stiffness=25"
            );
            let mut simulation = start(scene(1.0 / f64::from(steps), &parts));
            simulation.step(steps.into()).unwrap();
            let exact = 9.0 + (25.0 * 2_f64.sin() - 10.0 * 5_f64.sin()) / 21.0;
            let speed = 50.0 * (2_f64.cos() - 5_f64.cos()) / 21.0;
            (position(&simulation).x - exact).hypot((velocity(&simulation).x - speed) / 5.0)
        });
    }
}

#[test]
fn a_steady_spin_is_exact_although_the_history_spans_most_of_a_turn() {
    let mut simulation = start(Top::scene("BDFOdeSolver order=6", 0.3));
    simulation.set("dofs.velocity", [0.0, 0.0, 0.0, 0.0, 0.0, 3.0]).unwrap();
    simulation.step(40).unwrap();
    assert!((orientation(&simulation) * Quat::new(Vec3::z() * -36.0)).imag().norm() < 1e-11);
}

#[test]
fn order_0_is_refused_and_order_7_gets_a_warning() {
    assert!(Simulation::new(oscillator("BDFOdeSolver order=0", 0.01, 1.0, 0.0)).is_err());
    let simulation = start(oscillator("BDFOdeSolver order=7", 0.01, 1.0, 0.0));
    assert!(simulation.warnings()[0].to_string().contains("zero-stable"));
}

#[test]
fn generalized_alpha_leaves_its_spectral_radius_of_a_fast_vibration() {
    let solver = "GeneralizedAlphaSolver spectralRadius=0.95";
    let spring = "SpringDamper referenceLength=0 stiffness=1e12";
    let mut simulation = start(tethered(solver, 1.0, "position=1,0,0", 1.0, spring));
    // The eigenvalue is multiple, so its power is multiplied by a polynomial that takes long to tire.
    simulation.step(1000).unwrap();
    let before = velocity(&simulation).x;
    simulation.step(100).unwrap();
    let decay = (velocity(&simulation).x / before).abs().powf(0.01);
    assert!((decay - 0.95).abs() < 0.005, "{decay}");
}
