//! Thin bodies: membranes of triangles, and beams between frames.

/// Declares a thin body, whose `elastic()` gives the parameters that all of them share.
macro_rules! thin_body {
    ($(#[$meta:meta])* pub struct $name:ident { $($fields:tt)* }) => {
        crate::elastic::elastic! { $(#[$meta])* pub struct $name { $($fields)* } }

        impl $name {
            fn elastic(&self) -> super::parameters::Elastic<'_> {
                let Self { young_modulus, poisson_ratio, topology, mstate, .. } = self;
                super::parameters::Elastic { young_modulus, poisson_ratio, topology, mstate }
            }
        }
    };
}

mod beam;
mod beam_fem;
mod beam_field;
mod membrane;
mod parameters;
mod sheet;
mod triangle;
mod triangle_fem;

pub use beam_fem::BeamFEMForceField;
pub use triangle_fem::{TriangleFEMForceField, TriangleMethod, TriangularFEMForceFieldOptim};
