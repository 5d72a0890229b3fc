//! Algebraic multigrid by smoothed aggregation, whose iterations do not grow as a mesh is refined.
//!
//! Neighbouring points form aggregates, and the next level has the six rigid-body modes of each.
//! A cycle solves on that level, prolongs the answer and smooths it by Gauss-Seidel. The prolongator
//! is smoothed on the graph and not with the matrix, so it needs no eigenvalue and no renewal.
//!
//! P. Vaněk, J. Mandel and M. Brezina, "Algebraic multigrid by smoothed aggregation for second and
//! fourth order elliptic problems", Computing 56, 1996.

mod aggregation;
mod coarse;
mod galerkin;
mod gcr;
mod hierarchy;
mod kept;
mod level;
mod packed;
mod smoother;
mod stages;
mod transfer;
mod triangle;

pub(crate) use hierarchy::Multilevel;
pub(crate) use kept::KeptLevels;
