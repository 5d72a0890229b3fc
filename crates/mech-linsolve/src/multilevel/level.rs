//! One level of the hierarchy: its smoother, and the transfer to and from its aggregates.

use mech_core::{Vec3, parallel, vector};

use super::aggregation::Aggregation;
use super::galerkin::LevelMatrix;
use super::packed::{self, Slot};
use super::smoother::Smoother;
use super::stages::Stages;
use super::transfer::Transfer;
use crate::graph::{Graph, NONE};
use crate::layout::Layout;

/// About this many diagonal blocks are sampled for the scale of a matrix.
const SAMPLES: usize = 64;

/// Takes `(b, x)`, and sets `x` near the solution on the next coarser level.
pub(super) type CoarseSolve<'a> = dyn FnMut(&[Vec3], &mut [Vec3]) + 'a;

pub(super) struct Level {
    /// The slot of each row of the smoother, and the row of each slot or `NONE`.
    slots: Vec<u32>,
    rows: Vec<u32>,
    /// The node of each row.
    nodes: Vec<u32>,
    /// What the smoother's matrix is multiplied by, to bring it into the range of `f32`.
    scale: f64,
    pub(super) smoother: Smoother,
    pub(super) aggregation: Aggregation,
    transfer: Transfer,
    /// The position, load and solution of each coarse slot.
    pub(super) centres: Vec<Vec3>,
    b: Vec<Vec3>,
    x: Vec<Vec3>,
}

impl Level {
    /// For a matrix of `slots` with this layout, aggregated along the edges of `near`.
    ///
    /// Meanwhile `coarsen` makes the levels below from the aggregates, and its result is passed on.
    pub(super) fn new<C: Send>(
        layout: &Layout,
        slots: usize,
        near: &Graph,
        coarsen: impl FnOnce(&Aggregation) -> C + Send,
    ) -> (Self, C) {
        let (stages, aggregation) =
            parallel::join(|| Stages::new(&layout.graph), || Aggregation::new(near));
        let (smoother, coarse) =
            parallel::join(|| Smoother::new(layout, &stages), || coarsen(&aggregation));
        let mut rows = vec![NONE; slots];
        let slots: Vec<_> = stages.order.iter().map(|&node| layout.slots[node as usize]).collect();
        (0..).zip(&slots).for_each(|(row, &slot)| rows[slot as usize] = row);
        let [centres, b, x] = [(); 3].map(|()| vec![Vec3::zeros(); 2 * aggregation.count()]);
        let transfer = Transfer::new(layout, &aggregation, &stages.order);
        let (scale, nodes) = (1.0, stages.order);
        (Self { slots, rows, nodes, scale, smoother, aggregation, transfer, centres, b, x }, coarse)
    }

    /// Takes a new matrix on this level.
    pub(super) fn follow(&mut self, matrix: LevelMatrix) {
        let LevelMatrix { layout, blocks, positions } = matrix;
        let samples = (0..self.slots.len() as u32).step_by((self.slots.len() / SAMPLES) | 1);
        let sizes = samples.map(|node| blocks[layout.diagonal_of(node) as usize].amax());
        self.scale = sizes.fold(f64::MIN_POSITIVE, f64::max).recip();
        self.smoother.fill(blocks, self.scale, !layout.is_point.contains(&false));
        parallel::for_chunks(self.centres.as_chunks_mut::<2>().0, 128, |start, centres| {
            for (aggregate, [centre, _]) in (start..).zip(centres) {
                *centre = centre_of(&self.aggregation, aggregate, matrix);
            }
        });
        self.transfer.place(&self.slots, positions, &self.centres);
    }

    /// Sets `x` near `A^-1 b`: the coarse level's answer, smoothed. `rest` is the smoother's.
    pub(super) fn cycle(
        &mut self,
        b: &[Slot],
        x: &mut [Slot],
        rest: &mut [Slot],
        coarse: &mut CoarseSolve,
    ) {
        self.coarse_answer(b, x, coarse);
        self.smoother.smooth(b, x, rest);
    }

    /// Like [`cycle`](Self::cycle), but smooths only what the coarse answer leaves of the `load`,
    /// which it works out in `f64` from the `matrix` itself.
    ///
    /// A stiff body that is weakly held moves almost rigidly. Multiplied by the 16-bit matrix, that
    /// motion would give rounding errors larger than the load.
    pub(super) fn cycle_with_f64_residual(
        &mut self,
        matrix: LevelMatrix,
        (load, out): (&[Vec3], &mut [Vec3]),
        [b, x, rest]: [&mut [Slot]; 3],
        coarse: &mut CoarseSolve,
    ) {
        let LevelMatrix { layout, blocks, .. } = matrix;
        self.pack(load, b);
        self.coarse_answer(b, x, coarse);
        self.unpack(x, out);
        layout.hold_fixed_axes(out);
        parallel::for_chunks(b, packed::task(self.nodes.len()), |start, b| {
            for (b, &node) in b.iter_mut().zip(&self.nodes[start..]) {
                let (graph, slot) =
                    (&layout.graph, |node: u32| layout.slots[node as usize] as usize);
                let sources = &layout.blocks[graph.edges_of(node as usize)];
                let row = graph.neighbours(node as usize).iter().zip(sources);
                *b = packed::pack(&row.fold(load[slot(node)], |left, (&other, &source)| {
                    left - blocks[source as usize] * out[slot(other)]
                }));
            }
        });
        x.fill(Slot::default());
        self.smoother.smooth(b, x, rest);
        parallel::for_chunks(out, packed::task(self.rows.len()), |start, out| {
            for (out, &row) in out.iter_mut().zip(&self.rows[start..]) {
                *out += x.get(row as usize).map_or_else(Vec3::zeros, packed::unpack) * self.scale;
            }
        });
    }

    fn coarse_answer(&mut self, b: &[Slot], x: &mut [Slot], coarse: &mut CoarseSolve) {
        self.transfer.restrict(b, &mut self.b);
        coarse(&self.b, &mut self.x);
        self.transfer.prolong(&self.x, self.scale.recip(), x);
    }

    /// The size of `x`, the answer to a unit load, against that which the diagonal alone would give.
    pub(super) fn amplification(&self, x: &[Vec3]) -> f64 {
        vector::norm(x) / self.scale
    }

    /// Puts a load of moderate norm into the order of the rows.
    pub(super) fn pack(&self, load: &[Vec3], b: &mut [Slot]) {
        parallel::for_chunks(b, packed::task(self.slots.len()), |start, b| {
            for (b, &slot) in b.iter_mut().zip(&self.slots[start..]) {
                *b = packed::pack(&load[slot as usize]);
            }
        });
    }

    /// Sets `out` to the solution that the rows `x` stand for.
    pub(super) fn unpack(&self, x: &[Slot], out: &mut [Vec3]) {
        parallel::for_chunks(out, packed::task(self.rows.len()), |start, out| {
            for (out, &row) in out.iter_mut().zip(&self.rows[start..]) {
                *out = x.get(row as usize).map_or_else(Vec3::zeros, packed::unpack) * self.scale;
            }
        });
    }
}

/// The weighted mean of the points that an aggregate moves.
fn centre_of(aggregation: &Aggregation, aggregate: usize, matrix: LevelMatrix) -> Vec3 {
    let (mut sum, mut total) = (Vec3::zeros(), f64::MIN_POSITIVE);
    for (node, weight) in aggregation.support(aggregate) {
        if matrix.layout.is_point[node] {
            (sum, total) = (sum + matrix.position(node) * weight, total + weight);
        }
    }
    sum / total
}
