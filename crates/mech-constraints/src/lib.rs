//! Fixed, partly fixed and prescribed motion for mech.
//!
//! These are projective constraints: each takes directions of motion away from the solver, and may
//! then move its points along them itself.
//!
//! ```
//! use mech_constraints::{FixedProjectiveConstraint, LinearMovementProjectiveConstraint};
//! use mech_core::{MechanicalObject, Node};
//!
//! let pull = LinearMovementProjectiveConstraint::default()
//!     .indices([1])
//!     .key_times([0.0, 2.0])
//!     .movements([0.0, 0.0, 0.0, 0.5, 0.0, 0.0]);
//! let bar = Node::new("bar")
//!     .with(MechanicalObject::default().position([0.0, 0.0, 0.0, 1.0, 0.0, 0.0]))
//!     .with(FixedProjectiveConstraint::default().indices([0]))
//!     .with(pull);
//! assert_eq!(bar.children.len(), 3);
//! ```

#![forbid(unsafe_code)]

mod direction;
mod fixed;
mod fixed_plane;
mod hold;
mod keyframes;
mod line;
mod linear_movement;
mod oscillator;
mod partial_fixed;
mod partial_linear_movement;
mod plane;
mod point;
mod timing;
mod velocity_source;

pub use direction::DirectionProjectiveConstraint;
pub use fixed::FixedProjectiveConstraint;
pub use fixed_plane::FixedPlaneProjectiveConstraint;
pub use line::LineProjectiveConstraint;
pub use linear_movement::LinearMovementProjectiveConstraint;
pub use oscillator::OscillatorProjectiveConstraint;
pub use partial_fixed::PartialFixedProjectiveConstraint;
pub use partial_linear_movement::PartialLinearMovementProjectiveConstraint;
pub use plane::PlaneProjectiveConstraint;
pub use point::PointProjectiveConstraint;
pub use velocity_source::VelocitySource;
