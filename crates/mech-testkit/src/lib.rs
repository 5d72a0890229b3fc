//! Checks that any mech component must pass, ours or a third party's.

mod failure;
mod force_field;
mod sample;

pub use failure::Failure;
pub use force_field::{ForceFieldCheck, check_force_field};
