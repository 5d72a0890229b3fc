//! The pivots of a factorisation, and what they tell of the matrix.

use mech_core::{Archive, Persist, Result};

use crate::tuning;

/// One pivot of the scaled matrix.
#[derive(Clone, Copy, Default)]
pub(super) struct Pivot {
    /// Set before the factorisation: a pivot of a smaller magnitude is held.
    pub(super) floor: f64,
    /// The error that rounding may have left in it, where that has been estimated.
    pub(super) noise: f64,
    pub(super) value: f64,
    /// Whether 1 took its place, as if a spring held that direction.
    pub(super) is_held: bool,
}

/// What the pivots of the free unknowns come to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Summary {
    /// The least pivot, with those of algebraic unknowns negated. It is NaN if any is.
    pub(crate) least: f64,
    /// The negative pivots beyond one for each algebraic unknown.
    pub(crate) negative: usize,
    /// The pivots of motion, and of algebraic unknowns, that were held.
    pub(crate) held: [usize; 2],
    /// The slot of a held pivot of motion.
    pub(crate) held_slot: Option<u32>,
    /// The slot of a pivot that was used although rounding leaves it few digits.
    pub(crate) doubtful_slot: Option<u32>,
    /// Whether a pivot was held for want of row exchanges, and not because the matrix is singular.
    pub(crate) has_breakdown: bool,
}

impl Summary {
    pub(crate) fn has_held(&self) -> bool {
        self.held != [0; 2]
    }
}

impl Persist for Summary {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.least)?;
        archive.item(&mut self.negative)?;
        archive.item(&mut self.held)?;
        archive.item(&mut self.held_slot)?;
        archive.item(&mut self.doubtful_slot)?;
        archive.item(&mut self.has_breakdown)
    }
}

/// Inverts a block by Gauss-Jordan elimination, and records its three `pivots`.
///
/// If the factor `must_be_definite`, negative pivots are held too.
pub(super) fn invert(
    mut a: [[f64; 3]; 3],
    pivots: &mut [Pivot; 3],
    must_be_definite: bool,
) -> [[f64; 3]; 3] {
    for (k, pivot) in pivots.iter_mut().enumerate() {
        pivot.value = std::mem::replace(&mut a[k][k], 1.0);
        pivot.is_held = pivot.value.abs() < pivot.floor || must_be_definite && pivot.value < 0.0;
        let reciprocal = match pivot.is_held {
            // A spring in its place would let the entries grow without bound, so the unknown is dropped.
            true if pivot.value < -tuning::DROPPED_PIVOT => 0.0,
            true => 1.0,
            false => pivot.value.recip(),
        };
        a[k] = a[k].map(|v| v * reciprocal);
        for i in [(k + 1) % 3, (k + 2) % 3] {
            let factor = std::mem::take(&mut a[i][k]);
            (0..3).for_each(|j| a[i][j] -= factor * a[k][j]);
        }
    }
    a
}
