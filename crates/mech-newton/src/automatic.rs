//! The solver of a scene that names none: it stops on an estimate of the error, which knows no units.
//!
//! With the contraction rate `r`, a correction `d` leaves an error of about `r |d| / (1 - r)` (Deuflhard,
//! *Newton Methods for Nonlinear Problems*, Springer 2004, section 2.1). If the inexact method fails, a
//! damped Newton method follows the energy down from the last positions.

use mech_core::{Accuracy, Equations, Fault, Guess, Vec3};

use crate::inexact;
use crate::iteration::{Iteration, MIN_FORCING_TERM, SAFETY_FACTOR};
use crate::line_search::Backtracking;
use crate::status::NewtonStatus;
use crate::stopping::{POOR_RATE, Progress, StoppingTest};

/// The lower limit on the contraction rate in the error estimate. A light body's residual hides behind
/// a heavy one's, so a tiny rate must not excuse a large correction.
const MIN_RATE: f64 = 1e-5;
/// The caps on the inexact method and on the damped one. They are bounds, which a sound solve never nears.
const MAX_INEXACT_ITERATIONS: u32 = 40;
const MAX_DAMPED_ITERATIONS: u32 = 200;
/// One increment of a continuation is given up after so many iterations, or after more than so many in
/// which the step was shortened or the correction grew. They were chosen on soft cantilevers and columns.
const MAX_INCREMENT_ITERATIONS: u32 = 30;
const MAX_SETBACKS: u32 = 5;
/// The loosest linear solve in an increment, and the rate below which its tangent is kept.
const INCREMENT_FORCING_TERM: f64 = 1e-3;

pub(crate) const NO_CONVERGENCE: Fault = Fault::new(
    "Newton's method does not converge",
    "lower dt, or look for a force that jumps, or a load that nothing can balance",
);

#[inline]
pub(crate) fn solve(newton: &mut Iteration) -> Result<NewtonStatus, Fault> {
    // Whole steps: a stiff spring that turns raises the residual on the way to the root.
    let (search, cap) = (Backtracking::NONE, MAX_INEXACT_ITERATIONS);
    if newton.equations.is_increment() {
        return solve_increment(newton);
    }
    match inexact::solve(newton, &ErrorEstimate, search, cap)? {
        Some(status) => Ok(status),
        None => solve_damped(newton),
    }
}

/// One increment of a continuation, from its predictor. It gives up early, since the caller then cuts it.
///
/// Without inertia the residual is nearly all stiff, and says little of the error. So linear solves are
/// tight, and progress is judged by the corrections.
fn solve_increment(newton: &mut Iteration) -> Result<NewtonStatus, Fault> {
    let test = &ErrorEstimate;
    let Some(guess) = newton.start(Guess::Predicted, test)? else {
        return Ok(NewtonStatus::ConvergedEquilibrium);
    };
    let mut setbacks = 0;
    while newton.count < MAX_INCREMENT_ITERATIONS && setbacks <= MAX_SETBACKS {
        let Progress { rate, change, change_rate, .. } = newton.progress;
        newton.update_tangent::<ErrorEstimate>(
            guess,
            rate.max(change_rate) < INCREMENT_FORCING_TERM,
        )?;
        let reduction = newton.target_reduction(test);
        newton
            .find_direction(ErrorEstimate::accuracy(increment_forcing_term(newton, reduction)))?;
        let Some(length) = descend(newton, reduction)? else {
            return Ok(NewtonStatus::ConvergedAbsoluteResidual);
        };
        if let Some(status) = newton.converged(test, length) {
            return Ok(status);
        }
        // A large correction that bends and a small one that takes back its stretch come in turn.
        let has_grown =
            newton.count > 2 && newton.progress.change > change.max(change / change_rate);
        setbacks += u32::from(length < 1.0 || has_grown);
    }
    newton.give_up()
}

/// A linear solve may leave what the nonlinearity will leave anyway, provided that this residual would
/// cause only a small error in the softest direction seen so far.
fn increment_forcing_term(newton: &Iteration, reduction: f64) -> f64 {
    let Progress { residual, rate, change, change_rate, .. } = newton.progress;
    let (expected_rate, small_error) = match newton.count {
        0 => (1.0, 1e4 * newton.equations.tolerance(newton.x)),
        _ => (rate.max(change_rate.min(1.0)).powi(2), 1e-2 * change),
    };
    let harmless = small_error / (newton.work.reuse.peak_gain * residual);
    (SAFETY_FACTOR * expected_rate).min(harmless).max(reduction).min(INCREMENT_FORCING_TERM)
}

/// Newton's method with a new, exact tangent and a full solve in each iteration, and a search by slope.
#[cold]
fn solve_damped(newton: &mut Iteration) -> Result<NewtonStatus, Fault> {
    let test = &ErrorEstimate;
    newton.equations.require_exact_tangent(true);
    let Some(guess) = newton.start(Guess::Unmoved, test)? else {
        return Ok(NewtonStatus::ConvergedEquilibrium);
    };
    for _ in 0..MAX_DAMPED_ITERATIONS {
        newton.update_tangent::<ErrorEstimate>(guess, false)?;
        let reduction = newton.target_reduction(test);
        newton.find_direction(ErrorEstimate::accuracy(MIN_FORCING_TERM))?;
        let Some(length) = descend(newton, reduction)? else {
            return Ok(NewtonStatus::ConvergedAbsoluteResidual);
        };
        if let Some(status) = newton.converged(test, length) {
            return Ok(status);
        }
    }
    newton.give_up()
}

/// Goes along the correction to about the least energy, and closes the iteration. Returns the length
/// that it went, or `None` if only rounding is left.
fn descend(newton: &mut Iteration, reduction: f64) -> Result<Option<f64>, Fault> {
    // With algebraic unknowns the root is a saddle point, and there is no energy to follow down. An
    // increment may go uphill too, since it must find an unstable balance as well.
    let (equations, line) = (&newton.equations, &mut newton.work.line);
    let is_whole = equations.tangent().hints.is_saddle_point()
        || equations.is_increment() && line.slope() > 0.0;
    let slope = (!is_whole).then(|| line.turn_downhill());
    let (length, before) = (newton.max_length(), newton.progress.residual);
    let Some(mut point) = newton.try_step(length, reduction)? else { return Ok(None) };
    if let Some(slope) = slope.filter(|_| point.residual >= before) {
        point = newton.work.line.descend(newton.equations, point, slope, newton.x)?;
    }
    newton.accept(point);

    // A residual that hardly changes may be rounding that the equations do not know of.
    if (0.999..4.0).contains(&newton.progress.rate) && !newton.is_shifted() {
        if newton.work.line.is_lost_in_rounding(newton.equations, newton.x)? {
            newton.work.reuse.record_rounding(before);
            return Ok(None);
        }
        newton.work.line.visit(newton.equations, point.length, newton.x)?;
    }
    Ok(Some(point.length))
}

/// The estimated error in the unknowns, against [`Equations::tolerance`].
struct ErrorEstimate;

impl StoppingTest for ErrorEstimate {
    const USES_INITIAL_RESIDUAL: bool = false;
    const ESTIMATES_ERROR: bool = true;

    #[inline]
    fn accepts_guess(&self, _: f64) -> bool {
        false
    }

    #[inline]
    fn accuracy(forcing_term: f64) -> Accuracy {
        Accuracy::Required(forcing_term)
    }

    #[inline]
    fn reduction(
        &self,
        progress: &Progress,
        gain: f64,
        equations: &dyn Equations,
        x: &[Vec3],
    ) -> f64 {
        if gain > 0.0 { equations.tolerance(x) / (gain * progress.residual) } else { 0.0 }
    }

    #[inline]
    fn test(
        &self,
        progress: &Progress,
        equations: &dyn Equations,
        x: &[Vec3],
    ) -> Option<NewtonStatus> {
        let Progress { residual, rate, change, change_rate, compliance, .. } = *progress;
        // Near a barrier the residual halves while the corrections grow, so a poor rate is checked by those.
        let rate = if rate < POOR_RATE { rate.max(MIN_RATE) } else { rate.max(change_rate) };
        let tolerance = equations.tolerance(x);
        let is_met = rate * change < (1.0 - rate) * tolerance && residual * compliance < tolerance;
        is_met.then_some(NewtonStatus::ConvergedRelativeEstimateDifference)
    }
}
