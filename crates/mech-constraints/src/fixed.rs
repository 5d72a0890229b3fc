//! `FixedProjectiveConstraint`.

use mech_core::{Build, Component, Context, Link, Result};

use crate::hold::{self, Hold};

/// Keeps forces from moving points or frames.
///
/// The acceleration is zero. As in SOFA, a point that starts with a velocity keeps it, unless
/// `activate_projectVelocity` is set.
#[derive(Clone, Debug, Component)]
#[component(kind = Constraint, aliases = ["FixedConstraint"], quiet = ["topology", "group"])]
pub struct FixedProjectiveConstraint {
    /// The points that are fixed.
    #[param(default = [0])]
    indices: Vec<u32>,
    /// Whether it holds every point, whatever `indices` says.
    fix_all: bool,
    /// Whether their velocity is set to zero too.
    #[param(name = "activate_projectVelocity")]
    project_velocity: bool,
    /// The time from which it no longer acts; never if negative.
    #[param(default = -1.0, unit = "s")]
    end_time: f64,
}

impl Build for FixedProjectiveConstraint {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&Link::NEAREST)?;
        if self.fix_all {
            context.overrides("fixAll", &["indices"]);
        }
        let points = hold::points(&body, &self.indices, self.fix_all)?;
        let hold = Hold::axes(&body, &points, &[true; 6], self.project_velocity);
        hold.add(context, &body, self.end_time, "activate_projectVelocity=\"1\" stops it");
        Ok(())
    }
}
