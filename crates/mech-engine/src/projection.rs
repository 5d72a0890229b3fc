//! The directions that constraints leave free, and their effect on vectors and matrices.

use std::collections::BTreeMap;

use mech_core::matrix::BlockMatrix;
use mech_core::seam::UnknownKind;
use mech_core::{Mat3, Restrictions, Vec3};

/// The orthogonal projector `P` onto the free directions, for each slot where it is not the identity.
#[derive(Default, PartialEq)]
pub(crate) struct Projection {
    fixed: Vec<usize>,
    partial: Vec<(usize, Mat3)>,
}

impl Projection {
    /// Restrictions on slots past `slots`, which are not independent, are left out.
    pub(crate) fn new(restrictions: impl Iterator<Item = (usize, Vec3)>, slots: usize) -> Self {
        let mut projectors = BTreeMap::new();
        for (slot, direction) in restrictions.filter(|&(slot, _)| slot < slots) {
            let projector = projectors.entry(slot).or_insert_with(Mat3::identity);
            let still_free = *projector * direction;
            if still_free.norm() > 1e-9 * direction.norm() {
                let unit = still_free.normalize();
                *projector -= unit * unit.transpose();
            }
        }
        let (fixed, partial): (Vec<_>, _) =
            projectors.into_iter().partition(|(_, p)| p.trace() < 0.5);
        Self { fixed: fixed.into_iter().map(|(slot, _)| slot).collect(), partial }
    }

    /// The projection of one constraint alone.
    pub(crate) fn of(restrictions: &Restrictions, slots: usize) -> Self {
        Self::new(restrictions.iter(), slots)
    }

    #[inline]
    pub(crate) fn apply(&self, vector: &mut [Vec3]) {
        self.fixed.iter().for_each(|&slot| vector[slot] = Vec3::zeros());
        self.partial.iter().for_each(|(slot, projector)| vector[*slot] = projector * vector[*slot]);
    }

    pub(crate) fn projectors(&self) -> impl Iterator<Item = (usize, Mat3)> {
        self.fixed.iter().map(|&slot| (slot, Mat3::zeros())).chain(self.partial.iter().copied())
    }

    /// The projector of one slot.
    pub(crate) fn projector(&self, slot: usize) -> Mat3 {
        if self.fixed.binary_search(&slot).is_ok() {
            return Mat3::zeros();
        }
        let found = self.partial.binary_search_by_key(&slot, |&(slot, _)| slot);
        found.map_or_else(|_| Mat3::identity(), |at| self.partial[at].1)
    }

    /// `A` becomes `P A P + s (I - P)`, where `s` is the size of each diagonal block.
    #[inline]
    pub(crate) fn constrain(&self, matrix: &mut BlockMatrix) {
        for ([row, column], block) in matrix.transient_mut() {
            *block = self.projector(*row as usize) * *block * self.projector(*column as usize);
        }
        // An algebraic slot is held only in the axes that it does not use, which are zero already.
        let first_algebraic = matrix.hints.kinds.partition_point(|&it| it == UnknownKind::Motion);
        let first_algebraic =
            if matrix.hints.is_saddle_point() { first_algebraic } else { usize::MAX };
        let (pattern, blocks) = matrix.parts_mut();
        let mut constrain = |slot: usize, projector: Option<&Mat3>| {
            let own = pattern.diagonal(slot);
            let size = blocks[own].diagonal().amax();
            for index in if slot < first_algebraic { pattern.row(slot) } else { own..own + 1 } {
                let mirror = pattern.find(pattern.columns()[index] as usize, slot).unwrap_or(index);
                blocks[index] = projector.map_or_else(Mat3::zeros, |p| p * blocks[index]);
                blocks[mirror] = projector.map_or_else(Mat3::zeros, |p| blocks[mirror] * p);
            }
            let held = projector.map_or_else(Mat3::identity, |p| Mat3::identity() - p);
            blocks[own] += held * if size > 0.0 { size } else { 1.0 };
        };
        self.fixed.iter().for_each(|&slot| constrain(slot, None));
        self.partial.iter().for_each(|(slot, projector)| constrain(*slot, Some(projector)));
    }

    pub(crate) fn mark_free_axes(&self, free_axes: &mut [[bool; 3]]) {
        free_axes.fill([true; 3]);
        for (slot, projector) in self.projectors() {
            free_axes[slot] = [0, 1, 2].map(|axis| projector[(axis, axis)] > 1e-24);
        }
    }
}
