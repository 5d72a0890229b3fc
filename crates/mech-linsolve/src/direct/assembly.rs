//! The factorisation of one subtree: each front is assembled, eliminated and passed to its parent.

use mech_core::{Mat3, Vec3};

use super::front::Workspace;
use super::pivots::Pivot;
use super::symbolic::{Front, Subtree, Symbolic};
use crate::real::{LANES, Real};

/// The numbers of one [`Subtree`].
pub(super) struct Numbers<T> {
    pub(super) lower: Vec<T>,
    /// `None` for a symmetric matrix, where it equals `lower`.
    pub(super) upper: Option<Vec<T>>,
    /// The Schur complements that wait for their parents.
    stack: Vec<[T; 3]>,
}

/// What all subtrees read while they are factorised.
pub(super) struct Input<'a> {
    pub(super) symbolic: &'a Symbolic,
    pub(super) blocks: &'a [Mat3],
    /// The scaling, by place.
    pub(super) scale: &'a [Vec3],
    /// Where each front's Schur complement waits, on the stack of its subtree.
    pub(super) waiting_at: &'a [usize],
}

impl<T: Real> Numbers<T> {
    /// Also gives each Schur complement of the subtree its place on the stack, in `at`.
    pub(super) fn new(
        symbolic: &Symbolic,
        part: &Subtree,
        is_symmetric: bool,
        at: &mut [usize],
    ) -> Self {
        let (mut top, mut depth) = (0, 0);
        for index in part.fronts.clone() {
            let front = &symbolic.fronts[index];
            let children = front.children.iter().filter(|child| part.fronts.contains(child));
            at[index] = children.map(|&child| at[child]).min().unwrap_or(top);
            let rows = front.below().len();
            top = at[index] + 3 * if is_symmetric { rows * (rows + 1) / 2 } else { rows * rows };
            depth = depth.max(top);
        }
        // A vector load may run past the last column.
        let values = || vec![T::default(); part.len + LANES];
        Self {
            lower: values(),
            upper: (!is_symmetric).then(values),
            stack: vec![[T::default(); 3]; depth],
        }
    }

    pub(super) fn upper(&self) -> &[T] {
        self.upper.as_ref().unwrap_or(&self.lower)
    }

    /// Factorises subtree number `part`, given those `below` it and the `pivots` of its places.
    pub(super) fn factorize(
        &mut self,
        input: &Input,
        part: usize,
        below: &[Self],
        workspace: &mut Workspace<T>,
        mut pivots: &mut [[Pivot; 3]],
    ) {
        let (symbolic, is_symmetric) = (input.symbolic, self.upper.is_none());
        for index in symbolic.parts[part].fronts.clone() {
            let front = &symbolic.fronts[index];
            load_entries(workspace, input, front, is_symmetric);
            for &index in &front.children {
                let child = &symbolic.fronts[index];
                let owner = if child.part == part {
                    &*self
                } else {
                    &below[below.len() + child.part - part]
                };
                let (rows, values) =
                    (&symbolic.in_parent[child.below()], &owner.stack[input.waiting_at[index]..]);
                extend_add(workspace, rows, values, is_symmetric);
            }
            for panel in &symbolic.panels[front.panels.clone()] {
                workspace.eliminate(
                    panel.rows.start - front.rows.start,
                    pivots.split_off_mut(..panel.width).unwrap_or_default(),
                    &mut self.lower[panel.offset..],
                    self.upper.as_mut().map(|upper| &mut upper[panel.offset..]),
                );
            }
            self.push_complement(workspace, front, input.waiting_at[index]);
        }
    }

    fn push_complement(&mut self, workspace: &mut Workspace<T>, front: &Front, mut at: usize) {
        let height = front.rows.len();
        for column in front.width..height {
            let first = if self.upper.is_none() { column } else { front.width };
            for entries in workspace.columns(column) {
                self.stack[at..at + height - first].copy_from_slice(&entries[first..height]);
                at += height - first;
            }
        }
    }
}

/// Starts a front with its blocks of the scaled matrix.
fn load_entries<T: Real>(
    workspace: &mut Workspace<T>,
    input: &Input,
    front: &Front,
    is_symmetric: bool,
) {
    let places = &input.symbolic.rows[front.rows.clone()];
    workspace.clear(places.len());
    let mut put = |block: &Mat3, row: u32, column: u32| {
        let [left, right] = [row, column].map(|i| &input.scale[places[i as usize] as usize]);
        for (j, entries) in workspace.columns(column as usize).into_iter().enumerate() {
            entries[row as usize] =
                [0, 1, 2].map(|i| T::narrow(block[(i, j)] * left[i] * right[j]));
        }
    };
    for entry in &input.symbolic.entries[front.entries.clone()] {
        // The mirrors of a column lie side by side in the matrix, so they are the quicker to read.
        let mirror = &input.blocks[entry.mirror as usize];
        if is_symmetric {
            put(&mirror.transpose(), entry.row, entry.column);
        } else {
            put(&input.blocks[entry.block as usize], entry.row, entry.column);
            put(mirror, entry.column, entry.row);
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
