//! Stopping a step from another thread.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[derive(Default)]
pub(crate) struct Interrupt {
    /// The engine gives up its step while this is set.
    pub(crate) flag: Arc<AtomicBool>,
    /// While steps are being taken, how often Ctrl-C was pressed since Python last looked.
    presses: Mutex<Option<u32>>,
}

impl Interrupt {
    /// Lets `steps` be interrupted. A request that comes before or after them is dropped.
    pub(crate) fn during<T>(&self, steps: impl FnOnce() -> T) -> T {
        let outer = self.presses().replace(0);
        let outcome = steps();
        let mut presses = self.presses();
        *presses = outer;
        self.flag.store(false, SeqCst);
        outcome
    }

    /// Counts presses of Ctrl-C. The second within one step interrupts it.
    pub(crate) fn press(&self, times: u32) {
        if let Some(count) = self.presses().as_mut() {
            *count = count.saturating_add(times);
            self.flag.fetch_or(*count >= 2, SeqCst);
        }
    }

    /// Notes that Python has run its own handlers for the presses so far.
    pub(crate) fn forget_presses(&self) {
        self.presses().iter_mut().for_each(|count| *count = 0);
    }

    fn presses(&self) -> MutexGuard<'_, Option<u32>> {
        self.presses.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
