//! Springs, connectors, loads, finite elements and materials for mech.
//!
//! Each public type is a component: put it in a node beside the state that it acts on.
//!
//! ```
//! use mech_core::{Component, MechanicalObject, Node};
//! use mech_engine::Simulation;
//! use mech_forcefields::SpringForceField;
//!
//! // Between the points 0 and 1: 100 N/m, no damping, and a rest length of 1 m.
//! let spring = SpringForceField::default().spring([[0.0, 1.0, 100.0, 0.0, 1.0]]);
//! let points = MechanicalObject::default().set("position", "0 0 0  1.5 0 0");
//! let mut simulation = Simulation::new(Node::new("root").with(points).with(spring))?;
//! assert_eq!(simulation.energy().potential, 12.5);
//! # Ok::<(), mech_core::Error>(())
//! ```
//!
//! | For | Start with |
//! |---|---|
//! | Springs | [`SpringForceField`], [`MeshSpringForceField`], [`RestShapeSpringsForceField`] |
//! | Connectors between markers | [`SpringDamper`], [`SaturatingSpring`] |
//! | Loads | [`ConstantForceField`], [`PlaneForceField`], [`SurfacePressureForceField`], [`TractionForceField`] |
//! | Membranes and beams | [`TriangleFEMForceField`], [`BeamFEMForceField`] |
//! | Solids | [`TetrahedronHyperelasticityFEMForceField`], [`TetrahedronFEMForceField`] |

#![forbid(unsafe_code)]

mod connector;
mod elastic;
mod functions;
mod kernel;
mod load;
mod material;
mod plausibility;
mod rotation;
mod selection;
mod solid;
mod spring;
mod structure;

pub use connector::{CubicSpring, Felt, ForceSource, Marker, MarkerPair, SaturatingSpring};
pub use connector::{SpringArguments, SpringDamper, SpringFunction};
pub use load::{ConstantForceField, Gravity, LinearForceField, PlaneForceField, SphereForceField};
pub use load::{DiagonalVelocityDampingForceField, UniformVelocityDampingForceField};
pub use load::{SurfacePressureForceField, TractionForceField, TrianglePressureForceField};
pub use solid::{CorotationalFEMForceField, LinearSmallStrainFEMForceField, RotationMethod};
pub use solid::{FastTetrahedralCorotationalForceField, FastTetrahedralMethod};
pub use solid::{HexahedronFEMForceField, HexahedronMethod};
pub use solid::{
    TetrahedronFEMForceField, TetrahedronHyperelasticityFEMForceField, TetrahedronMethod,
};
pub use spring::{FastTriangularBendingSprings, TriangleBendingSprings, TriangularBendingSprings};
pub use spring::{MeshSpringForceField, RegularGridSpringForceField, SpringForceField};
pub use spring::{QuadBendingSprings, QuadularBendingSprings, RestShapeSpringsForceField};
pub use structure::{BeamFEMForceField, TriangleFEMForceField};
pub use structure::{TriangleMethod, TriangularFEMForceFieldOptim};
