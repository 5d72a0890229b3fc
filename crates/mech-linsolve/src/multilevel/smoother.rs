//! One level's matrix `L + D + U`, and sweeps of block Gauss-Seidel on it.
//!
//! Sweeps go forwards and backwards in turn. Each multiplies by one triangle only, because the
//! sweep before has left it `rest`: `b` less the product of the other triangle.

use std::ops::Range;

use mech_core::simd::native::prelude::*;
use mech_core::simd::native::{Level, dispatch, f32x4, f32x16};
use mech_core::{Mat3, parallel};

use super::packed::{self, Shared, Slot};
use super::stages::Stages;
use super::triangle::Triangle;
use crate::graph;
use crate::layout::Layout;
use crate::tuning;

/// What a pass does with the product `t` of a row of one triangle: `rest = b - t`.
const START: u8 = 0;
/// `x = D^-1 (rest - t)`, and `rest = b - t`.
const SWEEP: u8 = 1;
/// `x = D^-1 (rest - t)`.
const LAST_SWEEP: u8 = 2;
/// `rest += t`, which makes it `A x`.
const MULTIPLY: u8 = 3;

/// Passes go forwards through `L`, and backwards through `U`.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Lower,
    Upper,
}

/// Rows that one thread sweeps.
struct RowBlock {
    rows: Range<usize>,
    /// `L`, and `U` from the last row to the first.
    triangles: [Triangle; 2],
    /// The source of each block of `D`, and the columns of its inverse.
    diagonal: Vec<u32>,
    inverses: Vec<[Slot; 3]>,
}

pub(super) struct Smoother {
    stages: Vec<Vec<RowBlock>>,
    rows: usize,
}

impl Smoother {
    pub(super) fn new(layout: &Layout, stages: &Stages) -> Self {
        let row_of = graph::inverse(&stages.order);
        assert!(are_independent(layout, stages, &row_of), "threads would race in a sweep");
        let new_parts = |parts: &Vec<Range<usize>>| {
            let new = |part: Range<usize>| {
                vec![RowBlock::new(layout, &stages.order, &row_of, parts[part.start].clone())]
            };
            parallel::reduce(0..parts.len(), 1, &new, &|mut all, more| {
                all.extend(more);
                all
            })
        };
        Self { stages: stages.parts.iter().map(new_parts).collect(), rows: row_of.len() }
    }

    /// Becomes `scale * blocks`.
    ///
    /// With `keeps_sums`, each row's rounding errors are added to `D`, so row sums stay exact. A rigid
    /// translation, which only the mass resists, is then not swamped by the stiffness's rounding.
    pub(super) fn fill(&mut self, blocks: &[Mat3], scale: f64, keeps_sums: bool) {
        for stage in &mut self.stages {
            parallel::for_chunks(stage, 1, |_, part| {
                dispatch!(Level::new(), simd => part[0].fill(simd, blocks, scale, keeps_sums));
            });
        }
    }

    /// Brings `x` nearer to `A^-1 b`, by three sweeps.
    pub(super) fn smooth(&mut self, b: &[Slot], x: &mut [Slot], rest: &mut [Slot]) {
        self.pass::<START>(Side::Upper, b, x, rest);
        self.pass::<SWEEP>(Side::Lower, b, x, rest);
        self.pass::<SWEEP>(Side::Upper, b, x, rest);
        self.pass::<LAST_SWEEP>(Side::Lower, b, x, rest);
    }

    /// Turns the `rest` that [`smooth`](Self::smooth) has left into `A x`.
    pub(super) fn multiply(&mut self, x: &mut [Slot], rest: &mut [Slot]) {
        self.pass::<MULTIPLY>(Side::Upper, &[], x, rest);
    }

    fn pass<const PASS: u8>(&mut self, side: Side, b: &[Slot], x: &mut [Slot], rest: &mut [Slot]) {
        let vectors = (b, Shared::new(x, self.rows), Shared::new(rest, self.rows));
        let (is_upper, count) = (side == Side::Upper, self.stages.len());
        for stage in 0..count {
            let stage = &mut self.stages[if is_upper { count - 1 - stage } else { stage }];
            parallel::for_chunks(stage, 1, |_, part| {
                // SAFETY: `Shared::new` has checked that the vectors have all rows, and `new` that
                // the parts are disjoint and that no block joins two of one stage.
                dispatch!(Level::new(), simd => unsafe {
                    part[0].pass::<_, PASS>(simd, is_upper, vectors)
                });
            });
        }
    }
}

/// What the sweeps' `unsafe` rests on: the parts tile the rows, every block's column is one of those
/// rows, and no block joins two parts of one stage.
fn are_independent(layout: &Layout, stages: &Stages, row_of: &[u32]) -> bool {
    let mut next = 0;
    let are_sound = stages.parts.iter().all(|parts| {
        let stage = next..parts.last().map_or(next, |last| last.end);
        parts.iter().all(|part| {
            let nodes = stages.order[part.clone()].iter();
            let mut columns = nodes
                .flat_map(|&node| layout.graph.neighbours(node as usize))
                .map(|&node| row_of[node as usize] as usize);
            std::mem::replace(&mut next, part.end) == part.start
                && columns.all(|column| {
                    part.contains(&column) || column < row_of.len() && !stage.contains(&column)
                })
        })
    });
    are_sound && next == row_of.len()
}

impl RowBlock {
    fn new(layout: &Layout, order: &[u32], row_of: &[u32], rows: Range<usize>) -> Self {
        let graph = &layout.graph;
        let side = |row: usize, is_upper: bool| {
            let edges = graph.edges_of(order[row] as usize);
            let columns = graph.targets()[edges.clone()].iter().map(|&node| row_of[node as usize]);
            columns.zip(layout.blocks[edges].iter().copied()).filter(move |&(column, _)| {
                if is_upper { column as usize > row } else { (column as usize) < row }
            })
        };
        let nodes = &order[rows.clone()];
        let capacity = nodes.iter().map(|&node| graph.neighbours(node as usize).len()).sum();
        Self {
            triangles: [
                Triangle::new(rows.clone().map(|row| side(row, false)), capacity),
                Triangle::new(rows.clone().rev().map(|row| side(row, true)), capacity),
            ],
            diagonal: nodes.iter().map(|&node| layout.diagonal_of(node)).collect(),
            inverses: vec![Default::default(); rows.len()],
            rows,
        }
    }

    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S, blocks: &[Mat3], scale: f64, keeps_sums: bool) {
        let ([lower, upper], count) = (&mut self.triangles, self.rows.len());
        for (row, (inverse, &source)) in self.inverses.iter_mut().zip(&self.diagonal).enumerate() {
            let lost: f32x16<S> = lower.fill(simd, row, blocks, scale)
                + upper.fill(simd, count - 1 - row, blocks, scale);
            let mut block = blocks[source as usize] * scale;
            if keeps_sums {
                let entries = block.data.0.as_flattened_mut().iter_mut();
                entries.zip(lost.to_array()).for_each(|(entry, lost)| *entry += f64::from(lost));
            }
            *inverse = invert(&block);
        }
    }

    /// # Safety
    /// `x` and `rest` have all rows of the matrix. Meanwhile no other thread touches this part's
    /// rows of them, or writes a row of `x` that a block joins to those.
    #[inline(always)]
    unsafe fn pass<S: Simd, const PASS: u8>(
        &self,
        simd: S,
        is_upper: bool,
        (b, x, rest): (&[Slot], Shared, Shared),
    ) {
        let (first, inverses) = (self.rows.start, &self.inverses[..]);
        let (mut row, step) =
            if is_upper { (self.rows.end, -1) } else { (first.wrapping_sub(1), 1) };
        for blocks in self.triangles[usize::from(is_upper)].rows() {
            row = row.wrapping_add_signed(step);
            // SAFETY: as the caller promises.
            unsafe {
                let t = blocks.multiply(simd, x);
                if PASS == SWEEP || PASS == LAST_SWEEP {
                    let [u, v, w] = inverses[row - first];
                    let r = f32x4::load_array(simd, rest.get(row)) - t;
                    let sum = f32x4::load_array(simd, u) * r[0];
                    let sum = f32x4::load_array(simd, v).mul_add(r[1], sum);
                    x.set(row, f32x4::load_array(simd, w).mul_add(r[2], sum).to_array());
                }
                let left = match PASS {
                    START | SWEEP => f32x4::load_array(simd, b[row]) - t,
                    MULTIPLY => f32x4::load_array(simd, rest.get(row)) + t,
                    _ => continue,
                };
                rest.set(row, left.to_array());
            }
        }
    }
}

/// The columns of the inverse of `block`, which is stiffened if it is nearly singular.
#[inline(always)]
fn invert(block: &Mat3) -> [Slot; 3] {
    let least = tuning::MIN_BLOCK_STIFFNESS * block.norm();
    let inverse =
        block.try_inverse().filter(|inverse| inverse.norm_squared() * least * least < 1.0);
    let inverse = inverse.or_else(|| (block + Mat3::identity() * least).try_inverse());
    inverse.unwrap_or_default().data.0.map(|column| packed::pack(&column.into()))
}
