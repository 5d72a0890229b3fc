//! Springs, connectors, loads, finite elements and materials for mech.

mod connector;
mod elastic;
mod load;
mod material;
mod rotation;
mod selection;
mod solid;
mod spring;
mod structure;

pub use connector::{CubicSpring, Felt, ForceSource, Marker, MarkerPair, SaturatingSpring};
pub use connector::{SpringArguments, SpringDamper, SpringFunction};
pub use load::{ConstantForceField, Gravity, LinearForceField, PlaneForceField, SphereForceField};
pub use load::{DiagonalVelocityDampingForceField, UniformVelocityDampingForceField};
pub use load::{SurfacePressureForceField, TrianglePressureForceField};
pub use solid::{CorotationalFEMForceField, LinearSmallStrainFEMForceField, RotationMethod};
pub use solid::{FastTetrahedralCorotationalForceField, FastTetrahedralMethod};
pub use solid::{HexahedronFEMForceField, HexahedronMethod};
pub use solid::{
    TetrahedronFEMForceField, TetrahedronHyperelasticityFEMForceField, TetrahedronMethod,
};
pub use spring::{MeshSpringForceField, RegularGridSpringForceField, SpringForceField};
pub use spring::{QuadBendingSprings, QuadularBendingSprings, RestShapeSpringsForceField};
pub use spring::{TriangleBendingSprings, TriangularBendingSprings};
pub use structure::{BeamFEMForceField, TriangleFEMForceField};
pub use structure::{TriangleMethod, TriangularFEMForceFieldOptim};
