//! Loops that use the simulation's threads, and give the same bits on any number of them.
//!
//! Work is cut into chunks whose size the caller fixes, never the thread count. Outside the
//! engine's own thread pool every loop runs on the calling thread and wakes no other, even if that
//! thread belongs to a rayon pool of the caller's.

use std::ops::Range;

#[doc(hidden)]
pub use crate::pool::Pool;
pub use crate::pool::{is_available, join};

/// Calls `work(start, chunk)` on consecutive chunks of `items`, each `size` long but the last.
///
/// # Panics
/// If `size` is 0, as do the other loops here.
#[inline]
pub fn for_chunks<T: Send>(items: &mut [T], size: usize, work: impl Fn(usize, &mut [T]) + Sync) {
    if items.len() <= size {
        return work(0, items);
    }
    sum_chunks(items, size, &|start, chunk| {
        work(start, chunk);
        0.0
    });
}

/// Slices of one length that a loop cuts at the same places: a `&mut [T]`, or a pair of such.
pub trait Slices: Send + Sized {
    /// The common length.
    fn length(&self) -> usize;

    /// The items before `middle`, and the rest.
    fn cut(self, middle: usize) -> (Self, Self);
}

impl<T: Send> Slices for &mut [T] {
    fn length(&self) -> usize {
        self.len()
    }

    fn cut(self, middle: usize) -> (Self, Self) {
        self.split_at_mut(middle)
    }
}

impl<A: Slices, B: Slices> Slices for (A, B) {
    fn length(&self) -> usize {
        self.0.length()
    }

    fn cut(self, middle: usize) -> (Self, Self) {
        let (a, b) = (self.0.cut(middle), self.1.cut(middle));
        ((a.0, b.0), (a.1, b.1))
    }
}

/// Like [`for_chunks`] over one slice or several, and sums the results in a fixed tree.
#[inline]
pub fn sum_chunks<S: Slices>(
    items: S,
    size: usize,
    work: &(impl Fn(usize, S) -> f64 + Sync),
) -> f64 {
    split_chunks(0, items, size, work)
}

fn split_chunks<S: Slices>(
    start: usize,
    items: S,
    size: usize,
    work: &(impl Fn(usize, S) -> f64 + Sync),
) -> f64 {
    if items.length() <= size {
        return work(start, items);
    }
    let half = first_half(items.length(), size);
    let (left, right) = items.cut(half);
    let (left, right) = join(
        || split_chunks(start, left, size, work),
        || split_chunks(start + half, right, size, work),
    );
    left + right
}

/// Maps chunks of `range`, each `size` long but the last, and combines the results in a fixed tree.
pub fn reduce<R: Send>(
    range: Range<usize>,
    size: usize,
    map: &(impl Fn(Range<usize>) -> R + Sync),
    combine: &(impl Fn(R, R) -> R + Sync),
) -> R {
    if range.len() <= size {
        return map(range);
    }
    let middle = range.start + first_half(range.len(), size);
    let (left, right) = join(
        || reduce(range.start..middle, size, map, combine),
        || reduce(middle..range.end, size, map, combine),
    );
    combine(left, right)
}

fn first_half(length: usize, size: usize) -> usize {
    length.div_ceil(size) / 2 * size
}
