//! Direct and iterative linear solvers for mech.
//!
//! Linking this crate gives every scene [`AutomaticLinearSolver`], and registers SOFA's solvers
//! and preconditioners. A solver also works by itself:
//!
//! ```
//! use std::sync::Arc;
//!
//! use mech_core::matrix::{BlockMatrix, Pattern};
//! use mech_core::{Accuracy, Couplings, Mat3, Stats, Vec3};
//! use mech_linsolve::AutomaticLinearSolver;
//!
//! // Two points, tied to each other and to the ground by unit springs.
//! let mut couplings = Couplings::default();
//! couplings.add([0, 1]);
//! let mut matrix = BlockMatrix::new(Arc::new(Pattern::new(2, &couplings)));
//! matrix.parts_mut().1.copy_from_slice(&[2.0, -1.0, -1.0, 2.0].map(|k| k * Mat3::identity()));
//!
//! let (b, mut x) = ([3.0 * Vec3::x(), Vec3::zeros()], [Vec3::zeros(); 2]);
//! let mut solver = AutomaticLinearSolver::default().solver();
//! solver.solve(&matrix, &b, &mut x, Accuracy::Own, &mut Stats::default())?;
//! assert!((x[0].x - 2.0).abs() < 1e-12 && (x[1].x - 1.0).abs() < 1e-12);
//! # Ok::<(), mech_core::Fault>(())
//! ```

mod components;
mod cost;
mod direct;
mod faults;
mod graph;
mod iterative;
mod krylov;
mod layout;
mod method;
mod mixed;
mod multilevel;
mod noise;
mod real;
mod saddle;
mod scaling;
mod solver;
mod sparse;
mod symmetric;
mod tuning;
mod warp;

pub use components::*;
pub use method::LinearMethod;
