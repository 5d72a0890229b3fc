//! SOFA's Newton-Raphson solver: five thresholds, a cap, and a backtracking line search.
//!
//! Where the iterations converge, any way to the root gives the same answer within the thresholds, so
//! the inexact method goes first. Where they may be cut off, the answer depends on the path, and the
//! solver takes the very iterations that SOFA takes.

use mech_core::sofa::StoppingRules;
use mech_core::{Accuracy, Equations, Fault, Guess, Vec3};

use crate::inexact;
use crate::iteration::{Iteration, MIN_FORCING_TERM};
use crate::line_search::Backtracking;
use crate::status::NewtonStatus;
use crate::stopping::{Progress, StoppingTest};

/// A cap this low is expected to cut the iterations off.
const LOW_CAP: u32 = 2;

/// What a scene sets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    pub(crate) iterations: u32,
    pub(crate) successive_ratio: f64,
    pub(crate) initial_ratio: f64,
    pub(crate) residual: f64,
    pub(crate) relative_change: f64,
    pub(crate) change: f64,
    pub(crate) search: Backtracking,
}

impl Thresholds {
    /// SOFA's defaults.
    pub(crate) const DEFAULT: Self = Self {
        iterations: 1,
        successive_ratio: 1e-5,
        initial_ratio: 1e-5,
        residual: 1e-5,
        relative_change: 0.0,
        change: 0.0,
        search: Backtracking::NONE,
    };

    /// The defaults, but for what `rules` gives.
    pub(crate) fn with_rules(rules: &StoppingRules) -> Self {
        Self {
            iterations: rules.iterations.unwrap_or(Self::DEFAULT.iterations),
            residual: rules.absolute_residual.unwrap_or(Self::DEFAULT.residual),
            relative_change: rules.relative_change.unwrap_or_default(),
            change: rules.absolute_change.unwrap_or_default(),
            ..Self::DEFAULT
        }
    }

    /// Solves the equations. If the last solve `was_capped`, this one may be too.
    #[inline]
    pub(crate) fn solve(
        &self,
        newton: &mut Iteration,
        was_capped: bool,
    ) -> Result<NewtonStatus, Fault> {
        let depends_on_path =
            self.iterations <= LOW_CAP || was_capped || !newton.equations.is_local();
        if !depends_on_path
            && let Some(status) = inexact::solve(newton, self, self.search, self.iterations)?
        {
            return Ok(status);
        }
        self.solve_as_sofa(newton)
    }

    /// From SOFA's starting point, with a new tangent and a full solve in each iteration.
    fn solve_as_sofa(&self, newton: &mut Iteration) -> Result<NewtonStatus, Fault> {
        let Some(guess) = newton.start(Guess::Customary, self)? else {
            return Ok(NewtonStatus::ConvergedEquilibrium);
        };
        for _ in 0..self.iterations {
            newton.update_tangent::<Self>(guess, false)?;
            let reduction = newton.target_reduction(self);
            newton.find_direction(Self::accuracy(MIN_FORCING_TERM))?;
            let length = newton.max_length();
            let Some(point) = newton.try_step(length, reduction)? else {
                return Ok(NewtonStatus::ConvergedAbsoluteResidual);
            };
            let point = newton.backtrack(self.search, point)?;
            newton.accept(point);
            if let Some(status) = newton.converged(self, point.length) {
                return Ok(status);
            }
        }
        newton.give_up()
    }
}

impl StoppingTest for Thresholds {
    const USES_INITIAL_RESIDUAL: bool = true;
    const ESTIMATES_ERROR: bool = false;

    #[inline]
    fn accepts_guess(&self, residual: f64) -> bool {
        residual <= self.residual
    }

    #[inline]
    fn accuracy(forcing_term: f64) -> Accuracy {
        Accuracy::Relative(forcing_term)
    }

    #[inline]
    fn reduction(&self, progress: &Progress, _: f64, _: &dyn Equations, _: &[Vec3]) -> f64 {
        let goal = self.residual.max(self.initial_ratio * progress.initial);
        (goal / progress.residual).max(self.successive_ratio)
    }

    #[inline]
    fn test(
        &self,
        progress: &Progress,
        equations: &dyn Equations,
        x: &[Vec3],
    ) -> Option<NewtonStatus> {
        use NewtonStatus::*;
        let Progress { residual, initial, rate, change, .. } = *progress;
        if rate < self.successive_ratio {
            Some(ConvergedResidualSuccessiveRatio)
        } else if residual < self.initial_ratio * initial {
            Some(ConvergedResidualInitialRatio)
        } else if residual < self.residual {
            Some(ConvergedAbsoluteResidual)
        } else if self.relative_change > 0.0
            && change < self.relative_change * equations.magnitude(x)
        {
            Some(ConvergedRelativeEstimateDifference)
        } else {
            (change < self.change).then_some(ConvergedAbsoluteEstimateDifference)
        }
    }
}
