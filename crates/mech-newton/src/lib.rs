//! Newton's method for mech: SOFA's `NewtonRaphsonSolver`, and the default that needs no tuning.
//!
//! An implicit integrator takes the solver of its node, or [`AutomaticNewtonSolver`] if there is
//! none. Either can also be made by hand, for any [`Equations`](mech_core::Equations):
//!
//! ```
//! use mech_newton::{NewtonRaphsonSolver, NewtonStatus};
//!
//! let parameters = NewtonRaphsonSolver::default()
//!     .max_nb_iterations_newton(10)
//!     .absolute_residual_stopping_threshold(1e-9);
//! let newton = parameters.solver();
//! assert_eq!(newton.status(), NewtonStatus::Undefined);
//! ```

mod attempt;
mod automatic;
mod contraction;
mod criteria;
mod line_search;

mod newton;
mod newton_raphson;
mod regularize;
mod status;

pub use automatic::AutomaticNewtonSolver;
pub use newton::Newton;
pub use newton_raphson::NewtonRaphsonSolver;
pub use status::NewtonStatus;
