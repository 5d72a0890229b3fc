//! Thin bodies: membranes of triangles, and beams between frames.

/// Declares a thin body, whose `elastic()` gives the parameters that all of them share.
macro_rules! thin_body {
    ($(#[$meta:meta])* pub struct $name:ident { $($fields:tt)* }) => {
        crate::elastic::elastic! { $(#[$meta])* pub struct $name { $($fields)* } }

        impl $name {
            fn elastic(&self) -> super::Elastic<'_> {
                let Self { young_modulus, poisson_ratio, topology, mstate, .. } = self;
                super::Elastic { young_modulus, poisson_ratio, topology, mstate }
            }
        }
    };
}

mod beam;
mod beam_fem;
mod beam_field;
mod membrane;
mod sheet;
mod triangle;
mod triangle_fem;

pub use beam_fem::BeamFEMForceField;
pub use triangle_fem::{TriangleFEMForceField, TriangleMethod, TriangularFEMForceFieldOptim};

use mech_core::Link;

/// What a thin body is made of, and where it is.
#[derive(Clone, Copy)]
struct Elastic<'a> {
    young_modulus: &'a [f64],
    poisson_ratio: &'a [f64],
    topology: &'a Link,
    mstate: &'a Link,
}

impl Elastic<'_> {
    /// Young's modulus and Poisson's ratio of an element. A short list gives its first entry.
    fn constants(&self, element: usize) -> (f64, f64) {
        let of =
            |list: &[f64], default| list.get(element).or(list.first()).copied().unwrap_or(default);
        (of(self.young_modulus, 5000.0), of(self.poisson_ratio, 0.45))
    }
}
