//! What the simple preconditioners share.

use mech_core::matrix::BlockMatrix;
use mech_core::seam::Features;
use mech_core::{Accuracy, Context, Diagnostic, Fault, LinearSolver, Preconditioner};
use mech_core::{Result, Stats, Vec3, vector};

use super::cut_off;
use crate::faults;

/// Offers `preconditioner` to an iterative solver, and one application of it as a solver.
pub(super) fn offer(context: &mut Context, preconditioner: impl Preconditioner + Clone + 'static) {
    if context.find_beside(context.this(), mech_core::Kind::LinearSolver).len() == 1 {
        let warning =
            Diagnostic::new("on its own this only approximates the solution of each linear system");
        context.warn(warning.help("link a PCGLinearSolver to it with preconditioner=\"@name\""));
    }
    context.add_linear_solver(Once(preconditioner.clone()));
    context.add_preconditioner(preconditioner);
}

struct Once<P>(P);

impl<P: Preconditioner> LinearSolver for Once<P> {
    fn solve(
        &mut self,
        matrix: &BlockMatrix,
        b: &[Vec3],
        x: &mut [Vec3],
        _: Accuracy,
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        self.0.update(matrix, stats)?;
        self.0.apply(matrix, b, x);
        vector::first_non_finite(x).map_or(Ok(()), |_| Err(faults::unsolved(matrix, b)))
    }

    /// The engine asks this of a linked preconditioner too.
    fn features(&self) -> Features {
        cut_off::FEATURES
    }
}
