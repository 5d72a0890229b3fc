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

#![forbid(unsafe_code)]

mod automatic;
mod components;
mod freezing;
mod inexact;
mod iteration;
mod line_search;
mod newton;
mod raphson;
mod regularize;
mod reuse;
mod status;
mod stopping;

pub use components::{AutomaticNewtonSolver, NewtonRaphsonSolver};
pub use newton::Newton;
pub use status::NewtonStatus;
