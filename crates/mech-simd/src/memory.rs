//! Alignment and prefetching.

use crate::MAX_WIDTH;

/// One number for each lane, filling a cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Pack(pub [f64; MAX_WIDTH]);

/// Asks for the memory some kilobytes after `item`, which a loop over a long array will soon reach.
///
/// One core's own prefetcher stops at page ends, and reaches about half the memory's bandwidth.
#[inline(always)]
pub fn read_ahead<T>(item: &T) {
    for line in 0..(size_of::<T>() / 64).max(1) {
        prefetch(std::ptr::from_ref(item).cast::<u8>().wrapping_add(8192 + 64 * line));
    }
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    // SAFETY: every x86-64 has the instruction, and it never faults, whatever the address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast())
    };
    let _ = address;
}
