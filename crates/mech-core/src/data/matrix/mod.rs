//! Sparse matrices of 3x3 blocks, one row and one column for each slot.

mod hints;
mod pattern;
mod product;

use std::sync::Arc;

pub use hints::Hints;
pub use pattern::Pattern;

use crate::{Mat3, parallel};

/// A square sparse matrix of 3x3 blocks, with both triangles stored.
///
/// In a stack's tangent, the rows and columns of constrained directions are zero but for a
/// positive diagonal, and a right-hand side is zero there. So a solver may drop them or keep them.
#[derive(Clone, Debug, Default)]
pub struct BlockMatrix {
    pattern: Arc<Pattern>,
    blocks: Vec<Mat3>,
    transient: Vec<TransientBlock>,
    /// What its maker tells a solver about it.
    pub hints: Hints,
}

/// A block outside the pattern, with its row and its column. Several may have the same place, and add up.
#[doc(hidden)]
pub type TransientBlock = ([u32; 2], Mat3);

impl BlockMatrix {
    /// A matrix of zeros with every axis free.
    pub fn new(pattern: Arc<Pattern>) -> Self {
        let blocks = vec![Mat3::zeros(); pattern.columns().len()];
        Self { hints: Hints::new(pattern.slots()), blocks, transient: Vec::new(), pattern }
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
        self.hints.note_change();
        (&self.pattern, &mut self.blocks)
    }

    /// The blocks that lie outside the pattern. They come and go with no change of
    /// [`structure`](Hints::structure), and [`multiply`](Self::multiply) includes them.
    #[doc(hidden)]
    #[inline]
    pub fn transient(&self) -> &[TransientBlock] {
        &self.transient
    }

    /// Those blocks, to write.
    #[doc(hidden)]
    #[inline]
    pub fn transient_mut(&mut self) -> &mut Vec<TransientBlock> {
        self.hints.note_change();
        &mut self.transient
    }

    /// Adds a block to the pattern's, if that has the place, and otherwise to the transient ones.
    #[doc(hidden)]
    #[inline]
    pub fn add_anywhere(&mut self, row: usize, column: usize, block: Mat3) {
        match self.pattern.find(row, column) {
            Some(index) => self.parts_mut().1[index] += block,
            None => self.transient_mut().push(([row as u32, column as u32], block)),
        }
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
        self.transient_mut().clear();
        parallel::for_chunks(&mut self.blocks, 8192, |_, blocks| {
            blocks.iter_mut().for_each(|block| block.as_mut_slice().fill(0.0));
        });
    }
}
