//! A copy of a matrix in which one vector instruction serves eight rows.
//!
//! This is sliced ELLPACK. Rows are sorted by length inside windows, and the eight rows of a slice
//! are padded with zeros to the longest. While it fits in the cache, a product takes a third less
//! time, and the copy takes as long as two.
//!
//! M. Kreutzer, G. Hager, G. Wellein, H. Fehske and A. R. Bishop, "A unified sparse matrix data format
//! for efficient general sparse matrix-vector multiplication on modern processors with wide SIMD
//! units", SIAM Journal on Scientific Computing 36, 2014.

use std::cmp::Reverse;
use std::ops::Range;

use mech_core::matrix::Pattern;
use mech_core::simd::native::prelude::*;
use mech_core::simd::native::{Level, dispatch, f64x4, f64x8};
use mech_core::{Mat3, Vec3};

use crate::graph::NONE;

const LANES: usize = 8;
const WINDOW: usize = 32 * LANES;
const ZERO: Mat3 = Mat3::new(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0);

struct Slice {
    /// The row of each lane, counted from the first of the copy, or `NONE`.
    rows: [u32; LANES],
    steps: Range<usize>,
}

/// One block of each row of a slice, entry by entry.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Entries([[f64; LANES]; 9]);

/// Some consecutive rows of a matrix.
#[derive(Default)]
pub(crate) struct Sliced {
    slices: Vec<Slice>,
    /// For each step: its entries, its columns, and the blocks that it is a copy of or `NONE`.
    entries: Vec<Entries>,
    columns: Vec<[u32; LANES]>,
    sources: Vec<[u32; LANES]>,
    /// Every column is less than this.
    width: usize,
    is_backwards: bool,
}

impl Sliced {
    pub(crate) fn new(pattern: &Pattern, rows: Range<usize>) -> Self {
        let mut this = Self { width: pattern.slots(), ..Self::default() };
        let blocks = |row| if row == NONE { 0..0 } else { pattern.row(rows.start + row as usize) };
        let mut order: Vec<_> = (0..rows.len() as u32).collect();
        order.resize(rows.len().next_multiple_of(LANES), NONE);
        order
            .chunks_mut(WINDOW)
            .for_each(|rows| rows.sort_by_key(|&row| Reverse(blocks(row).len())));
        for &rows in order.as_chunks::<LANES>().0 {
            let (lanes, start) = (rows.map(blocks), this.columns.len());
            for (step, longest) in lanes[0].clone().enumerate() {
                let sources = lanes.each_ref().map(|blocks| blocks.clone().nth(step));
                this.columns.push(sources.map(|block| pattern.columns()[block.unwrap_or(longest)]));
                this.sources.push(sources.map(|block| block.map_or(NONE, |block| block as u32)));
            }
            this.slices.push(Slice { rows, steps: start..this.columns.len() });
        }
        this.entries.resize(this.columns.len(), Entries::default());
        this
    }

    pub(crate) fn copy_from(&mut self, blocks: &[Mat3]) {
        self.is_backwards = false;
        dispatch!(Level::new(), simd => {
            for (Entries(entries), sources) in self.entries.iter_mut().zip(&self.sources) {
                let mut heads = [f64x8::splat(simd, 0.0); LANES];
                for lane in 0..LANES {
                    let block = blocks.get(sources[lane] as usize).unwrap_or(&ZERO);
                    heads[lane] = f64x8::from_slice(simd, &block.data.0.as_flattened()[..8]);
                    entries[8][lane] = block.m33;
                }
                let transposed = shuffle(shuffle(shuffle(heads)));
                (0..8).for_each(|entry| transposed[entry].store_array(&mut entries[entry]));
            }
        });
    }

    /// Sets `out` to its rows of the product with `x`, which must end with a spare slot.
    pub(crate) fn multiply(&mut self, x: &[Vec3], out: &mut [Vec3]) {
        assert!(x.len() > self.width);
        // The slices that the last product ended with are still in the cache.
        self.is_backwards ^= true;
        let count = self.slices.len();
        dispatch!(Level::new(), simd => {
            for number in 0..count {
                let number = if self.is_backwards { count - 1 - number } else { number };
                let slice = &self.slices[number];
                let mut sums = [f64x8::splat(simd, 0.0); 3];
                let steps = self.entries[slice.steps.clone()].iter();
                for (Entries(entries), columns) in steps.zip(&self.columns[slice.steps.clone()]) {
                    // SAFETY: a pattern's columns are less than its slots, and `x` has one more.
                    let x = unsafe { gather(simd, x, columns) };
                    for k in 0..9 {
                        let entry = f64x8::load_array_ref(simd, &entries[k]);
                        sums[k % 3] = entry.mul_add(x[k / 3], sums[k % 3]);
                    }
                }
                for lane in 0..LANES {
                    if let Some(out) = out.get_mut(slice.rows[lane] as usize) {
                        *out = Vec3::new(sums[0][lane], sums[1][lane], sums[2][lane]);
                    }
                }
            }
        });
    }
}

/// The x, y and z of eight slots.
///
/// # Safety
/// `vector` has each of the `slots`, and one after it.
#[inline(always)]
unsafe fn gather<S: Simd>(simd: S, vector: &[Vec3], slots: &[u32; LANES]) -> [f64x8<S>; 3] {
    let mut loaded = [f64x4::splat(simd, 0.0); LANES];
    for lane in 0..LANES {
        // SAFETY: a `Vec3` is three `f64`, so the fourth is the first of the next slot.
        let four = unsafe { vector.as_ptr().add(slots[lane] as usize).cast::<[f64; 4]>().read() };
        loaded[lane] = f64x4::load_array(simd, four);
    }
    let [a, b, c, d, e, f, g, h] = loaded;
    let (xz_low, y_low) = a.combine(b).deinterleave(c.combine(d));
    let (xz_high, y_high) = e.combine(f).deinterleave(g.combine(h));
    let (x, z) = xz_low.deinterleave(xz_high);
    [x, y_low.unzip_low(y_high), z]
}

/// A perfect shuffle. Three of them transpose eight vectors.
#[inline(always)]
fn shuffle<S: Simd>(v: [f64x8<S>; 8]) -> [f64x8<S>; 8] {
    let mut out = v;
    for i in 0..4 {
        (out[2 * i], out[2 * i + 1]) = v[i].interleave(v[i + 4]);
    }
    out
}
