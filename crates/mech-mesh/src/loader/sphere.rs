//! `SphereLoader`.

use mech_core::math::rotation_from_degrees;
use mech_core::{Build, Component, Context, Error, Result, Value};

use super::open;
use crate::format::sph;
use crate::transform::place;

/// Reads the centres of a `.sph` file into `position`, and its radii into `listRadius`.
#[derive(Clone, Debug, Component)]
#[component(kind = Loader)]
pub struct SphereLoader {
    /// The `.sph` file.
    filename: String,
    /// Scales the centres, and not the radii: one factor, or one for each axis.
    #[param(default = [1.0; 3], aliases = ["scale3d"])]
    scale: Vec<f64>,
    /// Rotates the scaled centres about x, then y, then z.
    #[param(unit = "degrees")]
    rotation: [f64; 3],
    /// Moves the rotated centres.
    #[param(unit = "m")]
    translation: [f64; 3],
}

impl Build for SphereLoader {
    fn build(&self, context: &mut Context) -> Result<()> {
        let scale = match self.scale[..] {
            [all] => [all; 3],
            [x, y, z] => [x, y, z],
            _ => return Err(Error::input("expected 1 or 3 numbers").attribute("scale")),
        };
        let (mut mesh, radii) = sph::read(&open(context, &self.filename)?)?;
        place(&mut mesh.points, scale, rotation_from_degrees(self.rotation), self.translation);
        context.publish("listRadius", radii);
        context.publish("sphere_centers", Value::from_points(&mesh.points));
        context.provide(mesh);
        Ok(())
    }
}
