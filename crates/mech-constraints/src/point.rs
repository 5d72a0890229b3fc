//! `PointProjectiveConstraint`.

use mech_core::{Build, Component, Context, Link, Result};

use crate::hold::{self, Hold};
use crate::timing;

/// Puts points at one place, and keeps them there.
#[derive(Clone, Debug, Component)]
#[component(kind = Constraint, aliases = ["ProjectToPointConstraint"], quiet = ["topology", "group"])]
pub struct PointProjectiveConstraint {
    /// The points that are moved there.
    #[param(default = [0])]
    indices: Vec<u32>,
    /// Whether it holds every point, whatever `indices` says.
    fix_all: bool,
    /// The place.
    #[param(unit = "m")]
    point: Vec<f64>,
    /// The time from which it no longer acts; never if negative.
    #[param(default = -1.0, unit = "s")]
    end_time: f64,
}

impl Build for PointProjectiveConstraint {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&Link::NEAREST)?;
        if self.fix_all {
            context.overrides("fixAll", &["indices"]);
        }
        let points = hold::points(&body, &self.indices, self.fix_all)?;
        let place = hold::vector(&body, "point", &self.point)?;
        let hold = Hold::level(&body, &points, &hold::AXES, |_| place)?;
        timing::add(context, self.end_time, hold);
        Ok(())
    }
}
