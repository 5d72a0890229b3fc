//! One-step integrators and the static solver of mech.

mod arrival;
mod euler_implicit;
mod linearized;

pub use euler_implicit::EulerImplicitSolver;
