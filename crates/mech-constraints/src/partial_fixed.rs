//! `PartialFixedProjectiveConstraint`.

use mech_core::{Build, Component, Context, Link, Result};

use crate::hold::{self, Hold};

/// Keeps forces from moving points along some of the world's axes, or frames about them.
///
/// As in SOFA, a point that starts with a velocity along such an axis keeps it, unless
/// `projectVelocity` is set.
#[derive(Clone, Debug, Component)]
#[component(kind = Constraint, aliases = ["PartialFixedConstraint"], quiet = ["topology", "group"])]
pub struct PartialFixedProjectiveConstraint {
    /// The points that are held.
    #[param(default = [0])]
    indices: Vec<u32>,
    /// Whether it holds every point, whatever `indices` says.
    fix_all: bool,
    /// Whether each of x, y, z and, for frames, the rotation about each is fixed; by default all.
    fixed_directions: Vec<bool>,
    /// Whether the velocity along those is set to zero too.
    project_velocity: bool,
    /// The time from which it no longer acts; never if negative.
    #[param(default = -1.0, unit = "s")]
    end_time: f64,
}

impl Build for PartialFixedProjectiveConstraint {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&Link::NEAREST)?;
        if self.fix_all {
            context.overrides("fixAll", &["indices"]);
        }
        let points = hold::points(&body, &self.indices, self.fix_all)?;
        let is_fixed = hold::flags(context, &body, "fixedDirections", &self.fixed_directions)?;
        let hold = Hold::axes(&body, &points, &is_fixed, self.project_velocity);
        hold.add(context, &body, self.end_time, "projectVelocity=\"1\" stops it");
        Ok(())
    }
}
