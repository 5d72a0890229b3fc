//! Loops that use the simulation's threads, and give the same bits on any number of them.
//!
//! Work is cut into chunks whose size the caller fixes, never the thread count. Outside the
//! engine's thread pool every loop runs on the calling thread and wakes no other.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

/// How often a waiting thread polls for work before it may sleep: some milliseconds.
const MAX_SPINS: u32 = 200_000;
/// A waiting thread yields to the operating system this often, in case threads outnumber cores.
const SPINS_PER_YIELD: u32 = 256;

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
    if !is_available() {
        return (a(), b());
    }
    let is_running = AtomicBool::new(false);
    let first = || {
        let result = a();
        stay_awake_while(&is_running);
        result
    };
    rayon::join(first, || {
        is_running.store(true, Ordering::Relaxed);
        let result = b();
        is_running.store(false, Ordering::Relaxed);
        result
    })
}

/// Shares the pool's work for as long as `flag` is set, or until there has long been none.
///
/// Loops last tens of microseconds, which is less than it takes to wake a thread.
#[doc(hidden)]
pub fn stay_awake_while(flag: &AtomicBool) {
    let mut misses = 0;
    while misses < MAX_SPINS && flag.load(Ordering::Relaxed) {
        if rayon::yield_now() == Some(rayon::Yield::Executed) {
            misses = 0;
            continue;
        }
        misses += 1;
        if misses % SPINS_PER_YIELD == 0 {
            std::thread::yield_now()
        } else {
            std::hint::spin_loop()
        }
    }
}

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
