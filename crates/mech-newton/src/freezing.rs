//! Telling when SOFA's absolute threshold stops a solve before it has begun.
//!
//! A guess whose residual is below the threshold is kept, so the velocity stays as it is. That is how a
//! damped motion comes to rest, and harmless while the threshold is far below the scene's forces. Where
//! it is not, as for a falling gram, the forces never act.

use mech_core::seam::Caution;
use mech_core::{Archive, Kind, Persist, Result};

use crate::iteration::Iteration;
use crate::status::NewtonStatus;

/// A residual that is left counts if it is above this share of the scene's forces: the error that an
/// engineer would notice.
const NOTICEABLE: f64 = 0.05;
/// It must be left in so many steps in a row, since a load that rises from zero starts small.
const MIN_FROZEN_STEPS: u32 = 8;

const FROZEN: Caution = Caution::new(
    Kind::NonlinearSolver,
    "the forces do not act: they are below the threshold absoluteResidualStoppingThreshold, so the solve ends before it begins",
    "set absoluteResidualStoppingThreshold to 0, or remove this solver to get one that knows no units",
);

#[derive(Default)]
pub(crate) struct FreezeWatch {
    /// The largest first residual or load so far.
    force_scale: f64,
    frozen_steps: u32,
}

impl FreezeWatch {
    /// Looks at a solve that has ended with `status`.
    #[inline]
    pub(crate) fn check(&mut self, newton: &mut Iteration, status: NewtonStatus) {
        let residual = newton.progress.initial;
        let is_first = self.force_scale == 0.0;
        self.force_scale = self.force_scale.max(residual);
        let is_frozen = status == NewtonStatus::ConvergedEquilibrium
            && residual > NOTICEABLE * self.force_scale
            && !newton.stats.has_warned(&FROZEN)
            && self.is_noticeable(newton, residual);
        self.frozen_steps = if is_frozen { self.frozen_steps + 1 } else { 0 };
        // A static solve is an answer by itself, and a load that is there from the start does not rise from zero.
        let is_sure = is_frozen
            && (!newton.equations.is_local() || is_first && newton.equations.applied_load() > 0.0);
        if is_sure || self.frozen_steps >= MIN_FROZEN_STEPS {
            newton.stats.warn(FROZEN);
        }
    }

    /// A scene that starts in balance has no larger residual to compare with, but may have loads.
    #[cold]
    fn is_noticeable(&mut self, newton: &mut Iteration, residual: f64) -> bool {
        self.force_scale = self.force_scale.max(newton.equations.applied_load());
        if residual <= NOTICEABLE * self.force_scale || newton.equations.linearize().is_err() {
            return false;
        }
        let is_rounding = newton.equations.is_rounding(newton.x, residual, 0.0);
        if is_rounding {
            // The scale is then at least this far above, which spares the same test at each later step.
            self.force_scale = 2.0 * residual / NOTICEABLE;
        }
        !is_rounding
    }
}

impl Persist for FreezeWatch {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.force_scale)?;
        archive.item(&mut self.frozen_steps)
    }
}
