//! Pseudo-random vectors for probing a matrix, which are the same on every run.

use mech_core::Vec3;
use mech_core::matrix::BlockMatrix;

/// Entry `index` of random vector number `vector`. Its components have mean 0 and variance 1.
///
/// The hash is the output function of the SplitMix64 generator.
pub(crate) fn entry(vector: usize, index: usize) -> Vec3 {
    let mut bits = (((vector as u64) << 32) + index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^= bits >> 31;
    let uniform = |axis: usize| f64::from((bits >> (16 * axis)) as u16) / 32767.5 - 1.0;
    Vec3::from_fn(|axis, _| uniform(axis) * 3f64.sqrt())
}

/// Makes `load` random on the free axes of motion, and zero elsewhere.
pub(crate) fn fill(matrix: &BlockMatrix, load: &mut Vec<Vec3>) {
    load.clear();
    load.extend(matrix.hints.free_axes.iter().enumerate().map(|(slot, free)| {
        let mask = free.map(|is_free| f64::from(is_free && !matrix.hints.is_algebraic(slot)));
        entry(0, slot).component_mul(&Vec3::from(mask))
    }));
}
