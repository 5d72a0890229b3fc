//! `PlaneProjectiveConstraint`.

use mech_core::{Build, Component, Context, Link, Result};

use crate::hold::{self, Hold};
use crate::timing;

/// Puts points on a plane, and lets them slide in it.
///
/// `normal.(x - origin) = 0`, from before the first step.
#[derive(Clone, Debug, Component)]
#[component(kind = Constraint, aliases = ["ProjectToPlaneConstraint"], quiet = ["topology", "group"])]
pub struct PlaneProjectiveConstraint {
    /// The points that slide.
    #[param(default = [0])]
    indices: Vec<u32>,
    /// A point of the plane.
    #[param(unit = "m")]
    origin: Vec<f64>,
    /// The normal of the plane, of any length.
    normal: Vec<f64>,
    /// The time from which it no longer acts; never if negative.
    #[param(default = -1.0, unit = "s")]
    end_time: f64,
}

impl Build for PlaneProjectiveConstraint {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&Link::NEAREST)?;
        let points = hold::points(&body, &self.indices, false)?;
        let origin = hold::vector(&body, "origin", &self.origin)?;
        let normal = hold::unit(&body, "normal", &self.normal)?;
        let hold = Hold::level(&body, &points, &[normal], |_| origin)?;
        timing::add(context, self.end_time, hold);
        Ok(())
    }
}
