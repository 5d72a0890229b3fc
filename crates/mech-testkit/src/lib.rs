//! Checks that any mech component must pass, ours or a third party's.
//!
//! One call checks a component of each kind, on seeded random samples. A [`Failure`] names the
//! entry at fault.
//!
//! | Kind | Call |
//! |---|---|
//! | Force field | [`check_force_field`], or a [`ForceFieldCheck`] with options |
//! | Material | [`check_material`] |
//! | Mass | [`check_mass`] |
//! | Constraint | [`check_constraint`] |
//! | Mapping | [`check_mapping`] |
//! | Integrator | [`check_integrator`] |
//! | Nonlinear solver | [`check_nonlinear_solver`] |
//! | Linear solver | [`check_linear_solver`] |
//! | Loader, topology or topological mapping | [`check_mesh`] |
//! | Any: its parameters and their help | [`check_declaration`] |
//! | Any: its checkpoints and threads | [`check_repeatable`] |
//!
//! ```
//! use mech_core::{MechanicalObject, Node};
//!
//! // A scene of a few points, to which you add the force field under test.
//! let scene = Node::new("root").with(MechanicalObject::default().position([0.0, 0.0, 0.0, 1.0, 0.0, 0.0]));
//! let failure = mech_testkit::check_force_field(scene).unwrap_err();
//! assert!(failure.to_string().contains("nothing was checked"));
//! ```

#![forbid(unsafe_code)]

mod constraint;
mod declaration;
mod failure;
mod force_field;
mod integrator;
mod linear_solver;
mod mapping;
mod mass;
mod material;
mod mesh;
mod nonlinear_solver;
mod probes;
mod repeatable;
mod sample;

pub use constraint::check_constraint;
pub use declaration::check_declaration;
pub use failure::Failure;
pub use force_field::{ForceFieldCheck, check_force_field};
pub use integrator::check_integrator;
pub use linear_solver::check_linear_solver;
pub use mapping::check_mapping;
pub use mass::check_mass;
pub use material::{check_energy_density, check_material};
pub use mesh::check_mesh;
pub use nonlinear_solver::check_nonlinear_solver;
pub use repeatable::check_repeatable;
