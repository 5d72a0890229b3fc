//! The symmetric part of a matrix, for methods that need symmetry.

use mech_core::matrix::BlockMatrix;
use mech_core::{Archive, Result};

/// `(A + A^T) / 2` of the matrix seen last.
#[derive(Default)]
pub(crate) struct SymmetricPart {
    part: Option<BlockMatrix>,
    /// For each block, the one opposite.
    mirror: Vec<u32>,
}

impl SymmetricPart {
    /// The symmetric part of `matrix`, which is `matrix` itself if it says so.
    #[inline]
    pub(crate) fn of<'a>(&'a mut self, matrix: &'a BlockMatrix) -> &'a BlockMatrix {
        if matrix.hints.is_symmetric { matrix } else { self.update(matrix) }
    }

    /// Nothing is saved, but a restored run may reuse a revision that this one has seen.
    pub(crate) fn persist(&mut self, archive: &Archive) -> Result<()> {
        self.part.take_if(|_| archive.is_restoring());
        Ok(())
    }

    fn update(&mut self, matrix: &BlockMatrix) -> &BlockMatrix {
        let (pattern, hints) = (matrix.pattern(), &matrix.hints);
        self.part.take_if(|part| {
            part.hints.structure != hints.structure || part.slots() != matrix.slots()
        });
        let part = self.part.get_or_insert_with(|| {
            let places = (0..matrix.slots())
                .flat_map(|row| matrix.row(row).map(move |(column, _)| (row, column)));
            self.mirror =
                places.map(|(row, column)| pattern.find(column, row).unwrap_or(0) as u32).collect();
            matrix.clone()
        });
        if !part.hints.is_symmetric || part.hints.revision != hints.revision {
            part.hints.position.clone_from(&hints.position);
            let pairs = matrix.blocks().iter().zip(&self.mirror);
            for (out, (block, &mirror)) in part.parts_mut().1.iter_mut().zip(pairs) {
                *out = (block + matrix.blocks()[mirror as usize].transpose()) * 0.5;
            }
            let halves = matrix.transient().iter().flat_map(|&([row, column], block)| {
                [([row, column], block * 0.5), ([column, row], block.transpose() * 0.5)]
            });
            part.transient_mut().clear();
            part.transient_mut().extend(halves);
            part.hints.mass_weight = hints.mass_weight;
            part.hints.has_mass.clone_from(&hints.has_mass);
            (part.hints.is_symmetric, part.hints.revision) = (true, hints.revision);
        }
        part
    }
}
