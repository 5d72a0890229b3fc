//! Symmetric successive over-relaxation.

use mech_core::matrix::BlockMatrix;
use mech_core::{
    Archive, Build, Component, Context, Fault, Link, Mat3, Preconditioner, Result, Stats, Vec3,
};

use super::{relaxation, systems};
use crate::krylov::Diagonal;

/// Preconditions with a backward and a forward sweep over the entries of `A = L + D + U`.
///
/// `P = (D/omega + U) (D/omega)^-1 (D/omega + L) / (2 - omega)`.
#[derive(Component)]
#[component(
    kind = LinearSolver,
    aliases = ["SSORLinearSolver", "SSORSolver"],
    quiet = ["verbose", "parallelInverseProduct"],
)]
pub struct SSORPreconditioner {
    /// The relaxation factor; 1 gives symmetric Gauss-Seidel.
    #[param(default = 1.0, above = 0, below = 2)]
    omega: f64,
    /// The linear-system component that goes with the solver.
    linear_system: Link,
}

impl Build for SSORPreconditioner {
    fn build(&self, context: &mut Context) -> Result<()> {
        systems::linked(context, &self.linear_system)?;
        relaxation::offer(
            context,
            Ssor { omega: self.omega, diagonal: Diagonal::of_entries(), blocks: Vec::new() },
        );
        Ok(())
    }
}

#[derive(Clone)]
struct Ssor {
    omega: f64,
    diagonal: Diagonal,
    /// The matrix as of the last update.
    blocks: Vec<Mat3>,
}

impl Preconditioner for Ssor {
    fn update(&mut self, matrix: &BlockMatrix, stats: &mut Stats) -> Result<(), Fault> {
        matrix.blocks().clone_into(&mut self.blocks);
        self.diagonal.update(matrix, stats)
    }

    fn apply(&mut self, matrix: &BlockMatrix, residual: &[Vec3], out: &mut [Vec3]) {
        if (self.blocks.len(), self.diagonal.inverses.len()) != (matrix.blocks().len(), out.len())
            && self.update(matrix, &mut Stats::default()).is_err()
        {
            return out.copy_from_slice(residual);
        }
        let (pattern, blocks) = (matrix.pattern(), &self.blocks);
        let coupling = |range: std::ops::Range<usize>, z: &[Vec3]| -> Vec3 {
            range.map(|block| blocks[block] * z[pattern.columns()[block] as usize]).sum()
        };
        let weights = |slot: usize| self.diagonal.inverses[slot].diagonal() * self.omega;
        for slot in (0..out.len()).rev() {
            let (own, weights) = (pattern.diagonal(slot), weights(slot));
            let mut z = residual[slot] - coupling(own + 1..pattern.row(slot).end, out);
            for i in (0..3).rev() {
                z[i] = (z[i] - (i + 1..3).map(|j| blocks[own][(i, j)] * z[j]).sum::<f64>())
                    * weights[i];
            }
            out[slot] = z;
        }
        for slot in 0..out.len() {
            let (own, weights) = (pattern.diagonal(slot), weights(slot));
            let (earlier, z) = (coupling(pattern.row(slot).start..own, out), &mut out[slot]);
            for i in 0..3 {
                z[i] -= (earlier[i] + (0..i).map(|j| blocks[own][(i, j)] * z[j]).sum::<f64>())
                    * weights[i];
            }
        }
        mech_core::vector::scale(out, 2.0 - self.omega);
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.blocks)?;
        self.diagonal.persist(archive)
    }
}
