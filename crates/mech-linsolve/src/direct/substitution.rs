//! Forward and backward substitution, panel by panel.
//!
//! Panels are stored without padding, so the last vector of a column reads on into the next one.
//! Going forward those lanes are ignored, and going backward they meet zeros.

use mech_core::Vec3;
use mech_core::simd::native::prelude::*;
use mech_core::simd::native::{Level, dispatch};

use super::symbolic::{Panel, Symbolic};
use crate::real::{Aligned, LANES, Native, Real};

/// One thread's vector of unknowns, by place.
pub(super) struct Substitution<T> {
    /// The fourth lane lets a slot move in one instruction, and holds nothing of use.
    x: Vec<[T; 4]>,
    /// The entries of one panel's rows, packed.
    packed: Aligned<T>,
}

impl<T: Real> Substitution<T> {
    pub(super) fn new(symbolic: &Symbolic) -> Self {
        let height = symbolic.parts.iter().map(|part| part.height).max().unwrap_or(0);
        let x = vec![[T::default(); 4]; symbolic.slots.len()];
        Self { x, packed: Aligned::zeros(3 * height + 2 * LANES) }
    }

    #[inline]
    pub(super) fn set(&mut self, place: usize, v: Vec3) {
        self.x[place] = [T::narrow(v.x), T::narrow(v.y), T::narrow(v.z), T::default()];
    }

    #[inline]
    pub(super) fn get(&self, place: usize) -> Vec3 {
        let [x, y, z, _] = self.x[place];
        Vec3::new(x.into(), y.into(), z.into())
    }

    pub(super) fn clear(&mut self, places: &[u32]) {
        places.iter().for_each(|&place| self.x[place as usize] = [T::default(); 4]);
    }

    pub(super) fn copy(&mut self, from: &Self, places: &[u32]) {
        places.iter().for_each(|&place| self.x[place as usize] = from.x[place as usize]);
    }

    pub(super) fn add(&mut self, from: &Self, places: &[u32]) {
        places.iter().for_each(|&at| add_slot(&mut self.x[at as usize], &from.x[at as usize]));
    }

    /// `x2 -= A21 A11^-1 x1` for each panel of a part.
    pub(super) fn forward(&mut self, symbolic: &Symbolic, part: usize, values: &[T]) {
        let (x, packed) = (&mut *self.x, &mut *self.packed);
        dispatch!(Level::new(), simd => {
            for panel in &symbolic.panels[symbolic.parts[part].panels.clone()] {
                forward(simd, panel, &symbolic.rows[panel.rows.clone()], values, x, packed);
            }
        });
    }

    /// `x1 = A11^-1 (x1 - A12 x2)` for each panel of a part, last first.
    pub(super) fn backward(&mut self, symbolic: &Symbolic, part: usize, values: &[T]) {
        let (x, packed) = (&mut *self.x, &mut *self.packed);
        dispatch!(Level::new(), simd => {
            for panel in symbolic.panels[symbolic.parts[part].panels.clone()].iter().rev() {
                backward(simd, panel, &symbolic.rows[panel.rows.clone()], values, x, packed);
            }
        });
    }
}

#[inline(always)]
fn add_slot<T: Real>(slot: &mut [T; 4], v: &[T]) {
    *slot = [slot[0] + v[0], slot[1] + v[1], slot[2] + v[2], slot[3] + v[3]];
}

/// Three consecutive columns from `start`, each read for `length` entries.
#[inline(always)]
fn columns<T>(values: &[T], start: usize, height: usize, length: usize) -> [&[T]; 3] {
    let values = &values[start..];
    [&values[..length], &values[height..][..length], &values[2 * height..][..length]]
}

#[inline(always)]
fn forward<S: Simd, T: Real>(
    simd: S,
    panel: &Panel,
    rows: &[u32],
    values: &[T],
    x: &mut [[T; 4]],
    packed: &mut [T],
) {
    let (lanes, height, below) = (Native::<T, S>::LEN, 3 * rows.len(), &rows[panel.width..]);
    let length = (3 * below.len()).next_multiple_of(lanes);
    for k in 0..panel.width {
        let start = panel.offset + 3 * k * height + 3 * panel.width;
        let [a, b, c] = columns(values, start, height, length);
        let known = x[rows[0] as usize + k];
        let triples = a.chunks_exact(lanes).zip(b.chunks_exact(lanes)).zip(c.chunks_exact(lanes));
        for (((a, b), c), out) in triples.zip(packed.chunks_exact_mut(lanes)) {
            let mut sum = Native::<T, S>::from_slice(simd, a) * known[0];
            sum = Native::<T, S>::from_slice(simd, b).mul_add(known[1], sum);
            sum = Native::<T, S>::from_slice(simd, c).mul_add(known[2], sum);
            if k > 0 {
                sum += Native::<T, S>::from_slice(simd, out);
            }
            sum.store_slice(out);
        }
    }
    for (i, &row) in below.iter().enumerate() {
        add_slot(&mut x[row as usize], &packed[3 * i..3 * i + 4]);
    }
}

#[inline(always)]
fn backward<S: Simd, T: Real>(
    simd: S,
    panel: &Panel,
    rows: &[u32],
    values: &[T],
    x: &mut [[T; 4]],
    packed: &mut [T],
) {
    let (lanes, height) = (Native::<T, S>::LEN, 3 * rows.len());
    let zero = Native::<T, S>::splat(simd, T::default());
    for (i, &row) in rows.iter().enumerate() {
        packed[3 * i..3 * i + 4].copy_from_slice(&x[row as usize]);
    }
    zero.store_slice(&mut packed[height..height + lanes]);
    let length = height.next_multiple_of(lanes);
    for k in (0..panel.width).rev() {
        let [a, b, c] = columns(values, panel.offset + 3 * k * height, height, length);
        let mut sums = [zero; 3];
        let triples = a.chunks_exact(lanes).zip(b.chunks_exact(lanes)).zip(c.chunks_exact(lanes));
        for (((a, b), c), known) in triples.zip(packed.chunks_exact(lanes)) {
            let known = Native::<T, S>::from_slice(simd, known);
            sums[0] = Native::<T, S>::from_slice(simd, a).mul_add(known, sums[0]);
            sums[1] = Native::<T, S>::from_slice(simd, b).mul_add(known, sums[1]);
            sums[2] = Native::<T, S>::from_slice(simd, c).mul_add(known, sums[2]);
        }
        x[rows[0] as usize + k] =
            [sums[0].reduce_sum(), sums[1].reduce_sum(), sums[2].reduce_sum(), T::default()];
    }
}
