//! Counting the unstable modes of a balance, by the signs of its tangent's pivots.

use mech_core::seam::Inertia;
use mech_core::{Fault, LinearSolver};

use super::{Step, Tracer};
use crate::statics::solver::StaticLinearSolver;

/// The springs under a free body while its stability is judged, in all, as a share of the loads over the
/// size. They raise the buckling load of a free bar by about 1%.
const SOFT_BED: f64 = 0.25;

impl Tracer {
    /// The signs of the pivots of the tangent at `state`, which must have been assembled last.
    pub(in crate::statics) fn inertia(&mut self, step: &mut Step) -> Result<Inertia, Fault> {
        let inertia = self.count_pivots(step);
        if inertia.negative + inertia.null > 0 {
            self.judge_free_bodies(step, inertia, None)
        } else {
            Ok(inertia)
        }
    }

    /// Counts again with free bodies on soft springs, since their neutral rotations have pivots of either
    /// sign. That is at the trial state and its share if one is given, and otherwise at `state`.
    pub(super) fn judge_free_bodies(
        &mut self,
        step: &mut Step,
        first: Inertia,
        trial: Option<f64>,
    ) -> Result<Inertia, Fault> {
        if self.is_damped || !self.free.get().exist() || self.size == 0.0 {
            return Ok(first);
        }
        let assemble = |this: &Self, step: &mut Step, springs: &[f64]| match trial {
            Some(share) => this.path.assemble(step.system, &this.work.trial, share, springs),
            None => this.path.assemble(step.system, &this.state, this.share, springs),
        };
        let mut springs = self.work.springs.clone();
        let stiffness = SOFT_BED * self.path.load_sum.max(self.path.force_scale) / self.size;
        self.free.get().add_bed(stiffness, &mut springs);
        assemble(self, step, &springs)?;
        let inertia = self.count_pivots(step);
        assemble(self, step, &self.work.springs)?;
        Ok(inertia)
    }

    /// The signs of the pivots of the tangent that was assembled last, but for rigid rotations.
    pub(super) fn count_pivots(&mut self, Step { system, stats }: &mut Step) -> Inertia {
        let (own, spare, responses) =
            (&mut *self.stage.linear, &mut self.spare, &mut self.responses);
        let mut linear = StaticLinearSolver {
            own,
            spare,
            free: (!self.is_damped).then_some(&self.free),
            responses,
        };
        linear.inertia(system.matrix(), stats).unwrap_or_default()
    }
}
