//! Fixed, partly fixed and prescribed motion for mech.

mod velocity_source;

pub use velocity_source::VelocitySource;
