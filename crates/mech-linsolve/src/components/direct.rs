//! SOFA's direct solvers, which are all one kept factor here.

use mech_core::{Build, Component, Context, LinearSolver, Link, Log, Result};

use super::systems;
use crate::LinearMethod;
use crate::solver::Solver;

fn offer(
    context: &mut Context,
    links: [&Link; 2],
    new: fn(LinearMethod, Log) -> Solver,
) -> Result<()> {
    for link in links {
        systems::linked(context, link)?;
    }
    context.add_linear_solver(new(LinearMethod::Factor, context.log()));
    context.add_preconditioner(new(LinearMethod::Factor, context.log()));
    Ok(())
}

/// Solves `(A + A^T)/2 x = b` with a sparse `L D L^T` factor, kept for as long as it serves.
///
/// With the factor of an earlier matrix it iterates to the accuracy that is needed, and it
/// factorises anew once those iterations have cost as much as doing so.
#[derive(Component)]
#[component(
    kind = LinearSolver,
    aliases = [
        "AsyncSparseLDLSolver", "EigenSimplicialLDLT", "EigenSimplicialLLT", "CholeskySolver",
        "SparseCholeskySolver", "EigenCholmodSupernodalLLT",
    ],
    quiet = [
        "verbose", "parallelInverseProduct", "factorizationInvalidation", "L_nnz", "ordering",
        "precomputeSymbolicDecomposition", "applyPermutation", "permutation", "savingMatrixToFile",
        "savingFilename", "savingPrecision",
    ],
    unsupported = [("enableAssembly", "true")],
)]
pub struct SparseLDLSolver {
    /// The linear-system component that goes with the solver.
    linear_system: Link,
    /// An ordering component. The cheaper of AMD and nested dissection is used whatever it says.
    ordering_method: Link,
}

impl SparseLDLSolver {
    /// The solver itself, for use outside a scene.
    pub fn solver(&self) -> Box<dyn LinearSolver> {
        Box::new(Solver::symmetric(LinearMethod::Factor, Log::default()))
    }
}

impl Build for SparseLDLSolver {
    fn build(&self, context: &mut Context) -> Result<()> {
        offer(context, [&self.linear_system, &self.ordering_method], Solver::symmetric)
    }
}

/// Solves `A x = b` with a sparse LU factor, kept for as long as it serves.
///
/// A matrix that is symmetric gets an `L D L^T` factor, at half the cost.
#[derive(Component)]
#[component(
    kind = LinearSolver,
    aliases = ["EigenSparseLU", "EigenSparseQR", "LULinearSolver", "BTDLinearSolver"],
    quiet = [
        "verbose", "parallelInverseProduct", "factorizationInvalidation", "L_nnz", "ordering",
        "permutation", "tolerance", "subpartSolve", "verification", "blockSize",
    ],
)]
pub struct SparseLUSolver {
    /// The linear-system component that goes with the solver.
    linear_system: Link,
    /// An ordering component. The cheaper of AMD and nested dissection is used whatever it says.
    ordering_method: Link,
}

impl Build for SparseLUSolver {
    fn build(&self, context: &mut Context) -> Result<()> {
        offer(context, [&self.linear_system, &self.ordering_method], Solver::new)
    }
}
