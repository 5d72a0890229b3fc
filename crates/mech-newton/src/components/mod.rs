//! The two solvers as scenes name them.

mod automatic;
mod newton_raphson;

pub use automatic::AutomaticNewtonSolver;
pub use newton_raphson::NewtonRaphsonSolver;
