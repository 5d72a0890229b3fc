//! The two precisions that kernels run in, and storage aligned for vector loads.

use std::ops::{Deref, DerefMut};

use mech_core::Persist;
use mech_core::simd::native::SimdFloatElement;

/// The lanes of the widest vector. Buffers are padded to a multiple, so kernels have no tails.
pub(crate) const LANES: usize = 16;

/// The processor's own vector of `T`.
pub(crate) type Native<T, S> = <T as SimdFloatElement>::Native<S>;

/// `f32` or `f64`.
pub(crate) trait Real:
    SimdFloatElement + Into<f64> + Persist + Send + Sync + 'static
{
    /// Entries of a factor below this are dropped, before their products turn subnormal and slow.
    const NEGLIGIBLE: Self;

    fn narrow(value: f64) -> Self;
}

impl Real for f32 {
    const NEGLIGIBLE: Self = 1e-15;

    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value as f32
    }
}

impl Real for f64 {
    const NEGLIGIBLE: Self = 1e-100;

    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value
    }
}

/// A zeroed slice that starts on a cache line.
#[derive(Default)]
pub(crate) struct Aligned<T> {
    storage: Vec<T>,
    start: usize,
    len: usize,
}

impl<T: Real> Aligned<T> {
    pub(crate) fn zeros(len: usize) -> Self {
        let storage = vec![T::default(); len + LANES];
        let start = storage.as_ptr().align_offset(64).min(LANES);
        Self { storage, start, len }
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.storage[self.start..self.start + self.len]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..self.start + self.len]
    }
}
