//! The mapped and held slots of a stack, which follow its independent ones.
//!
//! Fields and masses work on all slots alike. Motion is pushed down the mappings through their
//! Jacobians `J`; forces are pulled back as `J^T f`, and matrices as `J^T A J`.

use std::sync::Arc;

use mech_core::matrix::{BlockMatrix, Pattern};
use mech_core::{Body, Couplings, Mapping, Mat3, Poses, State, Tangent, Vec3};

use crate::layout::{Layout, Role};

struct MappedBody {
    input: Body,
    output: Body,
    mapping: Arc<dyn Mapping>,
    /// The blocks of `J` as the mapping lists them: output slot, input slot, value.
    jacobian: Vec<(usize, usize, Mat3)>,
    /// Their indices, sorted by output slot.
    by_output: Vec<usize>,
}

pub(crate) struct MappingChain {
    independent: usize,
    mapped: Vec<MappedBody>,
    /// The rows of the Jacobian of all slots by the independent ones, for the slots past those.
    row_starts: Vec<usize>,
    rows: Vec<(usize, Mat3)>,
}

impl MappedBody {
    fn differentiate(&mut self, state: &State) {
        let (to, from) = (self.output.slots().start, self.input.slots().start);
        self.jacobian.clear();
        self.mapping.jacobian(self.input.poses_in(state), &mut |row, column, block| {
            self.jacobian.push((to + row, from + column, block));
        });
    }

    fn add_stiffness(&self, whole: &State, force: &[Vec3], tangent: &mut Tangent) {
        let (first, kind, weight) = (self.input.slots().start, tangent.kind, tangent.by_position);
        self.mapping.geometric_stiffness(
            self.input.poses_in(whole),
            &force[self.output.slots()],
            kind,
            &mut |row, column, block| tangent.add(first + row, first + column, block * weight),
        );
    }

    fn push(&self, vector: &mut [Vec3]) {
        vector[self.output.slots()].fill(Vec3::zeros());
        for (to, from, block) in &self.jacobian {
            let share = block * vector[*from];
            vector[*to] += share;
        }
    }
}

impl MappingChain {
    pub(super) fn new(layout: &Layout, initial: &State) -> Self {
        let mapped = layout.members.iter().filter_map(|member| {
            let Role::Mapped { input, mapping } = member.role.clone() else { return None };
            let output = member.body.clone();
            let mut body =
                MappedBody { input, output, mapping, jacobian: Vec::new(), by_output: Vec::new() };
            body.differentiate(initial);
            body.by_output.extend(0..body.jacobian.len());
            body.by_output.sort_by_key(|&entry| body.jacobian[entry].0);
            Some(body)
        });
        let independent = layout.independent_slots();
        let mut this = Self {
            independent,
            mapped: mapped.collect(),
            row_starts: Vec::new(),
            rows: Vec::new(),
        };
        this.compose(initial.slots());
        this
    }

    pub(super) fn is_linear(&self) -> bool {
        self.mapped.iter().all(|body| body.mapping.is_linear())
    }

    /// The slots that mappings read.
    pub(super) fn inputs(&self) -> impl Iterator<Item = usize> {
        self.mapped.iter().flat_map(|body| &body.jacobian).map(|&(_, input, _)| input)
    }

    /// Copies `state` into the start of `whole`, and lets the mapped slots follow.
    pub(super) fn follow(&mut self, state: &State, whole: &mut State) {
        whole.time = state.time;
        whole.position[..self.independent].copy_from_slice(&state.position);
        whole.velocity[..self.independent].copy_from_slice(&state.velocity);
        whole.orientation[..state.orientation.len()].copy_from_slice(&state.orientation);
        for body in &mut self.mapped {
            let (earlier, positions) = whole.position.split_at_mut(body.output.slots().start);
            let (earlier_turns, turns) =
                whole.orientation.split_at_mut(body.output.orientation_indices().start);
            let input = Poses::new(
                &earlier[body.input.translations()],
                &earlier_turns[body.input.orientation_indices()],
            );
            body.mapping.apply(
                input,
                &mut positions[..body.output.len()],
                &mut turns[..body.output.orientation.len()],
            );
            if !body.mapping.is_linear() {
                body.differentiate(whole);
            }
            body.push(&mut whole.velocity);
        }
    }

    /// `whole = J vector`, at the state that was followed last.
    pub(super) fn push(&self, vector: &[Vec3], whole: &mut [Vec3]) {
        whole[..self.independent].copy_from_slice(vector);
        whole[self.independent..].fill(Vec3::zeros());
        self.mapped.iter().for_each(|body| body.push(whole));
    }

    /// Adds the force on each mapped slot to the slots that it follows.
    pub(super) fn pull(&self, whole: &mut [Vec3]) {
        for (from, to, block) in self.mapped.iter().rev().flat_map(|body| &body.jacobian) {
            let share = block.tr_mul(&whole[*from]);
            whole[*to] += share;
        }
    }

    /// Adds how the pulled-back `force` changes as the Jacobians do.
    pub(super) fn add_geometric_stiffness(
        &self,
        whole: &State,
        force: &[Vec3],
        tangent: &mut Tangent,
    ) {
        self.mapped.iter().for_each(|body| body.add_stiffness(whole, force, tangent));
    }

    pub(super) fn is_damped(&self) -> bool {
        self.mapped.iter().any(|body| body.mapping.quirks().is_damped)
    }

    /// Adds that part of the geometric stiffness which Rayleigh damping counts.
    pub(super) fn add_damped_stiffness(
        &self,
        whole: &State,
        force: &[Vec3],
        tangent: &mut Tangent,
    ) {
        let damped = self.mapped.iter().filter(|body| body.mapping.quirks().is_damped);
        damped.for_each(|body| body.add_stiffness(whole, force, tangent));
    }

    /// Declares the blocks of the geometric stiffness.
    pub(super) fn couplings(&self, couplings: &mut Couplings) {
        for body in self.mapped.iter().filter(|body| !body.mapping.is_linear()) {
            for row in body.by_output.chunk_by(|&a, &b| body.jacobian[a].0 == body.jacobian[b].0) {
                couplings.add(row.iter().map(|&entry| body.jacobian[entry].1));
            }
        }
    }

    /// The pattern of `J^T A J`, given that of `A`.
    pub(super) fn reduced_pattern(&self, whole: &Pattern) -> Pattern {
        let mut couplings = Couplings::default();
        for row in 0..whole.slots() {
            let upper = whole.columns()[whole.row(row)]
                .iter()
                .map(|&column| column as usize)
                .filter(|&c| c >= row);
            upper.for_each(|column| {
                couplings.add(self.row(row).chain(self.row(column)).map(|(slot, _)| slot))
            });
        }
        Pattern::new(self.independent, &couplings)
    }

    /// `reduced = J^T whole J`.
    pub(super) fn reduce(&mut self, whole: &BlockMatrix, reduced: &mut BlockMatrix) {
        if !self.is_linear() {
            self.compose(whole.slots());
        }
        reduced.clear();
        let (pattern, blocks) = reduced.parts_mut();
        let mut add = |row, column, block| {
            pattern.find(row, column).into_iter().for_each(|at| blocks[at] += block)
        };
        for row in 0..whole.slots() {
            for (column, block) in whole.row(row) {
                if row.max(column) < self.independent {
                    add(row, column, *block);
                } else if *block != Mat3::zeros() {
                    for (i, left) in self.row(row) {
                        let half = left.tr_mul(block);
                        self.row(column).for_each(|(j, right)| add(i, j, half * right));
                    }
                }
            }
        }
        for ([row, column], block) in whole.transient() {
            for (i, left) in self.row(*row as usize) {
                let half = left.tr_mul(block);
                let columns = self.row(*column as usize);
                columns.for_each(|(j, right)| reduced.add_anywhere(i, j, half * right));
            }
        }
    }

    /// The independent slots that a slot follows, with the blocks of the Jacobian.
    pub(super) fn row(&self, slot: usize) -> impl Iterator<Item = (usize, Mat3)> {
        let (own, blocks) = match slot.checked_sub(self.independent) {
            None => (Some((slot, Mat3::identity())), 0..0),
            Some(past) => (None, self.row_starts[past]..self.row_starts[past + 1]),
        };
        own.into_iter().chain(self.rows[blocks].iter().copied())
    }

    /// Multiplies the Jacobians along each chain of mappings.
    fn compose(&mut self, slots: usize) {
        self.rows.clear();
        self.row_starts.clear();
        let entries = self
            .mapped
            .iter()
            .flat_map(|body| body.by_output.iter().map(|&entry| body.jacobian[entry]));
        for (to, from, block) in entries {
            self.row_starts.resize(to + 1 - self.independent, self.rows.len());
            let Some(past) = from.checked_sub(self.independent) else {
                self.rows.push((from, block));
                continue;
            };
            for inner in self.row_starts[past]..self.row_starts[past + 1] {
                self.rows.push((self.rows[inner].0, block * self.rows[inner].1));
            }
        }
        self.row_starts.resize(slots + 1 - self.independent, self.rows.len());
    }
}
