//! Telling whether an increment has jumped over a limit point.
//!
//! An arch that snaps through is stable before and after, so the pivots at the two ends show nothing. But
//! on the way its resistance falls. The forces are sampled along the predicted direction, where bending
//! alone only stretches a structure and makes it stiffer.

use mech_core::{State, System, Vec3, vector};

use super::load_path::LoadPath;

/// The samples are at the whole length, at half of it, at a quarter, and so on, at most so many. The
/// falling part of a two-bar truss spans a factor of 3.7, so halving cannot miss it.
const MAX_SAMPLES: usize = 16;
/// Sampling ends once two samples in a row agree with the tangent to this share.
const LINEAR_WITHIN: f64 = 0.1;
/// A fall of the resistance below this share of the driving force is taken for noise.
const NOISE: f64 = 1e-3;

/// A straight line of states, and room to sample it.
pub(super) struct Ray<'a> {
    pub(super) from: &'a State,
    pub(super) direction: &'a [Vec3],
    /// The multiple of the direction at which the tangent predicts a balance.
    pub(super) predicted: f64,
    pub(super) probe: &'a mut State,
    pub(super) force: &'a mut [Vec3],
}

impl Ray<'_> {
    /// Whether, under the loads of `share`, the resistance falls somewhere within `length` times the direction.
    pub(super) fn snaps_through(
        &mut self,
        system: &mut dyn System,
        path: &LoadPath,
        share: f64,
        length: f64,
    ) -> bool {
        // The force that drives the move. A state outside a material's domain has none.
        let mut drive = |distance: f64| {
            self.probe.retract(self.from, distance, self.direction);
            path.force(system, self.probe, share, self.force).ok()?;
            Some(vector::dot(self.force, self.direction))
        };
        // A grip does work that the free slots do not see.
        let Some(first) = (!path.has_motion()).then(|| drive(0.0)).flatten().filter(|&it| it > 0.0)
        else {
            return false;
        };
        let (mut distance, mut further) = (length, None::<f64>);
        for _ in 0..MAX_SAMPLES {
            let resistance = drive(distance).map(|drive| first - drive);
            if let (Some(near), Some(far)) = (resistance, further) {
                if far < f64::max(near, 0.0) - NOISE * first {
                    return true;
                }
                let linear = first * distance / self.predicted;
                if (far - 2.0 * linear).abs().max((near - linear).abs()) <= LINEAR_WITHIN * linear {
                    return false;
                }
            }
            (distance, further) = (0.5 * distance, resistance);
        }
        false
    }
}
