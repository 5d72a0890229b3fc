//! Arithmetic on whole vectors of slots.

use crate::Vec3;

/// The inner product.
#[inline]
pub fn dot(a: &[Vec3], b: &[Vec3]) -> f64 {
    a.iter().zip(b).fold(Vec3::zeros(), |sum, (a, b)| sum + a.component_mul(b)).sum()
}

/// The Euclidean norm.
#[inline]
pub fn norm(a: &[Vec3]) -> f64 {
    dot(a, a).sqrt()
}

/// `out += scale * a`.
#[inline]
pub fn add_scaled(out: &mut [Vec3], scale: f64, a: &[Vec3]) {
    out.iter_mut().zip(a).for_each(|(out, a)| *out += a * scale);
}

/// The first slot that holds a NaN or an infinity.
#[inline]
pub fn first_non_finite(a: &[Vec3]) -> Option<usize> {
    a.iter().position(|slot| !(slot.x.is_finite() & slot.y.is_finite() & slot.z.is_finite()))
}
