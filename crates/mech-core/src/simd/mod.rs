//! Arithmetic on several elements at once, with the instruction set chosen at run time.
//!
//! A formula is written once over [`Real`], which `f64` implements too. [`run`] compiles a [`Task`]
//! for each [`Level`] and takes the best that the processor has; a
//! [`Schedule`](crate::schedule::Schedule) does so for the elements of a mesh.
//!
//! Mark every function and closure that is generic over the lanes `#[inline(always)]`, and prefer
//! `for` to iterator adapters. Code that is not inlined gives the same result, many times slower.
//!
//! ```
//! use mech_core::simd::{self, Lanes, Task};
//!
//! struct Logarithms<'a>(&'a mut [f64; simd::MAX_WIDTH]);
//!
//! impl Task for Logarithms<'_> {
//!     type Output = ();
//!
//!     #[inline(always)]
//!     fn run<R: Lanes>(self) {
//!         for lanes in self.0.chunks_exact_mut(R::WIDTH) {
//!             R::load(lanes).ln().store(lanes);
//!         }
//!     }
//! }
//!
//! let mut numbers = [2.0; simd::MAX_WIDTH];
//! simd::run(Logarithms(&mut numbers));
//! assert!((numbers[7] - std::f64::consts::LN_2).abs() < 1e-15);
//! ```

mod algebra;
mod dual;
mod real;
mod symmetric;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod wide;

use std::cell::Cell;

pub use algebra::{Matrix, Vector};
pub(crate) use dual::Dual;
pub use real::{Lanes, Real};
pub use symmetric::Symmetric;

/// The most lanes that any level has. Every [`Lanes::WIDTH`] divides it.
pub const MAX_WIDTH: usize = 8;

/// One number for each lane, filling a cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Pack(pub(crate) [f64; MAX_WIDTH]);

/// An instruction set. Results differ between levels by rounding only.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// One lane, on any processor.
    Scalar,
    /// Two lanes, on 64-bit Arm.
    Neon,
    /// Four lanes, on x86-64.
    Avx2,
    /// Eight lanes, on x86-64.
    Avx512,
}

thread_local! {
    static FORCED: Cell<Option<Level>> = const { Cell::new(None) };
}

impl Level {
    /// The levels that this processor has, from the slowest to the fastest.
    pub fn available() -> impl DoubleEndedIterator<Item = Self> {
        [Self::Scalar, Self::Neon, Self::Avx2, Self::Avx512]
            .into_iter()
            .filter(|it| it.is_available())
    }

    /// The level that work started by this thread runs at.
    #[inline]
    pub fn current() -> Self {
        FORCED.get().or_else(|| Self::available().next_back()).unwrap_or(Self::Scalar)
    }

    /// Calls `work` with this as the calling thread's current level, to test or time it.
    ///
    /// A level that the processor lacks runs on one lane.
    pub fn force<T>(self, work: impl FnOnce() -> T) -> T {
        struct Restore(Option<Level>);

        impl Drop for Restore {
            fn drop(&mut self) {
                FORCED.set(self.0);
            }
        }

        let _restore = Restore(FORCED.replace(Some(self)));
        work()
    }

    /// Runs `task` at this level, or on one lane if the processor lacks it.
    #[inline]
    pub(crate) fn run<T: Task>(self, task: T) -> T::Output {
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        return wide::run(self, task);
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        return run_scalar(task);
    }

    #[inline]
    fn is_available(self) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => fearless_simd::Level::new().as_avx2().is_some(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => fearless_simd::Level::new().as_avx512().is_some(),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => fearless_simd::Level::new().as_neon().is_some(),
            _ => self == Self::Scalar,
        }
    }
}

#[inline(never)]
fn run_scalar<T: Task>(task: T) -> T::Output {
    task.run::<f64>()
}

/// Work that can be done on any number of lanes.
pub trait Task {
    /// What it returns.
    type Output;

    /// Does the work. Mark it `#[inline(always)]`.
    fn run<R: Lanes>(self) -> Self::Output;
}

/// Runs `task` at the [current](Level::current) level.
#[inline]
pub fn run<T: Task>(task: T) -> T::Output {
    Level::current().run(task)
}

/// Asks for the memory some kilobytes after `item`, which a loop over a long array will soon reach.
///
/// One core's own prefetcher stops at page ends, and reaches about half the memory's bandwidth.
#[doc(hidden)]
#[inline(always)]
pub fn read_ahead<T>(item: &T) {
    for line in 0..(size_of::<T>() / 64).max(1) {
        prefetch(std::ptr::from_ref(item).cast::<u8>().wrapping_add(8192 + 64 * line));
    }
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    // SAFETY: every x86-64 has the instruction, and it never faults, whatever the address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast())
    };
    let _ = address;
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The logarithms, exponentials and square roots of eight numbers.
    struct Functions([f64; MAX_WIDTH]);

    impl Task for Functions {
        type Output = [[f64; MAX_WIDTH]; 3];

        fn run<R: Lanes>(self) -> Self::Output {
            let mut out = [[0.0; MAX_WIDTH]; 3];
            for first in (0..MAX_WIDTH).step_by(R::WIDTH) {
                let x = R::load(&self.0[first..]);
                for (out, y) in out.iter_mut().zip([x.ln(), x.exp(), x.sqrt()]) {
                    y.store(&mut out[first..]);
                }
            }
            out
        }
    }

    #[test]
    fn functions_are_right_to_rounding_at_every_level() {
        let special = [0.0, -1.0, f64::INFINITY, f64::NAN, 1e-310, 710.0, -800.0, 1.0];
        let sweep = (-3000..3000).flat_map(|i| {
            let row = |f: fn(f64) -> f64| std::array::from_fn(|j| f(f64::from(8 * i + j as i32)));
            [
                row(|k| 1.0003f64.powf(k)),
                row(|k| 1.0 + k * 1e-12),
                row(|k| k * 0.029),
                row(|k| 1.02f64.powf(k)),
            ]
        });
        for x in sweep.chain([special]) {
            let expected = [x.map(f64::ln), x.map(f64::exp), x.map(f64::sqrt)];
            for level in Level::available() {
                let found = level.force(|| run(Functions(x)));
                for (a, b) in found.as_flattened().iter().zip(expected.as_flattened()) {
                    let same = a == b || (a.is_nan() && b.is_nan());
                    assert!(same || (a - b).abs() <= 5e-16 * b.abs(), "{level:?} {x:?}: {a} {b}");
                }
            }
        }
    }
}
