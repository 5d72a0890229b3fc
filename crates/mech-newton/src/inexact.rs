//! The inexact Newton method with Jacobian reuse, which both solvers try first.
//!
//! It starts from the integrator's prediction, and solves each linear system only to a *forcing term*,
//! the relative residual that the iteration can make use of (Dembo, Eisenstat and Steihaug, "Inexact
//! Newton methods", SIAM Journal on Numerical Analysis 19, 1982; Eisenstat and Walker, "Choosing the
//! forcing terms in an inexact Newton method", SIAM Journal on Scientific Computing 17, 1996).

use mech_core::{Fault, Guess, vector};

use crate::iteration::{Iteration, MIN_FORCING_TERM, SAFETY_FACTOR};
use crate::line_search::Backtracking;
use crate::reuse::is_too_slow;
use crate::status::NewtonStatus;
use crate::stopping::{POOR_RATE, Progress, StoppingTest};

/// The loosest linear solve. It is a tenth of [`POOR_RATE`], so that a poor rate is the tangent's fault.
const MAX_FORCING_TERM: f64 = 0.03;
/// The method is given up after this many iterations without a new lowest residual. It is a bound.
const MAX_STALLS: u32 = 6;

/// Takes at most `cap` iterations. Returns the status if they converge, and `None` if another method
/// should be tried. A fault that no method can avoid is an error.
#[inline]
pub(crate) fn solve(
    newton: &mut Iteration,
    test: &impl StoppingTest,
    search: Backtracking,
    cap: u32,
) -> Result<Option<NewtonStatus>, Fault> {
    match iterate(newton, test, search, cap) {
        Err(fault) if fault.is_final => Err(fault),
        outcome => Ok(outcome.ok().filter(|status| status.has_converged())),
    }
}

#[inline]
fn iterate<T: StoppingTest>(
    newton: &mut Iteration,
    test: &T,
    search: Backtracking,
    cap: u32,
) -> Result<NewtonStatus, Fault> {
    let Some(guess) = newton.start(Guess::Predicted, test)? else {
        return Ok(NewtonStatus::ConvergedEquilibrium);
    };
    let (mut lowest, mut lowest_at) = (newton.progress.residual, 0);
    for iteration in 0..cap {
        // Keep the tangent unless a new one would save an iteration.
        newton.update_tangent::<T>(guess, true)?;
        let reduction = newton.target_reduction(test);
        if is_stale(newton, reduction, cap - iteration) {
            newton.linearize()?;
        }

        // Solve for the correction, no further than it is worth.
        newton.find_direction(T::accuracy(forcing_term(newton, reduction)))?;
        let length = newton.max_length();

        // Skip the residual if the rates so far leave no doubt of it.
        if length == 1.0
            && let Some(status) = predict_convergence(newton, test)
        {
            vector::add_scaled(newton.x, 1.0, &newton.work.line.direction);
            return Ok(status);
        }

        // Move, and test.
        let Some(point) = newton.try_step(length, reduction)? else {
            return Ok(NewtonStatus::ConvergedAbsoluteResidual);
        };
        let point = newton.backtrack(search, point)?;
        newton.accept(point);
        if let Some(status) = newton.converged(test, point.length) {
            return Ok(status);
        }
        if point.residual < lowest {
            (lowest, lowest_at) = (point.residual, iteration);
        } else if iteration >= lowest_at + MAX_STALLS {
            break;
        }
    }
    newton.give_up()
}

/// Whether the tangent should be assembled anew, with so many iterations `left`.
#[inline]
fn is_stale(newton: &Iteration, reduction: f64, left: u32) -> bool {
    match newton.count {
        _ if newton.is_fresh => false,
        0 => newton.work.reuse.is_stale(reduction),
        _ => is_too_slow(newton.progress.rate, reduction, left.min(2)),
    }
}

/// Solving far below the residual that the nonlinearity will leave is wasted.
#[inline]
fn forcing_term(newton: &Iteration, reduction: f64) -> f64 {
    let expected_rate = match newton.count {
        0 => newton.work.reuse.expected_rate(),
        _ if newton.is_fresh => newton.progress.rate.powi(2),
        _ => newton.progress.rate,
    };
    reduction.max(SAFETY_FACTOR * expected_rate).clamp(MIN_FORCING_TERM, MAX_FORCING_TERM)
}

/// The criterion that the whole correction is sure to meet, going by the rates so far.
#[inline]
fn predict_convergence<T: StoppingTest>(newton: &Iteration, test: &T) -> Option<NewtonStatus> {
    let Iteration { progress, work, .. } = newton;
    if progress.residual <= work.reuse.noise {
        return Some(NewtonStatus::ConvergedAbsoluteResidual);
    }
    let rate = match newton.count {
        _ if newton.is_shifted() => return None,
        0 => work.reuse.rate_bound()?,
        _ if T::ESTIMATES_ERROR && progress.rate < POOR_RATE => {
            2.0 * progress.rate.max(progress.change_rate)
        }
        _ => return None,
    };
    let predicted = Progress { residual: rate * progress.residual, rate, ..*progress };
    test.test(&predicted, newton.equations, newton.x)
}
