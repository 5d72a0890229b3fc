//! The solver of a scene that names none.

use mech_core::{Build, Component, Context, LinearSolver, Log, Result};

use crate::LinearMethod;
use crate::solver::Solver;

/// Solves `A x = b` by the cheapest method, chosen from sizes and iteration counts.
///
/// A tiny system is solved densely and a small one with a kept sparse factor, LU if it is
/// unsymmetric. A larger one starts with block Jacobi, and moves to the multilevel method or a
/// factor if that takes too many iterations. The answer is as accurate whichever it is.
#[derive(Component)]
#[component(kind = LinearSolver, fallback)]
pub struct AutomaticLinearSolver {
    /// The method for a system that is too large to solve densely.
    method: LinearMethod,
}

impl AutomaticLinearSolver {
    /// The solver itself, for use outside a scene.
    pub fn solver(&self) -> Box<dyn LinearSolver> {
        Box::new(Solver::new(self.method, Log::default()))
    }
}

impl Build for AutomaticLinearSolver {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.add_linear_solver(Solver::new(self.method, context.log()));
        context.add_preconditioner(Solver::symmetric(self.method, context.log()));
        Ok(())
    }
}
