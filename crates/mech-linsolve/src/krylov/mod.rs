//! Krylov methods, and the diagonal preconditioners.

mod block_jacobi;
mod cg;
mod diagonal;
mod gmres;
mod probe;
mod sliced;

pub(crate) use block_jacobi::BlockJacobi;
pub(crate) use cg::{Iterate, Memory};
pub(crate) use diagonal::Diagonal;
pub(crate) use gmres::{Gmres, Problem};
pub(crate) use probe::{Curvature, Probe};
