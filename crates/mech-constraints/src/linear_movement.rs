//! `LinearMovementProjectiveConstraint`.

use mech_core::{Build, Component, Context, Link, Result};

use crate::keyframes::Keyframes;
use crate::timing;

/// Moves points or frames through keyframes, at a steady rate from each to the next.
///
/// `x = x(0) + m(t)`, and a frame's orientation is `R(0) r(t)`. Before the first key and from the
/// last one on, the points are free.
#[derive(Clone, Debug, Component)]
#[component(kind = Constraint, aliases = ["LinearMovementConstraint"], quiet = ["topology", "group"])]
pub struct LinearMovementProjectiveConstraint {
    /// The points that are moved.
    #[param(default = [0])]
    indices: Vec<u32>,
    /// The times of the keys, in rising order.
    #[param(default = [0.0], unit = "s")]
    key_times: Vec<f64>,
    /// The displacement at each key. For frames, three angles follow: about x, then y, then z.
    #[param(unit = "m, rad")]
    movements: Vec<f64>,
    /// Whether the movements count from where each point starts, and not from the origin.
    #[param(default = true)]
    relative_movements: bool,
    /// The time from which it no longer acts; never if negative.
    #[param(default = -1.0, unit = "s")]
    end_time: f64,
}

impl Build for LinearMovementProjectiveConstraint {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&Link::NEAREST)?;
        let mut motion =
            Keyframes::new(context, body, &self.indices, &self.key_times, &self.movements)?;
        if !self.relative_movements {
            motion.count_from_origin();
        }
        timing::add(context, self.end_time, motion);
        Ok(())
    }
}
