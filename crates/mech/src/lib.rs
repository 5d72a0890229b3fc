//! An implicit mechanics engine for springs, rigid bodies and soft solids.
//!
//! [`load`] builds a SOFA scene or a PyPHS netlist from its file. A scene can also be made of typed
//! components:
//!
//! ```
//! use mech::prelude::*;
//!
//! let root = Node::new("root")
//!     .gravity([0.0, -10.0, 0.0])
//!     .with(BDFOdeSolver::default().order(3))
//!     .with(MechanicalObject::default().position([0.0, 5.0, 0.0]).named("ball"))
//!     .with(UniformMass::default().total_mass(2.0));
//! let mut simulation = Simulation::new(root)?;
//! simulation.run_until(1.0)?;
//! assert!(simulation.state("ball")?.position[1].abs() < 1e-6);
//! # Ok::<(), mech::Error>(())
//! ```
//!
//! Each crate of components is a module here, and a feature of the same name. All are on by
//! default; with none, this crate is the engine alone. To write components of your own, depend on
//! `mech-core` too.

#![forbid(unsafe_code)]

#[cfg(feature = "scene")]
mod load;

#[cfg(feature = "scene")]
pub use load::{Loader, load};
pub use mech_core as core;
pub use mech_core::{Component, Diagnostic, Error, ErrorKind, Node, Object, Result, Scene, Value};
pub use mech_core::{registry, results};
pub use mech_engine::{Controller, Options, Simulation, StackInfo};

#[cfg(feature = "constraints")]
pub use mech_constraints as constraints;
#[cfg(feature = "forcefields")]
pub use mech_forcefields as forcefields;
#[cfg(feature = "linsolve")]
pub use mech_linsolve as linsolve;
#[cfg(feature = "mappings")]
pub use mech_mappings as mappings;
#[cfg(feature = "mass")]
pub use mech_mass as mass;
#[cfg(feature = "mesh")]
pub use mech_mesh as mesh;
#[cfg(feature = "newton")]
pub use mech_newton as newton;
#[cfg(feature = "ode")]
pub use mech_ode as ode;
#[cfg(feature = "ode-bdf")]
pub use mech_ode_bdf as ode_bdf;
#[cfg(feature = "output")]
pub use mech_output as output;
#[cfg(feature = "scene")]
pub use mech_scene as scene;
#[cfg(feature = "solids")]
pub use mech_solids as solids;

#[cfg(feature = "output")]
mod checkpoint;
#[cfg(feature = "output")]
mod modes;
#[cfg(feature = "output")]
mod run;
#[cfg(feature = "output")]
pub use checkpoint::{resume, save_checkpoint};
#[cfg(feature = "output")]
pub use modes::write_modes;
#[cfg(feature = "output")]
pub use run::Run;

/// Every component, and what it takes to build and run a scene.
pub mod prelude {
    pub use mech_core::{Component, MechanicalObject, Node, Object, Scene, Sensor, Template, Vec3};
    pub use mech_engine::{Options, Simulation};

    #[cfg(feature = "scene")]
    pub use crate::Loader;
    #[cfg(feature = "output")]
    pub use crate::Run;
    #[cfg(feature = "constraints")]
    pub use crate::constraints::*;
    #[cfg(feature = "forcefields")]
    pub use crate::forcefields::*;
    #[cfg(feature = "linsolve")]
    pub use crate::linsolve::*;
    #[cfg(feature = "mappings")]
    pub use crate::mappings::*;
    #[cfg(feature = "mass")]
    pub use crate::mass::*;
    #[cfg(feature = "mesh")]
    pub use crate::mesh::*;
    #[cfg(feature = "newton")]
    pub use crate::newton::*;
    #[cfg(feature = "ode")]
    pub use crate::ode::*;
    #[cfg(feature = "ode-bdf")]
    pub use crate::ode_bdf::*;
    #[cfg(feature = "solids")]
    pub use crate::solids::SolidForceField;
}
