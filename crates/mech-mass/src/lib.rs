//! Uniform, diagonal, consistent and rigid-body mass for mech.

mod rigid_body;

pub use rigid_body::RigidBodyMass;
