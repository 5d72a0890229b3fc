//! What a linear solver may know about a matrix besides its entries.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::Vec3;
use crate::seam::UnknownKind;

/// The numbers that a matrix gives itself. A maker that counts its own revisions never reaches them.
const AUTOMATIC: Range<u64> = 1 << 62..1 << 63;

/// What a linear solver may know about a matrix besides its entries.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Hints {
    /// Whether the matrix is symmetric, to rounding.
    pub is_symmetric: bool,
    /// Changes whenever the entries do.
    ///
    /// A new matrix has a number that no other has, and takes another whenever it is written to. A
    /// maker that sets a small number of its own must then change that itself.
    pub revision: u64,
    /// Changes whenever the pattern or `free_axes` does, so that symbolic work must be redone.
    pub structure: u64,
    /// For each slot, the axes that are not wholly constrained.
    pub free_axes: Vec<[bool; 3]>,
    /// Where each slot is, from which the rigid-body modes follow; zero for a rotation.
    pub position: Vec<Vec3>,
    /// The slots that are rotations.
    pub rotation_slots: Vec<u32>,
    /// What each slot stands for. It is empty if all are motion, so that a stable tangent is definite.
    ///
    /// Otherwise the matrix is a saddle point: the block of the algebraic unknowns is negative
    /// semidefinite, often zero, and their `position` is no place.
    #[doc(hidden)]
    pub kinds: Vec<UnknownKind>,
    /// Whether a force field gave less than its true derivatives, although those were asked for.
    #[doc(hidden)]
    pub is_approximate: bool,
    /// The weight of the mass in the matrix. It is 0 in statics.
    #[doc(hidden)]
    pub mass_weight: f64,
    /// Whether each slot has mass; empty if that is not known.
    #[doc(hidden)]
    pub has_mass: Vec<bool>,
}

impl Hints {
    pub(super) fn new(slots: usize) -> Self {
        let (free_axes, position) = (vec![[true; 3]; slots], vec![Vec3::zeros(); slots]);
        let number = unique_number();
        Self { revision: number, structure: number, free_axes, position, ..Self::default() }
    }

    /// Whether the matrix has algebraic unknowns.
    #[doc(hidden)]
    #[inline]
    pub fn is_saddle_point(&self) -> bool {
        !self.kinds.is_empty()
    }

    /// Whether a slot holds algebraic unknowns.
    #[doc(hidden)]
    #[inline]
    pub fn is_algebraic(&self, slot: usize) -> bool {
        self.kinds.get(slot).is_some_and(|&kind| kind != UnknownKind::Motion)
    }

    #[inline]
    pub(super) fn note_change(&mut self) {
        if AUTOMATIC.contains(&self.revision) {
            self.revision = unique_number();
        }
    }
}

/// Solvers only compare these numbers, so results do not depend on them. They start at random, since
/// a solver may be restored from another process, and lie far apart, since a maker may count up from one.
fn unique_number() -> u64 {
    static NEXT: LazyLock<AtomicU64> = LazyLock::new(|| RandomState::new().hash_one(0).into());
    AUTOMATIC.start + NEXT.fetch_add((1 << 32) + 1, Ordering::Relaxed) % AUTOMATIC.start
}
