//! What contact, joints and mixed elements need of a solver stack. Not yet part of the public API.
//!
//! | Need | Here | Elsewhere |
//! |---|---|---|
//! | Unknowns of several kinds | [`UnknownKind`], [`Unknowns`], [`InnerPoints`] | [`Hints::kinds`](crate::matrix::Hints::kinds), [`LinearSolver::inertia`](crate::LinearSolver::inertia) |
//! | Blocks of the tangent that come and go | [`FieldProperties::has_transient_blocks`] | [`Tangent::add_transient`](crate::Tangent::add_transient) |
//! | Tangents that say whether they are exact | [`Exactness`] | [`Hints::is_approximate`](crate::matrix::Hints::is_approximate) |
//! | Solvers that say what they can take | [`Features`] | `features` on each solver trait |
//! | Warnings from within a step | [`Caution`] | [`Stats::warn`](crate::Stats::warn) |
//!
//! Steps that can be undone need nothing new: the engine saves and restores each history through
//! [`ForceField::persist`](crate::ForceField::persist).

mod caution;
mod context;
mod features;
mod lists;
mod unknowns;

pub use caution::Caution;
pub use features::{Exactness, Features, FieldProperties, Inertia};
pub use lists::Renumbering;
pub use unknowns::{InnerPoint, InnerPoints, UnknownKind, Unknowns};
