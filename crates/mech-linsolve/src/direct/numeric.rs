//! The multifrontal factorisation, and the solves with it, in one precision.

use std::ops::Range;

use mech_core::{Archive, Mat3, Result, Vec3, parallel};

use super::front::{Pivots, Workspace};
use super::substitution::Substitution;
use super::symbolic::{Front, Subtree, Symbolic};
use super::tree::{PARTS, TRUNK};
use crate::real::{LANES, Real, unit_scale};

/// The factor of `S A S`, where the diagonal `S` gives it a unit diagonal whatever the units.
pub(super) struct Numeric<T> {
    /// `S`, by place.
    scale: Vec<Vec3>,
    /// Where each front's Schur complement waits, on the stack of its part.
    waiting_at: Vec<usize>,
    parts: [Numbers<T>; PARTS],
    branches: [Substitution<T>; 2],
}

/// The numbers of one part of the tree.
#[derive(Default)]
struct Numbers<T> {
    lower: Vec<T>,
    /// `None` for a symmetric matrix, where it equals `lower`.
    upper: Option<Vec<T>>,
    stack: Vec<[T; 3]>,
    workspace: Workspace<T>,
}

/// What all parts read while they factorise.
struct Input<'a> {
    symbolic: &'a Symbolic,
    blocks: &'a [Mat3],
    scale: &'a [Vec3],
    waiting_at: &'a [usize],
}

impl<T: Real> Numeric<T> {
    pub(super) fn new(symbolic: &Symbolic, is_symmetric: bool) -> Self {
        let mut waiting_at = vec![0; symbolic.fronts.len()];
        let parts = symbolic.parts.each_ref().map(|part| {
            // A vector load may run past the last column.
            let values = || vec![T::default(); part.len + LANES];
            let depth = lay_out_stack(symbolic, part, is_symmetric, &mut waiting_at);
            Numbers {
                lower: values(),
                upper: (!is_symmetric).then(values),
                stack: vec![[T::default(); 3]; depth],
                workspace: Workspace::new(part.height, is_symmetric),
            }
        });
        let branches = [(); 2].map(|()| Substitution::new(symbolic));
        Self { scale: vec![Vec3::zeros(); symbolic.slots.len()], waiting_at, parts, branches }
    }

    pub(super) fn factorize(&mut self, symbolic: &Symbolic, blocks: &[Mat3]) -> Pivots {
        let diagonals = symbolic.diagonal.iter().map(|&block| blocks[block as usize].diagonal());
        unit_diagonal_scale(diagonals, &mut self.scale);
        let input = Input { symbolic, blocks, scale: &self.scale, waiting_at: &self.waiting_at };
        let [left, right, trunk] = &mut self.parts;
        side_by_side(symbolic, [&mut *left, &mut *right], |part, numbers| {
            numbers.factorize(&input, part, [&[], &[]]);
        });
        trunk.factorize(&input, TRUNK, [&left.stack, &right.stack]);
        let parts = self.parts.iter().map(|part| part.workspace.pivots);
        parts.fold(Pivots::default(), |a, b| Pivots {
            least: a.least.min(b.least),
            has_null: a.has_null || b.has_null,
        })
    }

    /// Sets the free slots of `x` to `A^-1 b`.
    pub(super) fn solve(&mut self, symbolic: &Symbolic, b: &[Vec3], x: &mut [Vec3]) {
        let (scale, parts) = (&self.scale, &self.parts);
        let trunk = &symbolic.parts[TRUNK].places;
        let load = |places: Range<usize>, work: &mut Substitution<T>| {
            for place in places {
                work.set(place, b[symbolic.slots[place] as usize].component_mul(&scale[place]));
            }
        };
        let [main, other] = &mut self.branches;
        load(trunk.clone(), main);
        other.clear(trunk);
        side_by_side(symbolic, [&mut *main, &mut *other], |part, work| {
            load(symbolic.parts[part].places.clone(), work);
            work.forward(symbolic, part, &parts[part].lower);
        });
        main.add(other, trunk);
        main.forward(symbolic, TRUNK, &parts[TRUNK].lower);
        main.backward(symbolic, TRUNK, parts[TRUNK].upper());
        other.copy(main, trunk);
        side_by_side(symbolic, [&mut *main, &mut *other], |part, work| {
            work.backward(symbolic, part, parts[part].upper());
        });
        for (part, work) in symbolic.parts.iter().zip([&*main, &*other, &*main]) {
            for place in part.places.clone() {
                x[symbolic.slots[place] as usize] = work.get(place).component_mul(&scale[place]);
            }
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

/// Runs `work` on the two branches, if the tree has any.
fn side_by_side<W: Send>(
    symbolic: &Symbolic,
    [left, right]: [&mut W; 2],
    work: impl Fn(usize, &mut W) + Sync,
) {
    if !symbolic.parts[0].fronts.is_empty() {
        parallel::join(|| work(0, left), || work(1, right));
    }
}

/// `1 / sqrt|a_ii|`.
fn unit_diagonal_scale(diagonals: impl Iterator<Item = Vec3> + Clone, scale: &mut [Vec3]) {
    let largest = diagonals.clone().fold(0.0, |largest, diagonal| diagonal.amax().max(largest));
    for (diagonal, scale) in diagonals.zip(scale) {
        *scale = diagonal.map(|a| unit_scale(a, largest));
    }
}

/// Gives each Schur complement its place on the stack, and returns the stack's greatest depth.
fn lay_out_stack(
    symbolic: &Symbolic,
    part: &Subtree,
    is_symmetric: bool,
    at: &mut [usize],
) -> usize {
    let (mut top, mut depth) = (0, 0);
    for index in part.fronts.clone() {
        let front = &symbolic.fronts[index];
        let children = front.children.iter().filter(|child| part.fronts.contains(child));
        at[index] = children.map(|&child| at[child]).min().unwrap_or(top);
        let rows = front.below().len();
        top = at[index] + 3 * if is_symmetric { rows * (rows + 1) / 2 } else { rows * rows };
        depth = depth.max(top);
    }
    depth
}

impl<T: Real> Numbers<T> {
    fn upper(&self) -> &[T] {
        self.upper.as_ref().unwrap_or(&self.lower)
    }

    fn factorize(&mut self, input: &Input, part: usize, branch_stacks: [&[[T; 3]]; 2]) {
        let (symbolic, is_symmetric) = (input.symbolic, self.upper.is_none());
        self.workspace.pivots = Pivots::default();
        for index in symbolic.parts[part].fronts.clone() {
            let front = &symbolic.fronts[index];
            self.load_entries(input, front);
            for &index in &front.children {
                let child = &symbolic.fronts[index];
                let stack =
                    if child.part == part { &self.stack } else { branch_stacks[child.part] };
                let (rows, values) =
                    (&symbolic.in_parent[child.below()], &stack[input.waiting_at[index]..]);
                extend_add(&mut self.workspace, rows, values, is_symmetric);
            }
            for panel in &symbolic.panels[front.panels.clone()] {
                self.workspace.eliminate(
                    panel.rows.start - front.rows.start,
                    panel.width,
                    &mut self.lower[panel.offset..],
                    self.upper.as_mut().map(|upper| &mut upper[panel.offset..]),
                );
            }
            self.push_complement(front, input.waiting_at[index]);
        }
    }

    fn load_entries(&mut self, input: &Input, front: &Front) {
        let places = &input.symbolic.rows[front.rows.clone()];
        self.workspace.clear(places.len());
        let mut put = |block: u32, row: u32, column: u32| {
            let [left, right] = [row, column].map(|i| &input.scale[places[i as usize] as usize]);
            let block = &input.blocks[block as usize];
            for (j, entries) in self.workspace.columns(column as usize).into_iter().enumerate() {
                for i in 0..3 {
                    entries[row as usize][i] = T::narrow(block[(i, j)] * left[i] * right[j]);
                }
            }
        };
        for entry in &input.symbolic.entries[front.entries.clone()] {
            put(entry.block, entry.row, entry.column);
            if self.upper.is_some() {
                put(entry.mirror, entry.column, entry.row);
            }
        }
    }

    fn push_complement(&mut self, front: &Front, mut at: usize) {
        let height = front.rows.len();
        for column in front.width..height {
            let first = if self.upper.is_none() { column } else { front.width };
            for entries in self.workspace.columns(column) {
                self.stack[at..at + height - first].copy_from_slice(&entries[first..height]);
                at += height - first;
            }
        }
    }
}

/// Adds a child's Schur complement, whose block rows are `rows` of the front.
fn extend_add<T: Real>(
    front: &mut Workspace<T>,
    rows: &[u32],
    mut values: &[[T; 3]],
    is_symmetric: bool,
) {
    for (index, &column) in rows.iter().enumerate() {
        let rows = if is_symmetric { &rows[index..] } else { rows };
        for entries in front.columns(column as usize) {
            for (&row, value) in rows.iter().zip(values) {
                let entry = &mut entries[row as usize];
                *entry = [entry[0] + value[0], entry[1] + value[1], entry[2] + value[2]];
            }
            values = &values[rows.len()..];
        }
    }
}
