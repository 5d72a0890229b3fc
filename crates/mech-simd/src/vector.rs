//! Arithmetic on whole vectors of slots.
//!
//! Short vectors are handled in line. Long ones use vector instructions and threads, in chunks of
//! a fixed size, so that sums have the same bits on any number of threads.

use fearless_simd::{Level, dispatch};

use crate::{Vec3, parallel};

/// Up to this many slots, choosing an instruction set would cost more than it saves.
const SHORT: usize = 12;
/// The slots of one thread's task.
const CHUNK: usize = 8192;

/// The inner product.
#[inline]
pub fn dot(a: &[Vec3], b: &[Vec3]) -> f64 {
    if a.len() > SHORT {
        return dot_long(a, b);
    }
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
    if out.len() > SHORT {
        return combine_long(out, 1.0, scale, a);
    }
    out.iter_mut().zip(a).for_each(|(out, a)| *out += a * scale);
}

/// `out = scale * out + a`.
#[inline]
pub fn scale_and_add(out: &mut [Vec3], scale: f64, a: &[Vec3]) {
    if out.len() > SHORT {
        return combine_long(out, scale, 1.0, a);
    }
    out.iter_mut().zip(a).for_each(|(out, a)| *out = *out * scale + a);
}

/// `out *= factor`.
pub fn scale(out: &mut [Vec3], factor: f64) {
    parallel::for_chunks(out, CHUNK, |_, out| {
        dispatch!(Level::new(), _simd => flat_mut(out).iter_mut().for_each(|out| *out *= factor));
    });
}

/// The first slot that holds a NaN or an infinity.
#[inline]
pub fn first_non_finite(a: &[Vec3]) -> Option<usize> {
    if a.len() > SHORT && dot_long(a, a).is_finite() {
        return None;
    }
    a.iter().position(|slot| !(slot.x.is_finite() & slot.y.is_finite() & slot.z.is_finite()))
}

fn dot_long(a: &[Vec3], b: &[Vec3]) -> f64 {
    let chunk = |slots: std::ops::Range<usize>| {
        let (a, a_rest) = flat(&a[slots.clone()]).as_chunks::<16>();
        let (b, b_rest) = flat(&b[slots]).as_chunks::<16>();
        let sums = dispatch!(Level::new(), _simd => {
            let mut sums = [0.0; 16];
            for (a, b) in a.iter().zip(b) {
                for lane in 0..16 {
                    sums[lane] += a[lane] * b[lane];
                }
            }
            sums
        });
        sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
    };
    parallel::reduce(0..a.len().min(b.len()), CHUNK, &chunk, &|left, right| left + right)
}

/// `out = own * out + other * a`.
fn combine_long(out: &mut [Vec3], own: f64, other: f64, a: &[Vec3]) {
    parallel::for_chunks(out, CHUNK, |start, out| {
        let (out, a) = (flat_mut(out), flat(a.get(start..).unwrap_or_default()));
        dispatch!(Level::new(), _simd => {
            for (out, a) in out.iter_mut().zip(a) {
                *out = own * *out + other * a;
            }
        });
    });
}

const _: () = assert!(size_of::<Vec3>() == size_of::<[f64; 3]>());

#[inline]
fn flat(slots: &[Vec3]) -> &[f64] {
    // SAFETY: a `Vec3` is `repr(C)` around three `f64`, without padding, as the assertion shows.
    unsafe { std::slice::from_raw_parts(slots.as_ptr().cast(), 3 * slots.len()) }
}

#[inline]
fn flat_mut(slots: &mut [Vec3]) -> &mut [f64] {
    // SAFETY: as in `flat`, and any three `f64` are a `Vec3`.
    unsafe { std::slice::from_raw_parts_mut(slots.as_mut_ptr().cast(), 3 * slots.len()) }
}
