//! `LineProjectiveConstraint`.

use mech_core::{Build, Component, Context, Link, Result};

use crate::hold::{self, Hold};
use crate::timing;

/// Puts points on a line, and lets them slide along it.
///
/// `x = origin + s direction`, from before the first step.
#[derive(Clone, Debug, Component)]
#[component(kind = Constraint, aliases = ["ProjectToLineConstraint"], quiet = ["topology", "group"])]
pub struct LineProjectiveConstraint {
    /// The points that slide.
    #[param(default = [0])]
    indices: Vec<u32>,
    /// A point of the line.
    #[param(unit = "m")]
    origin: Vec<f64>,
    /// The direction of the line, of any length.
    #[param(default = [1.0, 0.0, 0.0])]
    direction: Vec<f64>,
    /// The time from which it no longer acts; never if negative.
    #[param(default = -1.0, unit = "s")]
    end_time: f64,
}

impl Build for LineProjectiveConstraint {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&Link::NEAREST)?;
        let points = hold::points(&body, &self.indices, false)?;
        let origin = hold::vector(&body, "origin", &self.origin)?;
        let direction = hold::unit(&body, "direction", &self.direction)?;
        let hold = Hold::level(&body, &points, &hold::across(&direction), |_| origin)?;
        timing::add(context, self.end_time, hold);
        Ok(())
    }
}
