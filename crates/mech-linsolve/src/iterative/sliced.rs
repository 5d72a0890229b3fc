//! Matrices of 3x3 blocks in `f32`, laid out so that a vector instruction serves sixteen rows.
//!
//! This is sliced ELLPACK. Rows are sorted by length inside windows, and the sixteen rows of a
//! slice are padded with zeros to the longest.

use std::cmp::Reverse;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x4, f32x16};
use mech_core::{Archive, Mat3, Result, parallel};

use super::packed::{self, Group, Packed};
use crate::graph::{Graph, NONE};
use crate::real::LANES;

/// The slices of a window.
const WINDOW: usize = 16;

/// The blocks that one task should have, to repay handing it to another thread.
const TASK: usize = 12_000;

/// One block of each of sixteen rows, entry by entry in column-major order.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Blocks([[f32; LANES]; 9]);

impl Blocks {
    #[inline(always)]
    pub(super) fn set(&mut self, lane: usize, block: &Mat3, scale: f64) {
        for (lanes, &entry) in self.0.iter_mut().zip(block.as_slice()) {
            lanes[lane] = (entry * scale) as f32;
        }
    }

    /// `sum + self * x`, in each lane.
    #[inline(always)]
    pub(super) fn mul_add<S: Simd>(
        &self,
        simd: S,
        x: [f32x16<S>; 3],
        mut sum: [f32x16<S>; 3],
    ) -> [f32x16<S>; 3] {
        for j in 0..3 {
            for i in 0..3 {
                sum[i] = f32x16::from_slice(simd, &self.0[3 * j + i]).mul_add(x[j], sum[i]);
            }
        }
        sum
    }

    pub(super) fn persist(all: &mut [Self], archive: &mut Archive) -> Result<()> {
        all.iter_mut().try_for_each(|blocks| archive.item(&mut blocks.0))
    }
}

/// Takes `(first, product, out)`: the groups from `first`, while they are in the cache.
type Finish<'a> = dyn Fn(usize, &mut [Group], &mut [Group]) -> f64 + Sync + 'a;

struct Slice {
    /// The row of each lane, within the window.
    rows: [u8; LANES],
    length: usize,
}

#[derive(Default)]
struct Window {
    slices: Vec<Slice>,
    /// Every column is below the matrix's `width`.
    columns: Vec<[u32; LANES]>,
    /// What each block is filled from, or `NONE` for padding.
    sources: Vec<[u32; LANES]>,
    values: Vec<Blocks>,
}

pub(super) struct Sliced {
    windows: Vec<Window>,
    width: usize,
    /// The windows of one task.
    task: usize,
}

impl Sliced {
    /// A matrix of zeros with `width` columns, whose edge `e` is to be filled from `source(e)`.
    pub(super) fn new(graph: &Graph, width: usize, source: &dyn Fn(usize) -> u32) -> Self {
        assert!(graph.targets().iter().all(|&column| (column as usize) < width));
        let firsts = (0..graph.len()).step_by(WINDOW * LANES);
        let windows: Vec<_> = firsts.map(|first| Window::new(graph, first, source)).collect();
        let tasks = (graph.edges() / TASK).clamp(1, 32).next_power_of_two();
        Self { task: windows.len().div_ceil(tasks).max(1), windows, width }
    }

    /// Sets each block to `scale * block(source)`.
    pub(super) fn fill(&mut self, scale: f64, block: impl Fn(usize) -> Mat3 + Sync) {
        parallel::for_chunks(&mut self.windows, self.task, |_, windows| {
            for window in windows {
                for (values, sources) in window.values.iter_mut().zip(&window.sources) {
                    for (lane, &source) in sources.iter().enumerate().filter(|&(_, &s)| s != NONE) {
                        values.set(lane, &block(source as usize), scale);
                    }
                }
            }
        });
    }

    /// Works out `self * x` a window at a time, and sums what `finish` makes of each.
    pub(super) fn multiply(&self, x: &Packed, out: &mut Packed, finish: &Finish) -> f64 {
        let x = &x.slots()[..self.width];
        parallel::sum_chunks(out.groups_mut(), self.task * WINDOW, &|start, out: &mut [Group]| {
            let mut product = Product([[0.0; 4 * LANES]; WINDOW]);
            let windows = self.windows[start / WINDOW..].iter().zip(out.chunks_mut(WINDOW));
            let sums = (start..).step_by(WINDOW).zip(windows).map(|(first, (window, out))| {
                let slots = product.0.as_flattened_mut().as_chunks_mut().0;
                // SAFETY: `x` has `width` slots, and `new` made every column less than that.
                dispatch!(Level::new(), simd => unsafe { window.multiply(simd, x, slots) });
                finish(first, &mut product.0[..out.len()], out)
            });
            sums.sum()
        })
    }

    pub(super) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        self.windows.iter_mut().try_for_each(|window| Blocks::persist(&mut window.values, archive))
    }
}

#[repr(align(64))]
struct Product([Group; WINDOW]);

impl Window {
    fn new(graph: &Graph, first: usize, source: &dyn Fn(usize) -> u32) -> Self {
        let count = (graph.len() - first).min(WINDOW * LANES);
        let edges = |row: u8| match first + usize::from(row) {
            row if row < graph.len() => graph.edges_of(row),
            _ => 0..0,
        };
        let mut rows: Vec<_> = (0..count.next_multiple_of(LANES)).map(|row| row as u8).collect();
        rows.sort_by_key(|&row| Reverse(edges(row).len()));
        let mut window = Self::default();
        for &rows in rows.as_chunks::<LANES>().0 {
            let lanes = rows.map(edges);
            for k in 0..lanes[0].len() {
                let edges = lanes.each_ref().map(|edges| edges.clone().nth(k));
                let padding = lanes[0].start + k;
                window.columns.push(edges.map(|edge| graph.targets()[edge.unwrap_or(padding)]));
                window.sources.push(edges.map(|edge| edge.map_or(NONE, source)));
            }
            window.slices.push(Slice { rows, length: lanes[0].len() });
        }
        window.values = vec![Blocks::default(); window.columns.len()];
        window
    }

    /// # Safety
    /// Every column must be an index of `x`.
    #[inline(always)]
    unsafe fn multiply<S: Simd>(&self, simd: S, x: &[[f32; 4]], out: &mut [[f32; 4]]) {
        let mut start = 0;
        for slice in &self.slices {
            let steps = start..start + slice.length;
            start = steps.end;
            let mut sum = [f32x16::splat(simd, 0.0); 3];
            for (values, columns) in self.values[steps.clone()].iter().zip(&self.columns[steps]) {
                let mut slots = [sum[0]; 4];
                for i in 0..4 {
                    let mut four = [f32x4::splat(simd, 0.0); 4];
                    for j in 0..4 {
                        // SAFETY: the caller promises that the column is in range.
                        four[j] = f32x4::from_slice(simd, unsafe {
                            x.get_unchecked(columns[4 * i + j] as usize)
                        });
                    }
                    slots[i] = four[0].combine(four[1]).combine(four[2].combine(four[3]));
                }
                sum = values.mul_add(simd, packed::by_axis(slots), sum);
            }
            let mut group = [0.0; 4 * LANES];
            packed::store(packed::by_slot(simd, sum), &mut group);
            for (&row, slot) in slice.rows.iter().zip(group.as_chunks().0) {
                out[usize::from(row)] = *slot;
            }
        }
    }
}
