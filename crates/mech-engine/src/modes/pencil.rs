//! The stiffness and the mass whose eigenpairs are sought.

use std::sync::Arc;

use mech_core::matrix::{BlockMatrix, Pattern, TransientBlock};
use mech_core::seam::UnknownKind;
use mech_core::{Couplings, Mat3, Vec3, vector};

/// `K` and `M` on one pattern. Their entries in constrained directions mean nothing.
pub(crate) struct Pencil {
    stiffness: BlockMatrix,
    mass: BlockMatrix,
    /// The projector onto the free directions of each slot that is constrained.
    projectors: Vec<(usize, Mat3)>,
}

impl Pencil {
    pub(crate) fn new([stiffness, mass]: [BlockMatrix; 2], projectors: Vec<(usize, Mat3)>) -> Self {
        Self { stiffness, mass, projectors }
    }

    /// Puts pencils along the diagonal of one, and adds the blocks of stiffness that join them.
    pub(crate) fn join(mut parts: Vec<Self>, links: &[TransientBlock]) -> Self {
        if let ([_], []) = (&parts[..], links) {
            return parts.remove(0);
        }
        let (mut stiffness, mut mass, mut projectors) = (links.to_vec(), Vec::new(), Vec::new());
        let mut hints = BlockMatrix::default().hints;
        for part in &parts {
            let (first, own) = (hints.position.len(), &part.stiffness.hints);
            let moved = |(place, block): TransientBlock| (place.map(|it| it + first as u32), block);
            stiffness.extend(blocks(&part.stiffness).map(moved));
            mass.extend(blocks(&part.mass).map(moved));
            projectors.extend(part.projectors.iter().map(|&(slot, free)| (first + slot, free)));
            hints.free_axes.extend(&own.free_axes);
            hints.position.extend(&own.position);
            hints.rotation_slots.extend(own.rotation_slots.iter().map(|it| it + first as u32));
            hints.kinds.extend(&own.kinds);
            hints.kinds.resize(hints.position.len(), UnknownKind::Motion);
        }
        if !parts.iter().any(Self::is_saddle_point) {
            hints.kinds.clear();
        }
        let mut couplings = Couplings::default();
        stiffness.iter().for_each(|(place, _)| couplings.add(place.map(|slot| slot as usize)));
        let pattern = Arc::new(Pattern::new(hints.position.len(), &couplings));
        let assemble = |blocks: Vec<TransientBlock>| {
            let mut matrix = BlockMatrix::new(Arc::clone(&pattern));
            matrix.hints = hints.clone();
            for ([row, column], block) in blocks {
                matrix.add_anywhere(row as usize, column as usize, block);
            }
            matrix
        };
        Self::new([stiffness, mass].map(assemble), projectors)
    }

    pub(crate) fn slots(&self) -> usize {
        self.mass.slots()
    }

    pub(super) fn is_saddle_point(&self) -> bool {
        self.stiffness.hints.is_saddle_point()
    }

    pub(super) fn project(&self, vector: &mut [Vec3]) {
        self.projectors.iter().for_each(|(slot, free)| vector[*slot] = free * vector[*slot]);
    }

    /// `M vector`, for a vector in the free directions.
    pub(super) fn momentum(&self, vector: &[Vec3]) -> Vec<Vec3> {
        self.product(&self.mass, vector)
    }

    /// `K vector`, likewise.
    pub(super) fn force(&self, vector: &[Vec3]) -> Vec<Vec3> {
        self.product(&self.stiffness, vector)
    }

    pub(super) fn product(&self, matrix: &BlockMatrix, vector: &[Vec3]) -> Vec<Vec3> {
        let mut out = vec![Vec3::zeros(); vector.len()];
        matrix.multiply(vector, &mut out);
        self.project(&mut out);
        out
    }

    /// The diagonals of `K` and `M`, in the free directions.
    pub(super) fn diagonals(&self) -> [Vec<Vec3>; 2] {
        [&self.stiffness, &self.mass].map(|matrix| {
            let own = |slot| matrix.blocks()[matrix.pattern().diagonal(slot)];
            let mut diagonal: Vec<_> = (0..self.slots()).map(|slot| own(slot).diagonal()).collect();
            for &(slot, free) in &self.projectors {
                diagonal[slot] = (free * own(slot) * free).diagonal();
            }
            diagonal
        })
    }

    /// The number of coordinates that have mass, which bounds the number of modes.
    pub(crate) fn massive_coordinates(&self) -> usize {
        self.diagonals()[1].iter().flatten().filter(|&&mass| mass > 0.0).count()
    }

    /// How far rounding may move `u^T K u / u^T M u`: by a unit in the last place of each term of `K`.
    pub(super) fn rounding(&self, u: &[Vec3]) -> f64 {
        let term = |([row, column], block): TransientBlock| {
            u[row as usize].abs().dot(&(block.abs() * u[column as usize].abs()))
        };
        f64::EPSILON * blocks(&self.stiffness).map(term).sum::<f64>()
            / vector::dot(u, &self.momentum(u)).abs()
    }

    /// The symmetric part of `K - shift M`, with `K`'s own entries in the constrained directions.
    pub(super) fn shifted(&self, shift: f64) -> BlockMatrix {
        let mut matrix = self.stiffness.clone();
        matrix.clear();
        let mut add = |([row, column], block): TransientBlock, weight: f64| {
            matrix.add_anywhere(row as usize, column as usize, block * (weight / 2.0));
            matrix.add_anywhere(column as usize, row as usize, block.transpose() * (weight / 2.0));
        };
        blocks(&self.stiffness).for_each(|block| add(block, 1.0));
        blocks(&self.mass).for_each(|block| add(block, -shift));
        for &(slot, free) in &self.projectors {
            let (own, held) = (self.mass.pattern().diagonal(slot), Mat3::identity() - free);
            add(([slot as u32; 2], held * self.mass.blocks()[own] * held), shift);
        }
        matrix.hints.is_symmetric = true;
        matrix
    }

    /// Whether the skew part of `K`, which the eigenpairs leave out, would move one by over a `share`.
    ///
    /// Between two modes it is `s = (u^T K v - v^T K u) / 2`. That moves their eigenvalues by about
    /// `s^2` over their distance, and by `s` at most.
    pub(crate) fn is_skewed(&self, modes: &[(f64, &[Vec3])], share: f64) -> bool {
        let forces: Vec<_> = modes.iter().map(|(_, shape)| self.force(shape)).collect();
        let highest = modes.iter().fold(0.0, |highest, (value, _)| value.abs().max(highest));
        (0..modes.len()).flat_map(|i| (0..i).map(move |j| (i, j))).any(|(i, j)| {
            let [(one, u), (other, v)] = [modes[i], modes[j]];
            let skew = (vector::dot(u, &forces[j]) - vector::dot(v, &forces[i])).abs() / 2.0;
            // Rigid modes have no size of their own to compare with.
            let size = one.abs().min(other.abs()).max(share * share * highest);
            size > 0.0 && skew * (skew / (one - other).abs()).min(1.0) > share * size
        })
    }
}

/// Each block of a matrix, with its row and its column.
pub(crate) fn blocks(matrix: &BlockMatrix) -> impl Iterator<Item = TransientBlock> {
    let row =
        |row| matrix.row(row).map(move |(column, &block)| ([row as u32, column as u32], block));
    (0..matrix.slots()).flat_map(row).chain(matrix.transient().iter().copied())
}
