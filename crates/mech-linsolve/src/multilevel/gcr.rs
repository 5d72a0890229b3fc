//! Generalised conjugate residuals in `f32`, which combine the cycles of one solve.
//!
//! They find the least residual, as GMRES does. While it falls briskly, one pass of classical
//! Gram-Schmidt is accurate enough for them, so an iteration reads the older vectors only twice.
//!
//! S. C. Eisenstat, H. C. Elman and M. H. Schultz, "Variational iterative methods for nonsymmetric
//! systems of linear equations", SIAM Journal on Numerical Analysis 20, 1983.

use std::ops::Range;

use mech_core::parallel;
use mech_core::simd::native::prelude::*;
use mech_core::simd::native::{Level, dispatch, f32x16};

use super::packed::{self, Slot};
use crate::tuning;

/// The slots that are worked on at a time: 4 kB of each vector, which stays in the first-level cache.
const STRIP: usize = 256;

/// Takes `(b, x, image)`, and sets `x` near `A^-1 b` and `image` to `A x`.
pub(super) type Cycle<'a> = dyn FnMut(&[Slot], &mut [Slot], &mut [Slot]) + 'a;

pub(super) struct Gcr {
    /// The length of the vectors. Each is padded with zeros to fill its last register.
    slots: usize,
    vector: Vec<Slot>,
    directions: Vec<Vec<Slot>>,
    /// Their images, each less its parts along those before.
    images: Vec<Vec<Slot>>,
}

impl Gcr {
    pub(super) fn new(slots: usize) -> Self {
        // Most vectors are never used, and memory costs nothing until it is written.
        let length = slots.next_multiple_of(4);
        let vectors = || (0..tuning::MAX_GCR).map(|_| vec![Slot::default(); length]).collect();
        Self {
            slots,
            vector: vec![Slot::default(); length],
            directions: vectors(),
            images: vectors(),
        }
    }

    /// The right-hand side before a solve, and the solution after it.
    pub(super) fn vector(&mut self) -> &mut [Slot] {
        &mut self.vector[..self.slots]
    }

    /// Three vectors to work in, between solves.
    pub(super) fn scratch(&mut self) -> [&mut [Slot]; 3] {
        [&mut self.vector, &mut self.directions[0], &mut self.images[0]]
            .map(|it| &mut it[..self.slots])
    }

    /// Aims for a residual of `goal` in at most `limit` iterations, and returns how many it took.
    pub(super) fn solve(&mut self, goal: f64, limit: usize, cycle: &mut Cycle) -> usize {
        let (mut parts, mut squares, mut steps) = (
            [[0.0; tuning::MAX_GCR]; tuning::MAX_GCR],
            [0.0; tuning::MAX_GCR],
            [0.0; tuning::MAX_GCR],
        );
        let (mut count, mut before, mut is_done) = (0, f64::INFINITY, false);
        while !is_done && count < limit.min(tuning::MAX_GCR) {
            let (k, slots, residual) = (count, self.slots, &mut self.vector[..]);
            let (older, [image, ..]) = self.images.split_at_mut(k) else { break };
            cycle(&residual[..slots], &mut self.directions[k][..slots], &mut image[..slots]);
            count += 1;
            let (along, [square, gain]) = products(image, older, residual);
            (0..k).for_each(|i| parts[k][i] = along[i] / squares[i]);
            squares[k] = (0..k).fold(square, |left, i| left - parts[k][i] * along[i]);
            if !(squares[k] > tuning::GCR_BREAKDOWN * square && square.is_finite()) {
                // The outer iteration may make more of it, or will see that it is not finite.
                (steps[k], parts[k]) = (if k == 0 { 1.0 } else { 0.0 }, [0.0; tuning::MAX_GCR]);
                break;
            }
            steps[k] = gain / squares[k];
            let left = advance(image, older, &parts[k], steps[k], residual).sqrt();
            (is_done, before) = (left <= goal || left > tuning::GCR_STALL * before, left);
        }
        for k in (0..count).rev() {
            (0..k).for_each(|i| steps[i] -= parts[k][i] * steps[k]);
        }
        self.combine(&steps[..count]);
        count
    }

    fn combine(&mut self, weights: &[f64]) {
        let size = task(&self.vector);
        parallel::for_chunks(&mut self.vector, size, |start, out| {
            dispatch!(Level::new(), simd => {
                for (first, out) in (start..).step_by(STRIP).zip(out.chunks_mut(STRIP)) {
                    out.fill(Slot::default());
                    for (direction, &weight) in self.directions.iter().zip(weights) {
                        add_scaled(simd, out, weight, &direction[first..]);
                    }
                }
            });
        });
    }
}

fn task(vector: &[Slot]) -> usize {
    packed::task(vector.len()).next_multiple_of(4)
}

/// The products of `image` with the `older` ones, and those with itself and with `residual`.
fn products(
    image: &[Slot],
    older: &[Vec<Slot>],
    residual: &[Slot],
) -> ([f64; tuning::MAX_GCR], [f64; 2]) {
    let chunk = |slots: Range<usize>| {
        let (mut along, mut own) = ([0.0; tuning::MAX_GCR], [0.0; 2]);
        dispatch!(Level::new(), simd => {
            for (first, image) in slots.clone().step_by(STRIP).zip(image[slots].chunks(STRIP)) {
                own[0] += dot(simd, image, image);
                own[1] += dot(simd, image, &residual[first..]);
                for (sum, other) in along.iter_mut().zip(older) {
                    *sum += dot(simd, image, &other[first..]);
                }
            }
        });
        (along, own)
    };
    parallel::reduce(0..image.len(), task(image), &chunk, &|a, b| {
        (std::array::from_fn(|i| a.0[i] + b.0[i]), [a.1[0] + b.1[0], a.1[1] + b.1[1]])
    })
}

/// Takes `parts` of the `older` images from `image`, and `step` of that from `residual`, whose
/// square it returns.
fn advance(
    image: &mut [Slot],
    older: &[Vec<Slot>],
    parts: &[f64],
    step: f64,
    residual: &mut [Slot],
) -> f64 {
    let size = task(image);
    parallel::sum_chunks((image, residual), size, &|start, (image, residual)| {
        let (strips, mut square) = (image.chunks_mut(STRIP).zip(residual.chunks_mut(STRIP)), 0.0);
        dispatch!(Level::new(), simd => {
            for (first, (image, residual)) in (start..).step_by(STRIP).zip(strips) {
                for (other, part) in older.iter().zip(parts) {
                    add_scaled(simd, image, -part, &other[first..]);
                }
                add_scaled(simd, residual, -step, image);
                square += dot(simd, residual, residual);
            }
        });
        square
    })
}

#[inline(always)]
fn registers(slots: &[Slot]) -> &[[f32; 16]] {
    slots.as_flattened().as_chunks().0
}

#[inline(always)]
fn dot<S: Simd>(simd: S, a: &[Slot], b: &[Slot]) -> f64 {
    let mut sums = [f32x16::splat(simd, 0.0); 2];
    for (a, b) in registers(a).iter().zip(registers(b)) {
        let b = f32x16::load_array_ref(simd, b);
        sums = [sums[1], f32x16::load_array_ref(simd, a).mul_add(b, sums[0])];
    }
    (sums[0] + sums[1]).reduce_sum().into()
}

#[inline(always)]
fn add_scaled<S: Simd>(simd: S, out: &mut [Slot], scale: f64, a: &[Slot]) {
    for (out, a) in out.as_flattened_mut().as_chunks_mut().0.iter_mut().zip(registers(a)) {
        let sum = f32x16::load_array_ref(simd, out);
        f32x16::load_array_ref(simd, a).mul_add(scale as f32, sum).store_array(out);
    }
}
