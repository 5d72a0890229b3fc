//! The dense product at the heart of the factorisation, in tiles that stay in vector registers.

use mech_core::simd::native::prelude::*;
use mech_core::simd::native::{Level, dispatch};

use crate::real::{Native, Real};

/// Subtracts `left * right` from the first `C` columns of `out`, from the vector that holds row `from` down.
///
/// Columns of `out` and `left` are `stride` apart, and `right` is given by rows.
#[inline(never)]
pub(super) fn subtract_product<T: Real, const C: usize>(
    out: &mut [T],
    left: &[T],
    right: &[[T; C]],
    stride: usize,
    from: usize,
) {
    dispatch!(Level::new(), simd => subtract_tiles(simd, out, left, right, stride, from));
}

#[inline(always)]
fn subtract_tiles<S: Simd, T: Real, const C: usize>(
    simd: S,
    out: &mut [T],
    left: &[T],
    right: &[[T; C]],
    stride: usize,
    from: usize,
) {
    let lanes = Native::<T, S>::LEN;
    let mut row = from / lanes * lanes;
    // Only AVX-512 has the registers for three vectors by six columns.
    let is_tall = C <= 3 || lanes * size_of::<T>() == 64;
    while is_tall && row + 3 * lanes <= stride {
        subtract_tile::<S, T, 3, C>(simd, out, left, right, stride, row);
        row += 3 * lanes;
    }
    while row + 2 * lanes <= stride {
        subtract_tile::<S, T, 2, C>(simd, out, left, right, stride, row);
        row += 2 * lanes;
    }
    if row < stride {
        subtract_tile::<S, T, 1, C>(simd, out, left, right, stride, row);
    }
}

/// A tile of `N` vectors by `C` columns, held in registers over the whole depth.
#[inline(always)]
fn subtract_tile<S: Simd, T: Real, const N: usize, const C: usize>(
    simd: S,
    out: &mut [T],
    left: &[T],
    right: &[[T; C]],
    stride: usize,
    row: usize,
) {
    let lanes = Native::<T, S>::LEN;
    let mut sums = [[Native::<T, S>::splat(simd, T::default()); N]; C];
    for (k, coefficients) in right.iter().enumerate() {
        let column = &left[k * stride + row..][..N * lanes];
        for i in 0..N {
            let values = Native::<T, S>::from_slice(simd, &column[i * lanes..][..lanes]);
            for j in 0..C {
                sums[j][i] = values.mul_add(coefficients[j], sums[j][i]);
            }
        }
    }
    for j in 0..C {
        let column = &mut out[j * stride + row..][..N * lanes];
        for i in 0..N {
            let entries = &mut column[i * lanes..][..lanes];
            (Native::<T, S>::from_slice(simd, entries) - sums[j][i]).store_slice(entries);
        }
    }
}
