//! What an iteration asks of a solver's stopping test.

use mech_core::{Accuracy, Equations, Vec3};

use crate::status::NewtonStatus;

/// A rate of convergence above this is poor: the tangent is stale, or rounding has been reached.
///
/// It is a convention: at this rate a digit takes two iterations.
pub(crate) const POOR_RATE: f64 = 0.3;

/// The norms of one solve so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    /// The residual now.
    pub(crate) residual: f64,
    /// The residual at the customary guess.
    pub(crate) initial: f64,
    /// The residual's ratio to the one before.
    pub(crate) rate: f64,
    /// The last correction.
    pub(crate) change: f64,
    /// Its ratio to the one before; infinite for the first.
    pub(crate) change_rate: f64,
    /// The least error to suspect behind each unit of residual.
    pub(crate) compliance: f64,
}

/// Decides when the iterations have converged.
pub(crate) trait StoppingTest {
    /// Whether it compares residuals with that of the customary guess.
    const USES_INITIAL_RESIDUAL: bool;
    /// Whether it estimates the error, which holds only for whole Newton steps.
    const ESTIMATES_ERROR: bool;

    /// Whether the customary guess, with this residual, is to be kept as it is.
    fn accepts_guess(&self, residual: f64) -> bool;

    /// What to ask of a linear solver that must leave this fraction of the residual.
    fn accuracy(forcing_term: f64) -> Accuracy;

    /// The fraction of the residual that may be left. `gain` is the correction for each unit of it.
    fn reduction(
        &self,
        progress: &Progress,
        gain: f64,
        equations: &dyn Equations,
        x: &[Vec3],
    ) -> f64;

    /// The criterion that `progress` meets, if any.
    fn test(
        &self,
        progress: &Progress,
        equations: &dyn Equations,
        x: &[Vec3],
    ) -> Option<NewtonStatus>;
}
