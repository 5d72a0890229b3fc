//! Vectors in `f32` with four lanes a slot, and the arithmetic on them.
//!
//! The fourth lane is zero, and so are the slots that round the length up to whole groups.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};
use mech_core::Vec3;

use crate::real::{Aligned, LANES};

/// Sixteen slots.
pub(super) type Group = [f32; 4 * LANES];

#[derive(Default)]
pub(super) struct Packed(Aligned<f32>);

impl Packed {
    pub(super) fn zeros(slots: usize) -> Self {
        Self(Aligned::zeros(4 * slots.next_multiple_of(LANES)))
    }

    #[inline]
    pub(super) fn groups(&self) -> &[Group] {
        self.0.as_chunks().0
    }

    #[inline]
    pub(super) fn groups_mut(&mut self) -> &mut [Group] {
        self.0.as_chunks_mut().0
    }

    #[inline]
    pub(super) fn slots(&self) -> &[[f32; 4]] {
        self.0.as_chunks().0
    }

    pub(super) fn pack(&mut self, values: impl Iterator<Item = Vec3>) {
        for (slot, v) in self.0.as_chunks_mut().0.iter_mut().zip(values) {
            *slot = [v.x as f32, v.y as f32, v.z as f32, 0.0];
        }
    }

    pub(super) fn unpack(&self) -> impl Iterator<Item = Vec3> {
        self.slots().iter().map(|&[x, y, z, _]| Vec3::new(x.into(), y.into(), z.into()))
    }
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, group: &Group) -> [f32x16<S>; 4] {
    [
        f32x16::from_slice(simd, &group[..16]),
        f32x16::from_slice(simd, &group[16..32]),
        f32x16::from_slice(simd, &group[32..48]),
        f32x16::from_slice(simd, &group[48..]),
    ]
}

#[inline(always)]
pub(super) fn store<S: Simd>(vectors: [f32x16<S>; 4], group: &mut Group) {
    for i in 0..4 {
        vectors[i].store_slice(&mut group[16 * i..16 * (i + 1)]);
    }
}

/// Turns sixteen slots into their x, y and z.
#[inline(always)]
pub(super) fn by_axis<S: Simd>([a, b, c, d]: [f32x16<S>; 4]) -> [f32x16<S>; 3] {
    let ((xz_low, y_low), (xz_high, y_high)) = (a.deinterleave(b), c.deinterleave(d));
    let (x, z) = xz_low.deinterleave(xz_high);
    [x, y_low.unzip_low(y_high), z]
}

/// The inverse of [`by_axis`].
#[inline(always)]
pub(super) fn by_slot<S: Simd>(simd: S, [x, y, z]: [f32x16<S>; 3]) -> [f32x16<S>; 4] {
    let ((xz_low, xz_high), (y_low, y_high)) =
        (x.interleave(z), y.interleave(f32x16::splat(simd, 0.0)));
    let ((a, b), (c, d)) = (xz_low.interleave(y_low), xz_high.interleave(y_high));
    [a, b, c, d]
}

pub(super) fn dot(a: &[Group], b: &[Group]) -> f64 {
    dispatch!(Level::new(), simd => {
        let mut sums = [f32x16::splat(simd, 0.0); 4];
        for (a, b) in a.iter().zip(b) {
            let (a, b) = (load(simd, a), load(simd, b));
            for i in 0..4 {
                sums[i] = a[i].mul_add(b[i], sums[i]);
            }
        }
        ((sums[0] + sums[1]) + (sums[2] + sums[3])).reduce_sum().into()
    })
}

/// `out = own * out + other * x`.
pub(super) fn combine(out: &mut [Group], own: f32, other: f32, x: &[Group]) {
    let pairs = out.as_flattened_mut().iter_mut().zip(x.as_flattened());
    dispatch!(Level::new(), _simd => pairs.for_each(move |(out, x)| *out = own * *out + other * x));
}
