//! Levenberg's shift, which gives a direction where the tangent is singular.
//!
//! Levenberg, "A method for the solution of certain non-linear problems in least squares", Quarterly
//! of Applied Mathematics 2, 1944.

use mech_core::matrix::BlockMatrix;
use mech_core::{Archive, Mat3, Persist, Result};

/// What is added to each diagonal block, as a fraction of its size. It is a convention: it
/// shapes only the first moves, and the root does not depend on it.
const SHIFT: f64 = 1e-2;

/// Makes stiffened copies of a tangent.
///
/// A slack spring has no stiffness across itself, but gains some as soon as a load has moved it.
#[derive(Default)]
pub(crate) struct Regularizer {
    copies: u64,
}

impl Regularizer {
    /// A copy of `tangent` in which every direction has some stiffness.
    #[cold]
    pub(crate) fn stiffen(&mut self, tangent: &BlockMatrix) -> BlockMatrix {
        let mut copy = tangent.clone();
        // Counting down, these revisions never meet the tangent's own.
        copy.hints.revision = u64::MAX - 1 - self.copies;
        self.copies += 1;
        let (pattern, blocks) = copy.parts_mut();
        let motion = (0..pattern.slots()).filter(|&slot| !tangent.hints.is_algebraic(slot));
        for own in motion.map(|slot| pattern.diagonal(slot)) {
            let size = blocks[own].amax();
            blocks[own] += Mat3::identity() * (SHIFT * size);
        }
        copy
    }
}

impl Persist for Regularizer {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.copies)
    }
}
