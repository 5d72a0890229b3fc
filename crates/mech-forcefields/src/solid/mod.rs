//! Solids of tetrahedra and hexahedra.
//!
//! A component finds its [`Cells`](cells::Cells) and gives them a [`Model`](model::Model), which is
//! the physics of one cell on SIMD lanes. [`Solid`](field::Solid) makes a force field of the two.

/// Declares a component of Hooke's law, with the parameters that all of them share.
macro_rules! hookean {
    ($(#[$meta:meta])* pub struct $name:ident { $($fields:tt)* }) => {
        crate::elastic::elastic! { $(#[$meta])* pub struct $name { $($fields)* } }

        impl $name {
            fn hooke(&self) -> super::hooke::Hooke<'_> {
                super::hooke::Hooke::new(&self.young_modulus, &self.poisson_ratio)
            }

            fn domain(&self, context: &mut mech_core::Context) -> mech_core::Result<super::cells::Domain> {
                super::cells::Domain::find(context, &self.mstate, &self.topology)
            }
        }
    };
}

mod cells;
mod corotational;
mod corotational_fem;
mod fast_tetrahedral;
mod field;
mod frames;
mod hexahedron;
mod hexahedron_fem;
mod hooke;
mod hyperelastic;
mod hyperelastic_fem;
mod linear_small_strain;
mod model;
mod orthogonal;
mod plasticity;
mod shape;
mod tetrahedron;
mod tetrahedron_fem;

pub use corotational_fem::{CorotationalFEMForceField, RotationMethod};
pub use fast_tetrahedral::{FastTetrahedralCorotationalForceField, FastTetrahedralMethod};
pub use hexahedron_fem::{HexahedronFEMForceField, HexahedronMethod};
pub use hyperelastic_fem::TetrahedronHyperelasticityFEMForceField;
pub use linear_small_strain::LinearSmallStrainFEMForceField;
pub use tetrahedron_fem::{TetrahedronFEMForceField, TetrahedronMethod};
