//! Sixteen 3x3 blocks side by side, one in each lane of a vector.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};
use mech_core::{Archive, Mat3, Persist, Result};

use crate::real::LANES;

const HIGH_HALF: i32 = !0xFFFF;

/// Blocks in `f32`, entry by entry in column-major order.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Blocks([[f32; LANES]; 9]);

impl Blocks {
    #[inline(always)]
    pub(super) fn set(&mut self, lane: usize, block: &Mat3, scale: f64) {
        for (lanes, &entry) in self.0.iter_mut().zip(block.data.0.as_flattened()) {
            lanes[lane] = (entry * scale) as f32;
        }
    }

    /// `self * x`, in each lane.
    #[inline(always)]
    pub(super) fn times<S: Simd>(&self, simd: S, x: [f32x16<S>; 3]) -> [f32x16<S>; 3] {
        let mut sum = [f32x16::splat(simd, 0.0); 3];
        for k in 0..9 {
            sum[k % 3] = f32x16::from_slice(simd, &self.0[k]).mul_add(x[k / 3], sum[k % 3]);
        }
        sum
    }
}

/// Blocks in 20 bytes each: nine 16-bit integers, and the upper half of an `f32` that scales them.
///
/// A product is limited by the bytes that it reads. Entries keep 15 bits of their block's largest,
/// whatever its units, which is ample for a preconditioner.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Compressed([[i32; LANES]; 5]);

impl Compressed {
    #[inline(always)]
    pub(super) fn new<S: Simd>(simd: S, blocks: &Blocks) -> Self {
        let mut largest = f32x16::splat(simd, 1e-28);
        for k in 0..9 {
            largest = largest.max(f32x16::from_slice(simd, &blocks.0[k]).abs());
        }
        // The headroom keeps entries in range although the scale is rounded down.
        let scale = (largest * (1.01 / 2f32.powi(31))).bitcast::<i32x16<S>>() & HIGH_HALF;
        let per_unit = scale.bitcast::<f32x16<S>>().recip();
        let mut halves = [scale; 10];
        for k in 0..9 {
            let whole: i32x16<S> = (f32x16::from_slice(simd, &blocks.0[k]) * per_unit).to_int();
            halves[k + 1] = (whole + 0x8000) & HIGH_HALF;
        }
        let mut words = [[0; LANES]; 5];
        for k in 0..5 {
            (halves[2 * k] | (halves[2 * k + 1] >> 16) & 0xFFFF).store_slice(&mut words[k]);
        }
        Self(words)
    }

    /// `sum + self * x`, in each lane.
    #[inline(always)]
    pub(super) fn mul_add<S: Simd>(
        &self,
        simd: S,
        x: [f32x16<S>; 3],
        mut sum: [f32x16<S>; 3],
    ) -> [f32x16<S>; 3] {
        let mut halves = [i32x16::splat(simd, 0); 10];
        for k in 0..5 {
            let word = i32x16::from_slice(simd, &self.0[k]);
            (halves[2 * k], halves[2 * k + 1]) = (word & HIGH_HALF, word << 16);
        }
        for i in 0..3 {
            let mut row = halves[1 + i].to_float::<f32x16<S>>() * x[0];
            row = halves[4 + i].to_float::<f32x16<S>>().mul_add(x[1], row);
            row = halves[7 + i].to_float::<f32x16<S>>().mul_add(x[2], row);
            sum[i] = row.mul_add(halves[0].bitcast::<f32x16<S>>(), sum[i]);
        }
        sum
    }
}

impl Persist for Blocks {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.0)
    }
}

impl Persist for Compressed {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        self.0.as_flattened_mut().iter_mut().try_for_each(|word| {
            let mut bits = word.cast_unsigned();
            archive.item(&mut bits).map(|()| *word = bits.cast_signed())
        })
    }
}
