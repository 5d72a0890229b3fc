//! What the simple preconditioners share.

use mech_core::matrix::BlockMatrix;
use mech_core::{
    Accuracy, Archive, Context, Diagnostic, Fault, LinearSolver, Mat3, Preconditioner,
};
use mech_core::{Result, Stats, Vec3, vector};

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
}

/// A block-diagonal approximate inverse.
#[derive(Clone)]
pub(super) struct Diagonal {
    invert: fn(&Mat3) -> Option<Mat3>,
    pub(super) inverses: Vec<Mat3>,
}

impl Diagonal {
    /// The inverse of each diagonal entry.
    pub(super) fn of_entries() -> Self {
        let invert = |block: &Mat3| {
            let diagonal = block.diagonal();
            (diagonal.amin() != 0.0).then(|| Mat3::from_diagonal(&diagonal.map(f64::recip)))
        };
        Self { invert, inverses: Vec::new() }
    }

    /// The inverse of each diagonal block.
    pub(super) fn of_blocks() -> Self {
        Self { invert: |block| block.try_inverse(), inverses: Vec::new() }
    }
}

impl Preconditioner for Diagonal {
    fn update(&mut self, matrix: &BlockMatrix, _: &mut Stats) -> Result<(), Fault> {
        self.inverses.resize(matrix.slots(), Mat3::zeros());
        for (slot, inverse) in self.inverses.iter_mut().enumerate() {
            let block = &matrix.blocks()[matrix.pattern().diagonal(slot)];
            *inverse = (self.invert)(block).ok_or_else(|| faults::singular(slot))?;
        }
        Ok(())
    }

    fn apply(&mut self, _: &BlockMatrix, residual: &[Vec3], out: &mut [Vec3]) {
        for ((out, inverse), residual) in out.iter_mut().zip(&self.inverses).zip(residual) {
            *out = inverse * residual;
        }
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.inverses)
    }
}
