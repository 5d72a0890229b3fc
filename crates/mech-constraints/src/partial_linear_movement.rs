//! `PartialLinearMovementProjectiveConstraint`.

use mech_core::{Build, Component, Context, Diagnostic, Error, Link, Result, Vec3};

use crate::keyframes::Keyframes;
use crate::{hold, timing};

/// Moves points through keyframes along some of the world's axes, and leaves them free along the rest.
///
/// Under SOFA's integrators each step ends with the keys' velocity in the free directions too, and a
/// frame follows the keys in all six. The others leave the free directions alone.
#[derive(Clone, Debug, Component)]
#[component(kind = Constraint, aliases = ["PartialLinearMovementConstraint"], quiet = ["topology", "group", "mainIndice", "minDepIndice", "maxDepIndice"])]
pub struct PartialLinearMovementProjectiveConstraint {
    /// The points that are moved.
    #[param(default = [0])]
    indices: Vec<u32>,
    /// The times of the keys, in rising order.
    #[param(default = [0.0], unit = "s")]
    key_times: Vec<f64>,
    /// The displacement at each key. For frames, three angles follow: about x, then y, then z.
    #[param(unit = "m, rad")]
    movements: Vec<f64>,
    /// Whether each of x, y, z and, for frames, the rotation about each is moved; by default all.
    moved_directions: Vec<bool>,
    /// Whether each point's movement is scaled by a factor, interpolated over a box from the origin.
    linear_movement_between_nodes_in_indices: bool,
    /// The factor at the corners of that box: (0,0) (x,0) (x,y) (0,y), or in 3D (0,0,0) (0,0,z) (x,0,z) (x,0,0) and the same at y.
    #[param(name = "imposedDisplacmentOnMacroNodes")]
    corner_factors: Vec<f64>,
    /// The size of that box along x. With one of the three sizes 0, the other two serve for x and y.
    #[param(name = "X0", unit = "m")]
    size_x: f64,
    /// Its size along y.
    #[param(name = "Y0", unit = "m")]
    size_y: f64,
    /// Its size along z.
    #[param(name = "Z0", unit = "m")]
    size_z: f64,
    /// The time from which it no longer acts; never if negative.
    #[param(default = -1.0, unit = "s")]
    end_time: f64,
}

impl Build for PartialLinearMovementProjectiveConstraint {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&Link::NEAREST)?;
        let is_moved = hold::flags(context, &body, "movedDirections", &self.moved_directions)?;
        if is_moved.contains(&false) && !context.is_static() {
            let warning = Diagnostic::new(
                "as in SOFA, each step of its integrators resets the velocity in the free directions too",
            );
            context
                .warn(warning.attribute("movedDirections").help("BDFOdeSolver leaves those alone"));
        }
        let is_scaled = self.linear_movement_between_nodes_in_indices && !body.template.is_rigid();
        let mut motion =
            Keyframes::new(context, body, &self.indices, &self.key_times, &self.movements)?;
        motion.is_moved = is_moved;
        if is_scaled {
            motion.scale(self.factor()?);
        }
        timing::add(context, self.end_time, motion);
        Ok(())
    }
}

impl PartialLinearMovementProjectiveConstraint {
    /// The factor of the point that starts at a place.
    fn factor(&self) -> Result<impl Fn(&Vec3) -> f64> {
        const SQUARE: &[[u8; 3]] = &[[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]];
        const CUBE: &[[u8; 3]] = &[
            [0, 0, 0],
            [0, 0, 1],
            [1, 0, 1],
            [1, 0, 0],
            [0, 1, 0],
            [0, 1, 1],
            [1, 1, 1],
            [1, 1, 0],
        ];
        let sizes: Vec<_> = [self.size_x, self.size_y, self.size_z]
            .into_iter()
            .filter(|&size| size != 0.0)
            .collect();
        let corners = if sizes.len() == 3 { CUBE } else { SQUARE };
        if sizes.len() < 2 || self.corner_factors.len() < corners.len() {
            return Err(Error::input(
                "it needs two of X0, Y0 and Z0 with 4 factors, or all three with 8",
            )
            .attribute("imposedDisplacmentOnMacroNodes"));
        }
        Ok(move |place: &Vec3| {
            let share = |corner: &[u8; 3]| -> f64 {
                let fractions = place.iter().zip(&sizes).map(|(x, size)| x / size);
                fractions
                    .zip(corner)
                    .map(|(u, &side)| if side == 1 { u } else { 1.0 - u })
                    .product()
            };
            corners
                .iter()
                .zip(&self.corner_factors)
                .map(|(corner, factor)| share(corner) * factor)
                .sum()
        })
    }
}
