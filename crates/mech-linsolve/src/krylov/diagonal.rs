//! The Jacobi preconditioners.

use mech_core::matrix::BlockMatrix;
use mech_core::{Archive, Fault, Mat3, Preconditioner, Result, Stats, Vec3, parallel};

use crate::faults;

/// A block-diagonal approximate inverse.
#[derive(Clone)]
pub(crate) struct Diagonal {
    invert: fn(&Mat3) -> Option<Mat3>,
    pub(crate) inverses: Vec<Mat3>,
}

impl Diagonal {
    /// The inverse of each diagonal entry.
    pub(crate) fn of_entries() -> Self {
        let invert = |block: &Mat3| {
            let diagonal = block.diagonal();
            (diagonal.amin() != 0.0).then(|| Mat3::from_diagonal(&diagonal.map(f64::recip)))
        };
        Self { invert, inverses: Vec::new() }
    }

    /// The inverse of each diagonal block.
    pub(crate) fn of_blocks() -> Self {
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
        parallel::for_chunks(out, 8192, |start, out| {
            for ((out, inverse), r) in
                out.iter_mut().zip(&self.inverses[start..]).zip(&residual[start..])
            {
                *out = inverse * r;
            }
        });
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.inverses)
    }
}
