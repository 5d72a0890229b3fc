//! The factorisation and the solves in one precision, with the branches of the tree side by side.

use mech_core::{Archive, Mat3, Result, Vec3, parallel};

use super::assembly::{Input, Numbers};
use super::front::Workspace;
use super::pivots::Pivot;
use super::substitution::Substitution;
use super::symbolic::Symbolic;
use crate::real::Real;

/// The factor of `S A S`, for a diagonal scaling `S`.
pub(super) struct Numeric<T> {
    /// `S`, by place.
    scale: Vec<Vec3>,
    waiting_at: Vec<usize>,
    parts: Vec<Numbers<T>>,
    /// One of each for every leaf of the tree of subtrees.
    workspaces: Vec<Workspace<T>>,
    vectors: Vec<Substitution<T>>,
}

impl<T: Real> Numeric<T> {
    pub(super) fn new(symbolic: &Symbolic, is_symmetric: bool) -> Self {
        let mut waiting_at = vec![0; symbolic.fronts.len()];
        let numbers = |part| Numbers::new(symbolic, part, is_symmetric, &mut waiting_at);
        let parts = symbolic.parts.iter().map(numbers).collect();
        let workers = 0..symbolic.parts.iter().filter(|part| part.left.is_none()).count();
        let workspace = |worker| {
            let own = symbolic.parts.iter().filter(|part| part.worker == worker);
            Workspace::new(own.map(|part| part.height).max().unwrap_or(0), is_symmetric)
        };
        Self {
            scale: vec![Vec3::zeros(); symbolic.slots.len()],
            waiting_at,
            parts,
            workspaces: workers.clone().map(workspace).collect(),
            vectors: workers.map(|_| Substitution::new(symbolic)).collect(),
        }
    }

    /// Takes `S` by node, and records the `pivots` by place.
    pub(super) fn factorize(
        &mut self,
        symbolic: &Symbolic,
        blocks: &[Mat3],
        scale: &[Vec3],
        pivots: &mut [[Pivot; 3]],
        must_be_definite: bool,
    ) {
        self.scale.iter_mut().zip(&symbolic.order).for_each(|(s, &node)| *s = scale[node as usize]);
        self.workspaces.iter_mut().for_each(|it| it.must_be_definite = must_be_definite);
        let input = Input { symbolic, blocks, scale: &self.scale, waiting_at: &self.waiting_at };
        factorize(&input, self.parts.len() - 1, &mut self.parts, &mut self.workspaces, pivots);
    }

    /// Sets the free slots of `x` to `A^-1 b`.
    pub(super) fn solve(&mut self, symbolic: &Symbolic, b: &[Vec3], x: &mut [Vec3]) {
        let (scale, slot) =
            (std::mem::take(&mut self.scale), |place| symbolic.slots[place] as usize);
        self.solve_scaled(
            symbolic,
            &|place| b[slot(place)].component_mul(&scale[place]),
            |place, y| {
                x[slot(place)] = y.component_mul(&scale[place]);
            },
        );
        self.scale = scale;
    }

    /// Solves with `S A S` for the `load` on each place, and gives each place's answer to `store`.
    pub(super) fn solve_scaled(
        &mut self,
        symbolic: &Symbolic,
        load: &(impl Fn(usize) -> Vec3 + Sync),
        mut store: impl FnMut(usize, Vec3),
    ) {
        let root = self.parts.len() - 1;
        forward(symbolic, root, &self.parts, &mut self.vectors, load);
        backward(symbolic, root, &self.parts, &mut self.vectors);
        for part in &symbolic.parts {
            let vector = &self.vectors[part.worker];
            part.places.clone().for_each(|place| store(place, vector.get(place)));
        }
    }

    pub(super) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(self.scale.as_mut_slice())?;
        let parts = self.parts.iter_mut();
        let mut values =
            parts.flat_map(|part| [Some(&mut part.lower), part.upper.as_mut()]).flatten();
        values.try_for_each(|values| archive.item(values.as_mut_slice()))
    }
}

/// Factorises subtree `index` after its branches. The slices hold what belongs to all of those.
fn factorize<T: Real>(
    input: &Input,
    index: usize,
    numbers: &mut [Numbers<T>],
    workspaces: &mut [Workspace<T>],
    pivots: &mut [[Pivot; 3]],
) {
    let (parts, part) = (&input.symbolic.parts, &input.symbolic.parts[index]);
    let [below @ .., own] = numbers else { return };
    let (earlier, own_pivots) = pivots.split_at_mut(pivots.len() - part.places.len());
    if let Some(left) = part.left {
        let right = index - 1;
        let numbers = below.split_at_mut(below.len() - (right - left));
        let workspaces = workspaces.split_at_mut(parts[right].worker - part.worker);
        let pivots =
            earlier.split_at_mut(earlier.len() - (part.places.start - parts[left].places.end));
        parallel::join(
            || factorize(input, left, numbers.0, workspaces.0, pivots.0),
            || factorize(input, right, numbers.1, workspaces.1, pivots.1),
        );
    }
    own.factorize(input, index, below, &mut workspaces[0], own_pivots);
}

/// Forward substitution up to subtree `index`. What it passes on is added to the first of `vectors`.
fn forward<T: Real>(
    symbolic: &Symbolic,
    index: usize,
    numbers: &[Numbers<T>],
    vectors: &mut [Substitution<T>],
    load: &(impl Fn(usize) -> Vec3 + Sync),
) {
    let (part, main) = (&symbolic.parts[index], &mut vectors[0]);
    part.places.clone().for_each(|place| main.set(place, load(place)));
    if let Some(left) = part.left {
        let right = &symbolic.parts[index - 1];
        let (ours, theirs) = vectors.split_at_mut(right.worker - part.worker);
        theirs[0].clear(&right.boundary);
        parallel::join(
            || forward(symbolic, left, numbers, ours, load),
            || forward(symbolic, index - 1, numbers, theirs, load),
        );
        ours[0].add(&theirs[0], &right.boundary);
    }
    vectors[0].forward(symbolic, index, &numbers[index].lower);
}

/// Backward substitution from subtree `index` down. The first of `vectors` has the unknowns above it.
fn backward<T: Real>(
    symbolic: &Symbolic,
    index: usize,
    numbers: &[Numbers<T>],
    vectors: &mut [Substitution<T>],
) {
    let part = &symbolic.parts[index];
    vectors[0].backward(symbolic, index, numbers[index].upper());
    if let Some(left) = part.left {
        let right = &symbolic.parts[index - 1];
        let (ours, theirs) = vectors.split_at_mut(right.worker - part.worker);
        theirs[0].copy(&ours[0], &right.boundary);
        parallel::join(
            || backward(symbolic, left, numbers, ours),
            || backward(symbolic, index - 1, numbers, theirs),
        );
    }
}
