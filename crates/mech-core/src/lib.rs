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

mod data;
mod declare;
mod report;
mod scene;
#[doc(hidden)]
pub mod seam;
#[doc(hidden)]
pub mod sofa;
mod toolkit;
mod traits;

pub use data::archive::{Archive, Persist};
pub use data::body::{Body, Points, Template};
pub use data::math::{Mat3, Quat, Vec3};
pub use data::mesh::{Grid, Mesh, SecondOrder};
pub use data::state::State;
pub use data::tangent::{Tangent, TangentKind};
pub use data::{math, matrix};
pub use declare::builtin::{MechanicalObject, Sensor};
pub use declare::component::{Build, Component, ComponentSpec, Kind, Parameters};
pub use declare::context::{Context, File, Handle, Log, Product};
pub use declare::link::Link;
pub use declare::param::{Param, ParamInfo, ParamSpec};
pub use declare::value::Value;
pub use declare::{expression, registry};
pub use mech_derive::{Component, Parameters};
#[doc(inline)]
pub use mech_simd::{parallel, vector};
pub use nalgebra;
pub use report::error::{Diagnostic, Error, ErrorKind, Location, Result, Source};
pub use report::fault::Fault;
pub use report::results;
pub use report::stats::{Phase, Stats, Stopwatch};
pub use scene::{Attribute, Child, Node, Object, Scene, text};
pub use toolkit::potential::Potential;
pub use toolkit::{implicit, material, schedule, simd};
pub use traits::constraint::{Constraint, Restrictions};
pub use traits::force::{Batch, Couplings, ForceField, Power};
pub use traits::integrator::Integrator;
pub use traits::linear::{Accuracy, LinearSolver, Preconditioner};
pub use traits::mapping::{Mapping, Poses};
pub use traits::mass::Mass;
pub use traits::nonlinear::{Equations, Guess, NonlinearSolver, Outcome};
pub use traits::system::{Rayleigh, System, Weights};
#[doc(hidden)]
pub use {declare::internal, scene::files, toolkit::fuzz, toolkit::memory, toolkit::quadratic};
