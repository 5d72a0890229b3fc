//! The bottom layer of a solver stack: linear solvers and their preconditioners.

use crate::matrix::BlockMatrix;
use crate::seam::{Features, Inertia};
use crate::{Archive, Fault, Result, Stats, Vec3};

/// How well a linear system must be solved.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Accuracy {
    /// The solution is the step itself, as under a linearised integrator. An iterative solver that
    /// the scene names follows its own stopping rules exactly; any other solves in full.
    Own,
    /// The solution is a Newton correction, and serves once `|b - A x|` is this fraction of `|b|`.
    /// A solver that the scene names may stop sooner, by its own rules.
    Relative(f64),
    /// The same, but no rule of the solver's own may leave it unmet: the root must be found whatever
    /// the units.
    Required(f64),
}

impl Accuracy {
    /// The `|b - A x| / |b|` that serves, unless it is left to the solver.
    #[inline]
    pub fn fraction(self) -> Option<f64> {
        match self {
            Self::Own => None,
            Self::Relative(fraction) | Self::Required(fraction) => Some(fraction),
        }
    }
}

/// Solves `A x = b` for a stack's tangent.
pub trait LinearSolver: Send {
    /// Overwrites `x` with the solution, which is zero in constrained directions.
    ///
    /// The matrix's [`hints`](BlockMatrix::hints) tell whether it has changed since the last call.
    /// A singular matrix is regularised or is a [`Fault`] with the slot; it never gives NaN.
    fn solve(
        &mut self,
        matrix: &BlockMatrix,
        b: &[Vec3],
        x: &mut [Vec3],
        accuracy: Accuracy,
        stats: &mut Stats,
    ) -> Result<(), Fault>;

    /// What it can take beyond points and frames on a fixed pattern.
    #[doc(hidden)]
    fn features(&self) -> Features {
        Features::NONE
    }

    /// The signs of the pivots of `matrix`, or `None` if this solver cannot tell.
    ///
    /// A factor that is made for this serves the next solve.
    #[doc(hidden)]
    fn inertia(&mut self, matrix: &BlockMatrix, stats: &mut Stats) -> Option<Inertia> {
        let _ = (matrix, stats);
        None
    }

    /// Saves or restores all that later solves depend on, most of it as a [cache](Archive::cache).
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let _ = archive;
        Ok(())
    }
}

/// An approximate inverse, for an iterative [`LinearSolver`].
pub trait Preconditioner: Send {
    /// Shows the matrix of the next solve.
    fn update(&mut self, matrix: &BlockMatrix, stats: &mut Stats) -> Result<(), Fault>;

    /// Sets `out` to about `matrix^-1 residual`.
    fn apply(&mut self, matrix: &BlockMatrix, residual: &[Vec3], out: &mut [Vec3]);

    /// The preconditioner as a solver, if it can reach any accuracy by itself, as a factor can.
    #[doc(hidden)]
    fn as_solver(&mut self) -> Option<&mut dyn LinearSolver> {
        None
    }

    /// Saves or restores all that later solves depend on, most of it as a [cache](Archive::cache).
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let _ = archive;
        Ok(())
    }
}
