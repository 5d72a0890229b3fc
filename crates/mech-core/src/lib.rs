//! Traits, state, parameters, scene description, registry and errors of mech. No physics.
//!
//! A crate of components depends on this crate alone. A component is a struct of parameters that
//! [derives `Component`](trait@Component) and [builds](Build) the objects that do the work:
//!
//! ```
//! use mech_core::{Body, Build, Component, Context, Fault, ForceField, Link, Mat3, Result};
//! use mech_core::{State, Tangent, Vec3};
//!
//! /// Linear drag on every point: `f = -c v`.
//! #[derive(Component)]
//! #[component(kind = ForceField)]
//! pub struct Drag {
//!     /// Force per unit of speed.
//!     #[param(default = 1.0, unit = "N s/m", min = 0)]
//!     coefficient: f64,
//! }
//!
//! impl Build for Drag {
//!     fn build(&self, context: &mut Context) -> Result<()> {
//!         let body = context.body(&Link::NEAREST)?;
//!         context.add_force_field(DragForce { body, c: self.coefficient });
//!         Ok(())
//!     }
//! }
//!
//! struct DragForce { body: Body, c: f64 }
//!
//! impl ForceField for DragForce {
//!     fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
//!         self.body.translations().for_each(|i| force[i] -= self.c * state.velocity[i]);
//!         Ok(())
//!     }
//!
//!     fn add_tangent(&mut self, _: &State, tangent: &mut Tangent) -> Result<(), Fault> {
//!         let block = Mat3::identity() * (-self.c * tangent.by_velocity);
//!         self.body.translations().for_each(|i| tangent.add(i, i, block));
//!         Ok(())
//!     }
//! }
//!
//! assert_eq!(mech_core::registry::find("Drag").unwrap().parameters()[0].spec.unit, "N s/m");
//! ```
//!
//! # Slots
//! Every vector of unknowns is a slice of [`Vec3`], and each entry is a *slot*. A point takes one
//! slot; in one or two dimensions the engine holds its unused coordinates at zero. A rigid frame
//! takes two, one for its translation and one for its rotation about the world axes. So physics is
//! written once, in three dimensions, and a [`Body`] tells a component which slots are its own.

extern crate self as mech_core;

mod archive;
mod body;
mod builtin;
mod component;
mod constraint;
mod context;
mod error;
pub mod expression;
mod fault;
#[doc(hidden)]
pub mod files;
mod force;
#[doc(hidden)]
pub mod fuzz;
pub mod implicit;
#[doc(hidden)]
pub mod internal;
mod link;
mod mapping;
mod mass;
pub mod material;
pub mod math;
pub mod matrix;
mod mesh;
pub mod parallel;
mod param;
mod potential;
pub mod registry;
pub mod results;
mod scene;
pub mod schedule;
pub mod simd;
mod solver;
mod state;
mod stats;
mod system;
mod tangent;
pub mod text;
mod value;
pub mod vector;

pub use archive::{Archive, Persist};
pub use body::{Body, Points, Template};
pub use builtin::{MechanicalObject, Sensor};
pub use component::{Build, Component, ComponentSpec, Kind, Parameters};
pub use constraint::{Constraint, Restrictions};
pub use context::{Context, File, Handle, Log, Product};
pub use error::{Diagnostic, Error, ErrorKind, Location, Result, Source};
pub use fault::Fault;
pub use force::{Batch, Couplings, ForceField, Power};
pub use link::Link;
pub use mapping::{Mapping, Poses};
pub use mass::Mass;
pub use math::{Mat3, Quat, Vec3};
pub use mech_derive::{Component, Parameters};
pub use mesh::{Grid, Mesh};
pub use nalgebra;
pub use param::{Param, ParamInfo, ParamSpec};
pub use potential::Potential;
pub use scene::{Attribute, Child, Node, Object, Scene};
pub use solver::{
    Accuracy, Equations, Guess, Integrator, LinearSolver, NonlinearSolver, Outcome, Preconditioner,
    StoppingRules,
};
pub use state::State;
pub use stats::{Phase, Stats, Stopwatch};
pub use system::{Rayleigh, System, Weights};
pub use tangent::{Tangent, TangentKind};
pub use value::Value;
