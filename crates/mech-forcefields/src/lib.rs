//! Springs, connectors, loads, finite elements and materials for mech.

mod connector;
mod material;
mod solid;

pub use connector::{CubicSpring, Felt, ForceSource, Marker, MarkerPair, SaturatingSpring};
pub use connector::{SpringArguments, SpringDamper, SpringFunction};
pub use solid::{CorotationalFEMForceField, LinearSmallStrainFEMForceField, RotationMethod};
pub use solid::{FastTetrahedralCorotationalForceField, FastTetrahedralMethod};
pub use solid::{HexahedronFEMForceField, HexahedronMethod};
pub use solid::{
    TetrahedronFEMForceField, TetrahedronHyperelasticityFEMForceField, TetrahedronMethod,
};
