//! Loops that use the simulation's threads, and give the same bits on any number of them.
//!
//! Work is cut into chunks whose size the caller fixes, never the thread count. Outside the
//! engine's thread pool every loop runs on the calling thread and wakes no other.

use std::ops::Range;

/// Whether the caller may share its work with other threads.
#[inline]
pub fn is_available() -> bool {
    rayon::current_thread_index().is_some() && rayon::current_num_threads() > 1
}

/// Runs both closures, side by side if threads are available.
#[inline]
pub fn join<A: Send, B: Send>(
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if is_available() { rayon::join(a, b) } else { (a(), b()) }
}

/// Calls `work(start, chunk)` on consecutive chunks of `items`, each `size` long but the last.
#[inline]
pub fn for_chunks<T: Send>(items: &mut [T], size: usize, work: impl Fn(usize, &mut [T]) + Sync) {
    if items.len() <= size { work(0, items) } else { split_chunks(0, items, size, &work) }
}

fn split_chunks<T: Send>(
    start: usize,
    items: &mut [T],
    size: usize,
    work: &(impl Fn(usize, &mut [T]) + Sync),
) {
    if items.len() <= size {
        return work(start, items);
    }
    let half = first_half(items.len(), size);
    let (left, right) = items.split_at_mut(half);
    join(
        || split_chunks(start, left, size, work),
        || split_chunks(start + half, right, size, work),
    );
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
