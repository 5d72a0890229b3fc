//! The coarse matrix `P^T A P`, one aggregate's two rows at a time.

use std::ops::Range;

use mech_core::simd::native::prelude::*;
use mech_core::simd::native::{Level, dispatch, f64x8};
use mech_core::{Mat3, Vec3, parallel};

use super::aggregation::{self, Aggregation};
use crate::graph::{Graph, NONE};
use crate::layout::Layout;
use crate::tuning;

/// One column of an aggregate's rows: a force, then a torque.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Column([f64; 8]);

/// A matrix, and the position of each of its slots.
#[derive(Clone, Copy)]
pub(super) struct LevelMatrix<'a> {
    pub(super) layout: &'a Layout,
    pub(super) blocks: &'a [Mat3],
    pub(super) positions: &'a [Vec3],
}

impl LevelMatrix<'_> {
    #[inline(always)]
    pub(super) fn position(&self, node: usize) -> Vec3 {
        self.positions[self.layout.slots[node] as usize]
    }
}

pub(super) struct Galerkin {
    /// Which aggregates the coarse matrix couples.
    pub(super) coupled: Graph,
    tasks: Vec<Task>,
}

/// One thread's aggregates, and its workspace for one of them.
struct Task {
    aggregates: Range<usize>,
    /// The nodes in the rows of `P^T A` with their columns, and where each node is among them.
    reached: Vec<(u32, [Column; 3])>,
    place_of_node: Vec<u32>,
    /// The same for the aggregates in the rows of `P^T A P`.
    sums: Vec<[Column; 6]>,
    place_of_aggregate: Vec<u32>,
}

/// What all tasks read.
#[derive(Clone, Copy)]
struct Inputs<'a> {
    fine: LevelMatrix<'a>,
    aggregation: &'a Aggregation,
    coupled: &'a Graph,
    centres: &'a [Vec3],
}

impl Galerkin {
    pub(super) fn new(fine: &Graph, aggregation: &Aggregation) -> Self {
        let count = aggregation.count();
        let reach = Graph::from_rows_shared(fine.len(), count, |node| {
            let blends = fine.neighbours(node).iter().map(|&n| &aggregation.blends[n as usize]);
            blends.flat_map(aggregation::members).map(|(aggregate, _)| aggregate)
        });
        let coupled = Graph::from_rows_shared(count, count, |aggregate| {
            aggregation.support(aggregate).flat_map(|(node, _)| reach.neighbours(node)).copied()
        });
        let tasks = (count / tuning::GALERKIN_TASK)
            .clamp(1, tuning::MAX_GALERKIN_TASKS)
            .next_power_of_two();
        let task = |task: usize| Task {
            aggregates: task * count / tasks..(task + 1) * count / tasks,
            reached: Vec::new(),
            place_of_node: vec![NONE; fine.len()],
            sums: Vec::new(),
            place_of_aggregate: vec![0; count],
        };
        Self { coupled, tasks: (0..tasks).map(task).collect() }
    }

    /// Sets the blocks of the coarse matrix, whose slots are at `centres`.
    pub(super) fn project(
        &mut self,
        fine: LevelMatrix,
        aggregation: &Aggregation,
        centres: &[Vec3],
        out: &mut [Mat3],
    ) {
        share(&mut self.tasks, Inputs { fine, aggregation, coupled: &self.coupled, centres }, out);
    }
}

fn share(tasks: &mut [Task], inputs: Inputs, mut out: &mut [Mat3]) {
    if let [task] = tasks {
        return dispatch!(Level::new(), simd => {
            for aggregate in task.aggregates.clone() {
                task.multiply_left(simd, inputs, aggregate);
                task.multiply_right(simd, inputs, aggregate);
                let rows = out.split_off_mut(..4 * task.sums.len()).unwrap_or_default();
                task.write(simd, inputs, aggregate, rows);
            }
        });
    }
    let (left, right) = tasks.split_at_mut(tasks.len() / 2);
    let first_edge = |tasks: &[Task]| inputs.coupled.starts()[tasks[0].aggregates.start] as usize;
    let (before, after) = out.split_at_mut(4 * (first_edge(right) - first_edge(left)));
    parallel::join(|| share(left, inputs, before), || share(right, inputs, after));
}

impl Task {
    /// Works out an aggregate's rows of `P^T A`.
    #[inline(always)]
    fn multiply_left<S: Simd>(&mut self, simd: S, inputs: Inputs, aggregate: usize) {
        let Inputs { fine, aggregation, centres, .. } = inputs;
        let graph = &fine.layout.graph;
        self.reached.clear();
        for (node, weight) in aggregation.support(aggregate) {
            let arm = fine.position(node) - centres[2 * aggregate];
            let [u, v, w] = loads(simd, fine.layout.is_point[node].then_some(arm), weight);
            let sources = &fine.layout.blocks[graph.edges_of(node)];
            for (&other, &source) in graph.neighbours(node).iter().zip(sources) {
                let place = &mut self.place_of_node[other as usize];
                if *place == NONE {
                    *place = self.reached.len() as u32;
                    self.reached.push((other, Default::default()));
                }
                let (sums, block) =
                    (&mut self.reached[*place as usize].1, &fine.blocks[source as usize]);
                for (sum, [x, y, z]) in sums.iter_mut().zip(block.data.0) {
                    sum.0 = w.mul_add(z, v.mul_add(y, u.mul_add(x, sum.load(simd)))).to_array();
                }
            }
        }
    }

    /// Multiplies those rows by `P`, with every rotation about this aggregate's centre.
    #[inline(always)]
    fn multiply_right<S: Simd>(&mut self, simd: S, inputs: Inputs, aggregate: usize) {
        let Inputs { fine, aggregation, coupled, centres } = inputs;
        let others = coupled.neighbours(aggregate);
        (0..)
            .zip(others)
            .for_each(|(place, &other)| self.place_of_aggregate[other as usize] = place);
        self.sums.clear();
        self.sums.resize(others.len(), Default::default());
        for (node, [u, v, w]) in &self.reached {
            let (node, own) = (*node as usize, [u.load(simd), v.load(simd), w.load(simd)]);
            self.place_of_node[node] = NONE;
            let columns = if fine.layout.is_point[node] {
                [own, by_rotation(own, fine.position(node) - centres[2 * aggregate])]
            } else {
                [[f64x8::splat(simd, 0.0); 3], own]
            };
            for (other, weight) in aggregation.blends[node] {
                let sums = &mut self.sums[self.place_of_aggregate[other as usize] as usize];
                for (sum, column) in sums.iter_mut().zip(columns.as_flattened()) {
                    sum.0 = column.mul_add(f64::from(weight), sum.load(simd)).to_array();
                }
            }
        }
    }

    /// Moves each rotation to its own centre, and sets the blocks of the two rows.
    #[inline(always)]
    fn write<S: Simd>(&self, simd: S, inputs: Inputs, aggregate: usize, rows: &mut [Mat3]) {
        let (forces, torques) = rows.split_at_mut(rows.len() / 2);
        for (place, &other) in inputs.coupled.neighbours(aggregate).iter().enumerate() {
            let mut sums = self.sums[place];
            let back = inputs.centres[2 * aggregate] - inputs.centres[2 * other as usize];
            let moved =
                by_rotation([sums[0].load(simd), sums[1].load(simd), sums[2].load(simd)], back);
            for k in 0..3 {
                sums[3 + k].0 = (sums[3 + k].load(simd) + moved[k]).to_array();
            }
            for half in 0..2 {
                let block = |first: usize| Mat3::from_fn(|i, j| sums[3 * half + j].0[first + i]);
                (forces[2 * place + half], torques[2 * place + half]) = (block(0), block(3));
            }
            if other as usize == aggregate {
                // Points on a line leave the rotation about it free.
                let own = &mut torques[2 * place + 1];
                *own += Mat3::identity() * (1e-7 * own.trace());
            }
        }
    }
}

impl Column {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::load_array(simd, self.0)
    }
}

/// What a load of `size` along each axis comes to: on a point at the end of `arm`, or on a rotation.
#[inline(always)]
fn loads<S: Simd>(simd: S, arm: Option<Vec3>, size: f64) -> [f64x8<S>; 3] {
    let (force, torque) = if arm.is_some() { (size, 0.0) } else { (0.0, size) };
    let [[x, y, z]] = (arm.unwrap_or_default() * size).data.0;
    [
        f64x8::load_array(simd, [force, 0.0, 0.0, torque, z, -y, 0.0, 0.0]),
        f64x8::load_array(simd, [0.0, force, 0.0, -z, torque, x, 0.0, 0.0]),
        f64x8::load_array(simd, [0.0, 0.0, force, y, -x, torque, 0.0, 0.0]),
    ]
}

/// The response to a rotation about each axis, given that to a translation at the end of `arm`.
#[inline(always)]
fn by_rotation<S: Simd>([u, v, w]: [f64x8<S>; 3], arm: Vec3) -> [f64x8<S>; 3] {
    [w * arm.y - v * arm.z, u * arm.z - w * arm.x, v * arm.x - u * arm.y]
}
