//! `NewtonRaphsonSolver`: its criteria, statuses and line search.

use mech_core::Outcome;
use mech_newton::{NewtonRaphsonSolver, NewtonStatus::*};

use crate::scalar::Scalar;

/// Twenty iterations, with every threshold switched off.
fn unbounded() -> NewtonRaphsonSolver {
    NewtonRaphsonSolver::default()
        .max_nb_iterations_newton(20)
        .relative_successive_stopping_threshold(0.0)
        .relative_initial_stopping_threshold(0.0)
        .absolute_residual_stopping_threshold(0.0)
}

#[test]
fn each_threshold_stops_at_its_own_iteration_with_its_own_status() {
    // The residuals are 1, 1/4, 6.9e-3, 6.0e-6, 4.5e-12; the corrections 0.5, 8.3e-2, 2.5e-3, 2.1e-6.
    let cases = [
        (unbounded().absolute_residual_stopping_threshold(1.0), ConvergedEquilibrium, 0),
        (unbounded().absolute_residual_stopping_threshold(0.3), ConvergedAbsoluteResidual, 1),
        (unbounded().relative_initial_stopping_threshold(1e-2), ConvergedResidualInitialRatio, 2),
        (
            unbounded().relative_successive_stopping_threshold(1e-2),
            ConvergedResidualSuccessiveRatio,
            3,
        ),
        (
            unbounded().absolute_estimate_difference_threshold(2e-3),
            ConvergedAbsoluteEstimateDifference,
            4,
        ),
        (
            unbounded().relative_estimate_difference_threshold(2e-3),
            ConvergedRelativeEstimateDifference,
            3,
        ),
    ];
    for (parameters, status, iterations) in cases {
        let mut newton = parameters.solver();
        let solved = Scalar::square_root().solve(&mut newton).unwrap();
        assert_eq!((newton.status(), solved.iterations), (status, iterations));
        assert_eq!(solved.outcome, Outcome::Converged);
    }
}

#[test]
fn by_default_one_iteration_is_taken_and_kept() {
    let mut newton = NewtonRaphsonSolver::default().solver();
    let solved = Scalar::square_root().solve(&mut newton).unwrap();
    assert_eq!((solved.root, solved.outcome), (1.5, Outcome::Capped));
    assert_eq!(newton.status(), DivergedMaxIterations);
}

#[test]
fn convergence_is_quadratic_down_to_rounding() {
    let mut equation = Scalar::square_root();
    let solved = equation.solve(&mut unbounded().solver()).unwrap();
    let errors: Vec<_> = equation.visited.iter().map(|x| (x - 2_f64.sqrt()).abs()).collect();
    assert!((0..4).all(|i| errors[i + 1] <= 0.51 * errors[i].powi(2)), "{errors:?}");
    assert_eq!(solved.outcome, Outcome::Converged);
    assert!(solved.iterations <= 6);
}

#[test]
fn a_line_search_saves_what_whole_steps_lose() {
    let parameters =
        unbounded().max_nb_iterations_newton(6).absolute_residual_stopping_threshold(1e-9);
    let mut whole = parameters.clone().max_nb_iterations_newton(3).solver();
    assert!(Scalar::arctangent().solve(&mut whole).unwrap().root.abs() > 100.0);
    assert_eq!(whole.status(), DivergedLineSearch);

    let mut equation = Scalar::arctangent();
    let searching = parameters.max_nb_iterations_line_search(3).line_search_coefficient(0.25);
    assert!(equation.solve(&mut searching.solver()).unwrap().root.abs() < 1e-9);
    assert!((equation.visited[2] - (2.0 - 0.25 * 5.0 * 2_f64.atan())).abs() < 1e-14);
}

#[test]
fn a_line_search_that_fails_takes_the_whole_step() {
    let parameters = NewtonRaphsonSolver::default().max_nb_iterations_line_search(2);
    let solved = Scalar::arctangent().solve(&mut parameters.line_search_coefficient(0.9).solver());
    assert!((solved.unwrap().root - (2.0 - 5.0 * 2_f64.atan())).abs() < 1e-14);
}

#[test]
fn a_residual_that_is_not_finite_is_stepped_back_from() {
    let mut logarithm = Scalar::new(10.0, |x| (x.ln(), 1.0 / x));
    let solved = logarithm.solve(&mut unbounded().solver()).unwrap();
    assert!(logarithm.visited[1] < 0.0 && (solved.root - 1.0).abs() < 1e-14);
}
