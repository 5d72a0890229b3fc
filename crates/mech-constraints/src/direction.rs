//! `DirectionProjectiveConstraint`.

use mech_core::{Build, Component, Context, Link, Result};

use crate::hold::{self, Hold};
use crate::timing;

/// Lets each point slide along one direction from where it starts.
///
/// `x = x(0) + s direction`.
#[derive(Clone, Debug, Component)]
#[component(kind = Constraint, aliases = ["ProjectDirectionConstraint"], quiet = ["topology", "group"])]
pub struct DirectionProjectiveConstraint {
    /// The points that slide.
    #[param(default = [0])]
    indices: Vec<u32>,
    /// The direction, of any length.
    direction: Vec<f64>,
    /// The time from which it no longer acts; never if negative.
    #[param(default = -1.0, unit = "s")]
    end_time: f64,
}

impl Build for DirectionProjectiveConstraint {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&Link::NEAREST)?;
        let points = hold::points(&body, &self.indices, false)?;
        let direction = hold::unit(&body, "direction", &self.direction)?;
        let hold =
            Hold::level(&body, &points, &hold::across(&direction), |point| body.position[point])?;
        timing::add(context, self.end_time, hold);
        Ok(())
    }
}
