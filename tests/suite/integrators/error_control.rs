//! BDF with a step and an order that follow the error.

use super::*;

const DECADES: [f64; 5] = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8];

fn controlled(tolerance: f64) -> String {
    format!(
        "BDFOdeSolver order=5 relativeTolerance={tolerance:e} absoluteTolerance={:e}",
        0.1 * tolerance
    )
}

/// Asserts that the error is near each tolerance, and that the work grows as a high order's does.
#[track_caller]
fn assert_follows(bounds: [f64; 2], most_steps: u64, run: impl Fn(&str) -> (f64, Stats)) {
    let runs = DECADES.map(|tolerance| run(&controlled(tolerance)));
    let ratios: Vec<_> =
        runs.iter().zip(DECADES).map(|(run, tolerance)| run.0 / tolerance).collect();
    assert!(ratios.iter().all(|&ratio| bounds[0] < ratio && ratio < bounds[1]), "{ratios:?}");
    let Stats { steps, rejected_steps, .. } = runs[4].1;
    assert!(steps <= most_steps && rejected_steps <= steps / 5, "{:?}", runs[4].1);
}

/// The largest of the errors at the output times up to `end`.
fn worst(scene: Node, end: f64, error: impl Fn(&Simulation) -> f64) -> (f64, Stats) {
    let (mut simulation, mut worst) = (start(scene), 0.0_f64);
    while simulation.time() < end - 1e-9 {
        simulation.step(1).unwrap();
        worst = worst.max(error(&simulation));
    }
    (worst, stats(&mut simulation))
}

#[test]
fn the_error_follows_the_tolerance_over_four_decades() {
    assert_follows([0.02, 3.0], 400, |solver| {
        let error = |it: &Simulation| (position(it).x - oscillation(it.time(), 100.0, 1.0)).abs();
        worst(oscillator(solver, 0.1, 100.0, 1.0), 1.0, error)
    });
}

#[test]
fn and_on_a_spinning_top() {
    assert_follows([0.3, 40.0], 200, |solver| worst(Top::scene(solver, 0.5), 2.0, Top::error));
}

#[test]
fn and_on_a_stiff_problem_in_steps_far_longer_than_its_fast_time() {
    // The two motions decay at the rates 1 and 1e6.
    let exact = |time: f64| 1.0 + 0.1 * (1e6 * (-time).exp() - (-1e6 * time).exp()) / (1e6 - 1.0);
    assert_follows([0.01, 3.0], 400, |solver| {
        worst(oscillator(solver, 1.0, 1e6, 1e6 + 1.0), 5.0, |it| {
            (position(it).x - exact(it.time())).abs()
        })
    });
}

#[test]
fn a_relative_tolerance_alone_knows_no_units() {
    let [small, plain, large] = [1e-9, 1.0, 1e9].map(|length| {
        let mut simulation =
            start(pendulum("BDFOdeSolver order=5 relativeTolerance=1e-7", 0.1, length, 1.0));
        simulation.step(10).unwrap();
        (position(&simulation) / length, stats(&mut simulation).steps)
    });
    for other in [small, large] {
        assert!((other.0 - plain.0).norm() < 1e-5 && other.1.abs_diff(plain.1) < plain.1 / 10);
    }
}

#[test]
fn a_force_that_jumps_is_stepped_across() {
    for solver in [controlled(1e-8).as_str(), "BDFOdeSolver order=5 relativeTolerance=1e-8"] {
        let push = "SpringDamper springForceUserFunction=-2*(t>0.33)";
        let mut simulation = start(tethered(solver, 0.25, "position=1,0,0", 1.0, push));
        simulation.step(4).unwrap();
        assert!((position(&simulation).x - 1.0 - 0.67 * 0.67).abs() < 1e-6);
        assert!(stats(&mut simulation).steps < 300);
    }
}

#[test]
fn no_step_is_longer_than_dt_and_the_order_is_capped() {
    let steps = |solver: &str, dt: f64| {
        let mut simulation = start(oscillator(solver, dt, 1.0, 0.0));
        simulation.run_until(1.0).unwrap();
        stats(&mut simulation).steps
    };
    assert!((1000..1030).contains(&steps(&controlled(1e-3), 1e-3)));
    assert!(
        steps("BDFOdeSolver order=2 relativeTolerance=1e-9", 1.0)
            > 4 * steps("BDFOdeSolver order=5 relativeTolerance=1e-9", 1.0)
    );
    assert!(
        Simulation::new(oscillator("BDFOdeSolver relativeTolerance=0", 1.0, 1.0, 0.0)).is_err()
    );
}
