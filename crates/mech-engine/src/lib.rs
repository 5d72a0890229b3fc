//! Composes the solver stacks of a mech scene and steps them.
//!
//! The engine names no component: it builds whichever are linked into the program. A node with an
//! integrator makes a *stack* of all independent states below it, down to the next integrator, and
//! independent stacks step in parallel.
//!
//! ```
//! use mech_core::{Component, MechanicalObject, Node};
//! use mech_engine::Simulation;
//!
//! // Link an integrator, a mass and forces to make it move; without one a state stands still.
//! let point = MechanicalObject::default().position([0.0, 1.0, 0.0]).named("dofs");
//! let mut simulation = Simulation::new(Node::new("root").dt(0.25).with(point))?;
//! simulation.run_until(1.0)?;
//! assert_eq!(simulation.steps(), 4);
//! assert_eq!(simulation.state("dofs")?.position, [0.0, 1.0, 0.0]);
//! # Ok::<(), mech_core::Error>(())
//! ```

#![forbid(unsafe_code)]

mod dynamics;
mod inner_points;
mod layout;
mod ledger;
mod model;
mod modes;
mod options;
mod projection;
mod simulation;
mod stack;
mod threads;

pub use mech_core as core;
pub use options::Options;
pub use simulation::{Controller, Simulation, StackInfo};
