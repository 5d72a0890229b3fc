//! Backward differentiation formulas for mech: any order, uneven steps, and error control.
//!
//! ```
//! use mech_core::Node;
//! use mech_ode_bdf::BDFOdeSolver;
//!
//! // Fixed steps of third order, lightly damped.
//! let fixed = Node::new("fixed").with(BDFOdeSolver::default().order(3).rayleigh_mass(0.01));
//!
//! // Steps and order that follow the local error.
//! let bdf = BDFOdeSolver::default().order(5).relative_tolerance(1e-8);
//! let controlled = Node::new("controlled").with(bdf);
//! ```

#![forbid(unsafe_code)]

mod adaptive;
mod bdf;
mod controller;
mod fixed;
mod history;
mod starter;
mod stepper;
mod tolerance;

pub use bdf::BDFOdeSolver;
