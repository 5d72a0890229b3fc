//! `FixedPlaneProjectiveConstraint`.

use mech_core::{Build, Component, Context, Diagnostic, Link, Result};

use crate::hold::{self, Hold};

/// Keeps forces from moving points along one direction, so that each slides in its own plane.
///
/// It holds `indices`, and each point that starts at `x` with `dmin < direction.x < dmax`. Frames
/// turn freely.
#[derive(Clone, Debug, Component)]
#[component(kind = Constraint, aliases = ["FixedPlaneConstraint"], quiet = ["topology", "group"])]
pub struct FixedPlaneProjectiveConstraint {
    /// The normal of the planes.
    direction: Vec<f64>,
    /// The points that are held, besides those between `dmin` and `dmax`.
    indices: Vec<u32>,
    /// The lower bound of the slab whose points are held.
    #[param(unit = "m")]
    dmin: f64,
    /// The upper bound of that slab.
    #[param(unit = "m")]
    dmax: f64,
    /// The time from which it no longer acts; never if negative.
    #[param(default = -1.0, unit = "s")]
    end_time: f64,
}

impl Build for FixedPlaneProjectiveConstraint {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&Link::NEAREST)?;
        let normal = hold::unit(&body, "direction", &self.direction)?;
        let direction = hold::vector(&body, "direction", &self.direction)?;
        if (direction.norm() - 1.0).abs() > 1e-3 {
            let warning = Diagnostic::new(
                "it is not of length 1: mech holds the points along it, but SOFA would not",
            );
            context.warn(
                warning.attribute("direction").help("normalise it, and scale dmin and dmax alike"),
            );
        }
        let is_in_slab = |&point: &u32| {
            let height = body.position[point as usize].dot(&direction);
            self.dmin < height && height < self.dmax
        };
        let mut points = hold::points(&body, &self.indices, false)?;
        points.extend((0..body.len() as u32).filter(is_in_slab));
        if points.is_empty() {
            context.warn(
                Diagnostic::new("it holds no point").help("give indices, or widen dmin and dmax"),
            );
        }
        Hold::along(&body, &points, normal).add(
            context,
            &body,
            self.end_time,
            "a PlaneProjectiveConstraint stops it",
        );
        Ok(())
    }
}
