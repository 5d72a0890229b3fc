//! One-step integrators and the static solver of mech.
//!
//! | Component | Order | A step costs |
//! |---|---|---|
//! | [`EulerExplicitSolver`], [`CentralDifferenceSolver`] | 1 | one force |
//! | [`RungeKutta2Solver`], [`RungeKutta4Solver`] | 2, 4 | two or four forces |
//! | [`EulerImplicitSolver`], [`NewmarkImplicitSolver`] | 1, 2 | one linear solve |
//! | [`GeneralizedAlphaSolver`], [`DiscreteGradientSolver`] | 2 | one nonlinear solve |
//! | [`StaticSolver`] | | a nonlinear solve for each increment of the load |
//!
//! An integrator makes its node a solver stack:
//!
//! ```
//! use mech_core::Node;
//! use mech_ode::GeneralizedAlphaSolver;
//!
//! let node = Node::new("body").with(GeneralizedAlphaSolver::default().spectral_radius(0.8));
//! ```

#![forbid(unsafe_code)]

mod central_difference;
mod discrete_gradient;
mod euler_explicit;
mod euler_implicit;
mod explicit;
mod generalized_alpha;
mod linearization_error;
mod linearized;
mod mass_solver;
mod newmark;
mod runge_kutta;
mod stability;
mod statics;
mod update;

pub use central_difference::CentralDifferenceSolver;
pub use discrete_gradient::DiscreteGradientSolver;
pub use euler_explicit::EulerExplicitSolver;
pub use euler_implicit::EulerImplicitSolver;
pub use generalized_alpha::GeneralizedAlphaSolver;
pub use newmark::NewmarkImplicitSolver;
pub use runge_kutta::{RungeKutta2Solver, RungeKutta4Solver};
pub use statics::StaticSolver;
