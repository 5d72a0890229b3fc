//! When to stop iterating.

use mech_core::{Equations, Vec3};

use crate::NewtonStatus;
use crate::line_search::LineSearch;

/// A rate of convergence above this is poor: the tangent is stale, or rounding has been reached.
pub(crate) const POOR_RATE: f64 = 0.3;
/// The automatic test believes no better rate. A light body's residual hides behind a heavy one's,
/// so the last correction itself must be small.
const BEST_RATE: f64 = 1e-5;

/// What a scene sets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    pub(crate) iterations: u32,
    pub(crate) successive_ratio: f64,
    pub(crate) initial_ratio: f64,
    pub(crate) residual: f64,
    pub(crate) relative_change: f64,
    pub(crate) change: f64,
    pub(crate) search: LineSearch,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Criteria {
    /// SOFA's five.
    Named(Thresholds),
    /// The estimated error in the unknowns, against [`Equations::tolerance`].
    Automatic,
}

/// The norms of one solve so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    /// Of the residual now.
    pub(crate) residual: f64,
    /// Of the residual at the customary guess.
    pub(crate) initial: f64,
    /// The residual's ratio to the one before.
    pub(crate) rate: f64,
    /// Of the last correction, and its ratio to the one before; infinite for the first.
    pub(crate) change: f64,
    pub(crate) change_rate: f64,
    /// The least error to suspect behind each unit of residual.
    pub(crate) softness: f64,
}

impl Criteria {
    /// Whether the customary guess, with this residual, is to be kept as it is.
    #[inline]
    pub(crate) fn accept_guess(&self, residual: f64) -> bool {
        matches!(self, Self::Named(thresholds) if residual <= thresholds.residual)
    }

    /// The fraction of the residual that may be left. `gain` is the correction for each unit of it.
    #[inline]
    pub(crate) fn reduction(
        &self,
        progress: &Progress,
        gain: f64,
        equations: &dyn Equations,
        x: &[Vec3],
    ) -> f64 {
        match self {
            Self::Named(thresholds) => {
                let goal = thresholds.residual.max(thresholds.initial_ratio * progress.initial);
                (goal / progress.residual).max(thresholds.successive_ratio)
            }
            Self::Automatic if gain > 0.0 => equations.tolerance(x) / (gain * progress.residual),
            Self::Automatic => 0.0,
        }
    }

    /// The criterion that `progress` meets, if any.
    #[inline]
    pub(crate) fn test(
        &self,
        progress: &Progress,
        equations: &dyn Equations,
        x: &[Vec3],
    ) -> Option<NewtonStatus> {
        use NewtonStatus::*;
        let Progress { residual, initial, rate, change, change_rate, softness } = *progress;
        let Self::Named(thresholds) = self else {
            // Beside a barrier the residual halves while the corrections grow.
            let rate = if rate < POOR_RATE { rate.max(BEST_RATE) } else { rate.max(change_rate) };
            let tolerance = equations.tolerance(x);
            let is_met =
                rate * change < (1.0 - rate) * tolerance && residual * softness < tolerance;
            return is_met.then_some(ConvergedRelativeEstimateDifference);
        };
        if rate < thresholds.successive_ratio {
            Some(ConvergedResidualSuccessiveRatio)
        } else if residual < thresholds.initial_ratio * initial {
            Some(ConvergedResidualInitialRatio)
        } else if residual < thresholds.residual {
            Some(ConvergedAbsoluteResidual)
        } else if thresholds.relative_change > 0.0
            && change < thresholds.relative_change * equations.magnitude(x)
        {
            Some(ConvergedRelativeEstimateDifference)
        } else {
            (change < thresholds.change).then_some(ConvergedAbsoluteEstimateDifference)
        }
    }
}
