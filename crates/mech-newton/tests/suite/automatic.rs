//! The solver of a scene that names none.

use mech_core::sofa::StoppingRules;
use mech_core::{Fault, NonlinearSolver, Outcome};
use mech_newton::AutomaticNewtonSolver;

use crate::scalar::{Scalar, Solved};

fn solve(equation: &mut Scalar) -> Result<Solved, Fault> {
    equation.solve(&mut AutomaticNewtonSolver::default().solver())
}

#[test]
fn the_scale_of_the_residual_changes_neither_the_root_nor_the_work() {
    let [tiny, plain, huge] = [1e-12, 1.0, 1e12]
        .map(|k| solve(&mut Scalar::new(1.0, move |x| (k * (x * x - 2.0), k * 2.0 * x))).unwrap());
    assert!([&tiny, &plain, &huge].iter().all(|it| (it.root - 2_f64.sqrt()).abs() < 2e-10));
    assert_eq!([tiny.iterations, huge.iterations], [plain.iterations; 2]);
}

#[test]
fn it_falls_back_on_a_line_search() {
    let mut equation = Scalar::new(3.0, |x| ((x - 1.0).atan(), 1.0 / (1.0 + (x - 1.0).powi(2))));
    assert!((solve(&mut equation).unwrap().root - 1.0).abs() < 1e-10);
}

#[test]
fn no_trial_crosses_a_barrier_and_none_stops_short_beside_it() {
    for (guess, load) in [(0.0, 1e6), (1.0 - 1e-12, 2.0)] {
        let mut equation =
            Scalar::new(guess, move |x| (1.0 / (1.0 - x) - load, (1.0 - x).powi(-2)));
        equation.barrier = 1.0;
        let root = solve(&mut equation).unwrap().root;
        assert!((root - (1.0 - 1.0 / load)).abs() < 1e-9, "{root}");
        assert!(equation.visited.iter().all(|&x| x < 1.0));
    }
}

#[test]
fn a_singular_tangent_is_stiffened_if_that_leads_on_and_reported_if_not() {
    let cubic = solve(&mut Scalar::new(0.0, |x| (x.powi(3) - 1e-5, 3.0 * x * x))).unwrap();
    assert!((cubic.root - 1e-5_f64.cbrt()).abs() < 1e-11);
    let fault = solve(&mut Scalar::new(0.0, |_| (1.0, 0.0))).err().unwrap();
    assert_eq!((fault.reason, fault.slot), ("singular", Some(0)));
}

#[test]
fn an_equation_with_no_root_is_a_fault() {
    let fault = solve(&mut Scalar::new(0.7, |x| (x * x + 1.0, 2.0 * x))).err().unwrap();
    assert!(fault.reason.contains("does not converge"));
}

#[test]
fn rounding_is_recognised_where_the_unknown_gives_no_scale() {
    // The offset hides how coarse the residual is, and no number makes it zero.
    let mut equation = Scalar::new(0.0, |x| (((1.0 + x) - 1.0) - 3e-17, 1.0));
    assert!(solve(&mut equation).unwrap().root.abs() < 1e-15);
}

#[test]
fn it_adopts_the_rules_of_an_older_scene() {
    let (mut newton, mut rules) =
        (AutomaticNewtonSolver::default().solver(), StoppingRules::default());
    rules.iterations = Some(2);
    assert!(newton.adopt(&rules));
    let solved = Scalar::square_root().solve(&mut newton).unwrap();
    assert_eq!((solved.outcome, solved.iterations), (Outcome::Capped, 2));
}
