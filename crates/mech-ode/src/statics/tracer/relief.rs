//! Whether the loads on free bodies cancel, and turning those bodies until they do.

use mech_core::implicit::is_rounding;
use mech_core::{Fault, Vec3, vector};

use super::{Step, Tracer};
use crate::statics::free_bodies::FreeBodies;

/// Loads on a free body cancel if less than this share is left, as with numbers typed to six digits.
const BALANCED_WITHIN: f64 = 1e-6;

/// Once a free body has deformed, a net torque of this share is left to inertia relief if no rotation can
/// cancel it. It is of the order of the strain: the levers have changed, and corotational elements have one of their own.
const SECOND_ORDER_TORQUE: f64 = 0.05;
/// A rigid rotation is stiff above this share of the loads times the size. A bar in tension has about 0.5.
const STIFF_ROTATION: f64 = 0.05;

const UNBALANCED: Fault = Fault::new("the loads on a free body do not cancel", "");

impl Tracer {
    /// Takes the net force and torque on free bodies out of `force`, of the norm `whole`. Fails unless they are small.
    pub(super) fn relieve_inertia(&mut self, step: &Step, whole: f64) -> Result<(), Fault> {
        // Before anything has deformed, nothing excuses a net torque.
        let tolerance =
            if self.is_undeformed(step) { BALANCED_WITHIN } else { SECOND_ORDER_TORQUE };
        if !self.is_damped && self.remove_net_force(step, whole) > tolerance {
            return Err(UNBALANCED);
        }
        Ok(())
    }

    /// Solves again with stiff rotations given back, if the trial state leaves a net torque. Loads that
    /// cancel at rest may need a small turn of the deformed body to cancel again.
    pub(super) fn turn_free_bodies(&mut self, step: &mut Step, share: f64) -> Result<(), Fault> {
        while !self.is_damped && self.free.get().exist() {
            self.path.force(step.system, &self.work.trial, share, &mut self.force)?;
            let left = self.remove_net_force(step, 0.0);
            let stiff = STIFF_ROTATION * self.path.load_sum * self.size;
            if left > BALANCED_WITHIN && self.free.get().release_rotations(stiff) {
                self.work.guess.copy_from(&self.work.trial);
                self.solve(step, share)?;
            } else if left > SECOND_ORDER_TORQUE {
                return Err(UNBALANCED);
            } else {
                break;
            }
        }
        Ok(())
    }

    /// Takes out of `force` what would move free bodies rigidly. Returns the part that would turn them, as
    /// a share of the scene's forces and `more`; infinity if a net force would carry them off.
    fn remove_net_force(&mut self, step: &Step, more: f64) -> f64 {
        let (mut free, scratch) = (self.free.get(), &mut self.work.scratch);
        if !free.exist() {
            return 0.0;
        }
        let [net_force, net_torque] =
            [FreeBodies::remove_translations, FreeBodies::project].map(|remove| {
                scratch.copy_from_slice(&self.force);
                remove(&mut free, &mut self.force);
                vector::add_scaled(scratch, -1.0, &self.force);
                let net = vector::norm(scratch);
                scratch.fill(Vec3::zeros());
                let is_noise =
                    is_rounding(step.system.matrix(), &self.state, (scratch, 1.0), net, 0.0);
                if is_noise { 0.0 } else { net / (self.path.force_scale + more) }
            });
        if net_force <= BALANCED_WITHIN { net_torque } else { f64::INFINITY }
    }
}
