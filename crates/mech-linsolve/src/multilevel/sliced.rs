//! Matrices of 3x3 blocks, laid out so that a vector instruction serves sixteen rows.
//!
//! This is sliced ELLPACK. Rows are sorted by length inside windows, and the sixteen rows of a
//! slice are padded with zeros to the longest.

use std::cmp::Reverse;
use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x4, f32x16};
use mech_core::simd::read_ahead;
use mech_core::{Archive, Mat3, Result, parallel};

use super::blocks::{Blocks, Compressed};
use super::packed::{self, Group, Packed};
use crate::graph::{Graph, NONE};
use crate::real::LANES;

/// The slices of a window.
const WINDOW: usize = 16;

/// The blocks that one task should have, to repay handing it to another thread.
const TASK: usize = 12_000;

/// Takes `(first, product, out)`: the groups from `first`, while they are in the cache.
type Finish<'a> = dyn Fn(usize, &mut [Group], &mut [Group]) + Sync + 'a;

/// Sixteen rows.
struct Slice {
    /// The row of each lane, within the window.
    rows: [u8; LANES],
    steps: Range<usize>,
}

/// One block of each row of a slice.
#[derive(Default)]
struct Step {
    values: Compressed,
    /// Each is below the matrix's `width`.
    columns: [u32; LANES],
}

#[repr(align(64))]
struct Product([Group; WINDOW]);

pub(super) struct Sliced {
    slices: Vec<Slice>,
    steps: Vec<Step>,
    /// What each block of each step is filled from, or `NONE` for padding.
    sources: Vec<[u32; LANES]>,
    width: usize,
    /// The slices of one task: whole windows.
    task: usize,
}

impl Sliced {
    /// A matrix of zeros with `width` columns, whose edge `e` is to be filled from `source(e)`.
    pub(super) fn new(graph: &Graph, width: usize, source: &dyn Fn(usize) -> u32) -> Self {
        assert!(graph.targets().iter().all(|&column| (column as usize) < width));
        let firsts = (0..graph.len()).step_by(WINDOW * LANES);
        let tasks = (graph.edges() / TASK).clamp(1, 32).next_power_of_two();
        let task = WINDOW * firsts.len().div_ceil(tasks).max(1);
        let room = graph.edges() / (LANES - 4);
        let (steps, sources) = (Vec::with_capacity(room), Vec::with_capacity(room));
        let mut this = Self { slices: Vec::new(), steps, sources, width, task };
        firsts.for_each(|first| this.add_window(graph, first, source));
        this
    }

    fn add_window(&mut self, graph: &Graph, first: usize, source: &dyn Fn(usize) -> u32) {
        let count = (graph.len() - first).min(WINDOW * LANES);
        let edges = |row: u8| match first + usize::from(row) {
            row if row < graph.len() => graph.edges_of(row),
            _ => 0..0,
        };
        let mut rows: Vec<_> = (0..count.next_multiple_of(LANES)).map(|row| row as u8).collect();
        rows.sort_by_cached_key(|&row| Reverse(edges(row).len()));
        for &rows in rows.as_chunks::<LANES>().0 {
            let (lanes, start) = (rows.map(edges), self.steps.len());
            for k in 0..lanes[0].len() {
                let edges = lanes.each_ref().map(|edges| edges.clone().nth(k));
                let columns = edges.map(|edge| graph.targets()[edge.unwrap_or(lanes[0].start + k)]);
                self.steps.push(Step { columns, ..Step::default() });
                self.sources.push(edges.map(|edge| edge.map_or(NONE, source)));
            }
            self.slices.push(Slice { rows, steps: start..self.steps.len() });
        }
    }

    /// Sets each block to `scale * block(source)`.
    pub(super) fn fill(&mut self, scale: f64, block: impl Fn(usize) -> Mat3 + Sync) {
        parallel::for_chunks(&mut self.steps, TASK / LANES, |start, steps| {
            for (step, sources) in steps.iter_mut().zip(&self.sources[start..]) {
                let mut blocks = Blocks::default();
                for (lane, &source) in sources.iter().enumerate().filter(|&(_, &s)| s != NONE) {
                    blocks.set(lane, &block(source as usize), scale);
                }
                step.compress(&blocks);
            }
        });
    }

    /// Works out `self * x` a window at a time, and has `finish` write each to `out`.
    pub(super) fn multiply(&self, x: &Packed, out: &mut Packed, finish: &Finish) {
        parallel::for_chunks(out.groups_mut(), self.task, |start, out| {
            let mut product = Product([[0.0; 4 * LANES]; WINDOW]);
            for (first, out) in (start..).step_by(WINDOW).zip(out.chunks_mut(WINDOW)) {
                let slices = &self.slices[first..first + out.len()];
                let slots = product.0.as_flattened_mut().as_chunks_mut().0;
                dispatch!(Level::new(), simd => self.multiply_window(simd, slices, x, slots));
                finish(first, &mut product.0[..out.len()], out);
            }
        });
    }

    #[inline(always)]
    fn multiply_window<S: Simd>(
        &self,
        simd: S,
        slices: &[Slice],
        x: &Packed,
        out: &mut [[f32; 4]],
    ) {
        let x = &x.slots()[..self.width];
        for slice in slices {
            let mut sum = [f32x16::splat(simd, 0.0); 3];
            for step in &self.steps[slice.steps.clone()] {
                read_ahead(step);
                let mut slots = [sum[0]; 4];
                for i in 0..4 {
                    let mut four = [f32x4::splat(simd, 0.0); 4];
                    for j in 0..4 {
                        // SAFETY: `x` has `width` slots, and `new` made every column less than that.
                        let slot = unsafe { x.get_unchecked(step.columns[4 * i + j] as usize) };
                        four[j] = f32x4::from_slice(simd, slot);
                    }
                    slots[i] = four[0].combine(four[1]).combine(four[2].combine(four[3]));
                }
                sum = step.values.mul_add(simd, packed::by_axis(slots), sum);
            }
            let mut group = [0.0; 4 * LANES];
            packed::store(packed::by_slot(simd, sum), &mut group);
            for (&row, slot) in slice.rows.iter().zip(group.as_chunks().0) {
                out[usize::from(row)] = *slot;
            }
        }
    }

    pub(super) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        self.steps.iter_mut().try_for_each(|step| archive.item(&mut step.values))
    }
}

impl Step {
    fn compress(&mut self, blocks: &Blocks) {
        dispatch!(Level::new(), simd => self.values = Compressed::new(simd, blocks));
    }
}
