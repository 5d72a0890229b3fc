//! The solvers as scenes name them.

mod automatic;
mod block_jacobi;
mod cg;
mod cut_off;
mod direct;
mod jacobi;
mod pcg;
mod relaxation;
mod ssor;
mod systems;

pub use automatic::AutomaticLinearSolver;
pub use block_jacobi::BlockJacobiPreconditioner;
pub use cg::CGLinearSolver;
pub use direct::{SparseLDLSolver, SparseLUSolver};
pub use jacobi::JacobiPreconditioner;
pub use pcg::PCGLinearSolver;
pub use ssor::SSORPreconditioner;
pub use systems::{
    AMDOrderingMethod, MatrixLinearSystem, MatrixProjectionMethod, PreconditionedMatrixFreeSystem,
};
