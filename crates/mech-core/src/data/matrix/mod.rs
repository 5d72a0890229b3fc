//! Sparse matrices of 3x3 blocks, one row and one column for each slot.

mod pattern;
mod product;

use std::sync::Arc;

pub use pattern::Pattern;

use crate::{Mat3, Vec3, parallel};

/// A square sparse matrix of 3x3 blocks, with both triangles stored.
///
/// In a stack's tangent, the rows and columns of constrained directions are zero but for a
/// positive diagonal, and a right-hand side is zero there. So a solver may drop them or keep them.
#[derive(Clone, Debug, Default)]
pub struct BlockMatrix {
    pattern: Arc<Pattern>,
    blocks: Vec<Mat3>,
    /// What its maker tells a solver about it.
    pub hints: Hints,
}

/// What a linear solver may know about a matrix besides its entries.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Hints {
    /// Whether the matrix is symmetric, to rounding.
    pub is_symmetric: bool,
    /// Changes whenever the entries do.
    pub revision: u64,
    /// Changes whenever the pattern or `free_axes` does, so that symbolic work must be redone.
    pub structure: u64,
    /// For each slot, the axes that are not wholly constrained.
    pub free_axes: Vec<[bool; 3]>,
    /// Where each slot is, from which the rigid-body modes follow; zero for a rotation.
    pub position: Vec<Vec3>,
    /// The slots that are rotations.
    pub rotation_slots: Vec<u32>,
}

impl BlockMatrix {
    /// A matrix of zeros with every axis free.
    pub fn new(pattern: Arc<Pattern>) -> Self {
        let hints = Hints {
            free_axes: vec![[true; 3]; pattern.slots()],
            position: vec![Vec3::zeros(); pattern.slots()],
            ..Hints::default()
        };
        Self { blocks: vec![Mat3::zeros(); pattern.columns().len()], pattern, hints }
    }

    /// The number of block rows.
    #[inline]
    pub fn slots(&self) -> usize {
        self.pattern.slots()
    }

    /// Which blocks it has.
    #[inline]
    pub fn pattern(&self) -> &Arc<Pattern> {
        &self.pattern
    }

    /// The blocks, in the order of the pattern.
    #[inline]
    pub fn blocks(&self) -> &[Mat3] {
        &self.blocks
    }

    /// The pattern, and the blocks to write.
    #[inline]
    pub fn parts_mut(&mut self) -> (&Pattern, &mut [Mat3]) {
        (&self.pattern, &mut self.blocks)
    }

    /// The columns and blocks of one row.
    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, &Mat3)> {
        let blocks = self.pattern.row(row);
        let columns = self.pattern.columns()[blocks.clone()].iter().map(|&column| column as usize);
        columns.zip(&self.blocks[blocks])
    }

    /// Sets every entry to zero.
    #[inline]
    pub fn clear(&mut self) {
        parallel::for_chunks(&mut self.blocks, 8192, |_, blocks| {
            blocks.iter_mut().for_each(|block| block.as_mut_slice().fill(0.0));
        });
    }
}
