//! A pool of threads for loops that last only tens of microseconds.
//!
//! That is about as long as it takes to wake a thread. So spare threads poll for work for a short
//! while after each job, and sleep through any longer serial phase until the next fork.

use std::cell::OnceCell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// How often an idle thread polls before it sleeps. That bridges the gaps between the loops of a step: the
/// benchmark scenes are as fast on two threads as with 200,000.
const MAX_SPINS: u32 = 8192;
/// A polling thread yields to the operating system this often, in case threads outnumber cores.
const SPINS_PER_YIELD: u32 = 256;

thread_local! {
    /// Set on the threads of a [`Pool`], and on no others.
    static SIGNALS: OnceCell<Arc<Signals>> = const { OnceCell::new() };
}

/// What the threads of one pool tell each other.
#[derive(Default)]
struct Signals {
    is_working: AtomicBool,
    has_forked: AtomicBool,
    /// The threads that sleep and have not been called. It changes only under `lock`.
    sleepers: AtomicUsize,
    lock: Mutex<()>,
    alarm: Condvar,
}

impl Signals {
    /// Shares the pool's jobs until the work is over.
    fn serve(&self) {
        loop {
            poll_while(&self.is_working);
            let guard = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
            if !self.is_working.load(Ordering::Relaxed) {
                return;
            }
            self.sleepers.fetch_add(1, Ordering::Relaxed);
            drop(self.alarm.wait(guard));
        }
    }

    #[cold]
    fn wake_all(&self) {
        let _guard = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
        self.sleepers.store(0, Ordering::Relaxed);
        self.alarm.notify_all();
    }

    /// Notes a fork. A thread that is just falling asleep misses it, and is woken by the next.
    #[inline]
    fn announce_fork(&self) {
        if !self.has_forked.load(Ordering::Relaxed) {
            self.has_forked.store(true, Ordering::Relaxed);
        }
        if self.sleepers.load(Ordering::Relaxed) > 0 {
            self.wake_all();
        }
    }
}

/// Releases the spare threads when the work ends, even by a panic.
struct Working<'a>(&'a Signals);

impl Drop for Working<'_> {
    fn drop(&mut self) {
        self.0.is_working.store(false, Ordering::Relaxed);
        self.0.wake_all();
    }
}

/// The threads among which [`join`] and the loops built on it share their work.
pub struct Pool {
    /// `None` if the calling thread does it all.
    threads: Option<ThreadPool>,
    signals: Arc<Signals>,
}

impl Pool {
    /// A pool of `count` threads. With one, or if the system refuses more, the caller's does the work.
    pub fn new(count: usize) -> Self {
        let signals = Arc::<Signals>::default();
        let shared = Arc::clone(&signals);
        let builder = ThreadPoolBuilder::new().num_threads(count).start_handler(move |_| {
            SIGNALS.with(|cell| drop(cell.set(Arc::clone(&shared))));
        });
        Self { threads: (count > 1).then(|| builder.build().ok()).flatten(), signals }
    }

    /// Does `work` on one thread of the pool, while the others share its loops.
    pub fn run<T: Send>(&mut self, work: impl FnOnce() -> T + Send) -> T {
        let Some(threads) = &self.threads else { return work() };
        let (work, signals) = (Mutex::new(Some(work)), &*self.signals);
        signals.is_working.store(true, Ordering::Relaxed);
        let results = threads.broadcast(|thread| {
            if thread.index() > 0 {
                signals.serve();
                return None;
            }
            let _working = Working(signals);
            let work = work.lock().ok()?.take()?;
            Some(work())
        });
        results.into_iter().flatten().next().expect("the first thread does the work")
    }

    /// Whether any work has been offered to a second thread. Tests of repeatability assert it.
    pub fn has_forked(&self) -> bool {
        self.signals.has_forked.load(Ordering::Relaxed)
    }
}

/// Whether the caller may share its work with other threads.
#[inline]
pub fn is_available() -> bool {
    SIGNALS.with(|cell| cell.get().is_some())
}

/// Runs both closures, side by side if threads are available.
#[inline]
pub fn join<A: Send, B: Send>(
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if SIGNALS.with(|cell| cell.get().map(|signals| signals.announce_fork())).is_none() {
        return (a(), b());
    }
    let is_running = AtomicBool::new(false);
    let first = || {
        let result = a();
        poll_while(&is_running);
        result
    };
    rayon::join(first, || {
        is_running.store(true, Ordering::Relaxed);
        let result = b();
        is_running.store(false, Ordering::Relaxed);
        result
    })
}

/// Takes the pool's jobs for as long as `flag` is set, or until [`MAX_SPINS`] polls have found none.
fn poll_while(flag: &AtomicBool) {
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

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn a_rayon_pool_of_the_caller_is_not_taken_for_ours() {
        let theirs = ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        assert!(!theirs.install(|| Pool::new(1).run(is_available)));
        assert!(theirs.install(|| Pool::new(2).run(is_available)));
    }

    #[test]
    fn a_spare_thread_sleeps_through_a_serial_phase_and_a_fork_wakes_it() {
        let mut pool = Pool::new(2);
        let (signals, both) = (Arc::clone(&pool.signals), Barrier::new(2));
        pool.run(|| {
            while signals.sleepers.load(Ordering::Relaxed) == 0 {
                std::thread::yield_now();
            }
            // The barrier opens only if the two closures run on two threads. Further forks stand in
            // for the later loops of a step, which wake a thread that has dozed off again.
            let has_started = AtomicBool::new(false);
            let first = || {
                while !has_started.load(Ordering::Relaxed) {
                    signals.announce_fork();
                }
                both.wait();
            };
            join(first, || {
                has_started.store(true, Ordering::Relaxed);
                both.wait();
            });
        });
        assert!(pool.has_forked());
    }

    #[test]
    fn a_panic_in_the_work_reaches_the_caller() {
        assert!(std::panic::catch_unwind(|| Pool::new(2).run(|| panic!("in the work"))).is_err());
    }
}
