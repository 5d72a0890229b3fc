//! `TransformEngine`, and the placing of points that it shares with loaders.

use mech_core::math::{rotation_from_degrees, rotation_from_xyzw};
use mech_core::{Build, Component, Context, Error, Poses, Quat, Result, Template, Vec3};

/// Scales points along the axes, then rotates them, then translates them.
pub(crate) fn place(points: &mut [Vec3], scale: [f64; 3], rotation: Quat, translation: [f64; 3]) {
    let (scale, rotation) = (Vec3::from(scale), rotation.to_rotation_matrix());
    for point in points {
        *point = rotation * point.component_mul(&scale) + Vec3::from(translation);
    }
}

/// Scales, rotates and translates a list of points or frames, once, into `output_position`.
///
/// `x' = R (s x) + t`, with `s` applied along each axis. A frame also turns by `R`.
#[derive(Clone, Debug, Component)]
#[component(kind = Data, quiet = ["output_position"])]
pub struct TransformEngine {
    /// What one point is.
    template: Template,
    /// The positions to transform, point after point.
    #[param(name = "input_position", unit = "m")]
    input_position: Vec<f64>,
    /// Scales along each axis.
    #[param(default = [1.0; 3])]
    scale: [f64; 3],
    /// Rotates about x, then y, then z.
    #[param(unit = "degrees")]
    rotation: [f64; 3],
    /// A further rotation, as `x y z w`.
    #[param(default = [0.0, 0.0, 0.0, 1.0])]
    quaternion: [f64; 4],
    /// Moves the points.
    #[param(unit = "m")]
    translation: [f64; 3],
    /// Whether to undo the transform and not to apply it.
    inverse: bool,
}

impl Build for TransformEngine {
    fn build(&self, context: &mut Context) -> Result<()> {
        let read = self.template.read_positions(&self.input_position);
        let (mut points, mut frames) = read.map_err(|error| error.attribute("input_position"))?;
        let zero = || Error::input("the quaternion is zero").attribute("quaternion");
        let mut rotation = rotation_from_xyzw(self.quaternion).ok_or_else(zero)?
            * rotation_from_degrees(self.rotation);
        if !self.inverse {
            place(&mut points, self.scale, rotation, self.translation);
        } else if self.scale.contains(&0.0) {
            return Err(Error::input("a scale of 0 cannot be undone").attribute("scale"));
        } else {
            rotation = rotation.inverse();
            for point in &mut points {
                *point = (rotation * (*point - Vec3::from(self.translation)))
                    .component_div(&Vec3::from(self.scale));
            }
        }
        frames.iter_mut().for_each(|frame| *frame = rotation * *frame);
        context.publish(
            "output_position",
            self.template.write_positions(Poses::new(&points, &frames)),
        );
        Ok(())
    }
}
