//! The instruction sets, and which one a thread uses.

use std::cell::Cell;

/// The most lanes that any level has. Every [`Lanes::WIDTH`](crate::Lanes::WIDTH) divides it.
pub const MAX_WIDTH: usize = 8;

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
