//! Ctrl-C and SIGTERM, held back until a run has closed its files.
//!
//! The first signal ends the run after its present step. The second interrupts that step at its
//! next evaluation of the forces. If none comes soon, as in a long factorisation, the process ends
//! as it would under a kill.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use crate::console;

/// How often signals are looked for. Those that come together count as one, as when a supervisor
/// signals both a process and its group.
const POLL: Duration = Duration::from_millis(20);
/// How long a person is kept waiting after a signal. A convention.
const GRACE: Duration = Duration::from_secs(1);

struct Flags {
    /// The number of a signal that has not been looked at yet, or 0.
    caught: Arc<AtomicUsize>,
    /// Whether a signal ends the process, as it does with no handler.
    is_fatal: Arc<AtomicBool>,
}

/// A handler cannot be taken away again, so the process gets one set of them.
static FLAGS: LazyLock<Flags> = LazyLock::new(|| {
    let flags = Flags { caught: Arc::default(), is_fatal: Arc::default() };
    for signal in [SIGINT, SIGTERM] {
        // Where the system refuses a handler, the signal ends the run as a kill would.
        let _ = flag::register_conditional_default(signal, flags.is_fatal.clone())
            .and_then(|_| flag::register_usize(signal, flags.caught.clone(), signal as usize));
    }
    flags
});

/// The signals that have come while they were held back.
#[derive(Default)]
pub(crate) struct Signals {
    /// The number of the first, or 0.
    first: AtomicUsize,
    /// Set by the second. The run clears it once the step has given up.
    pub(crate) interrupt: Arc<AtomicBool>,
}

impl Signals {
    /// Holds the signals back during `work`.
    pub(crate) fn hold<T>(&self, work: impl FnOnce() -> T) -> T {
        let outcome = std::thread::scope(|scope| {
            let (_is_working, has_ended) = mpsc::channel();
            let watcher = std::thread::Builder::new().spawn_scoped(scope, || self.watch(has_ended));
            FLAGS.is_fatal.store(watcher.is_err(), SeqCst);
            work()
        });
        FLAGS.is_fatal.store(true, SeqCst);
        FLAGS.caught.store(0, SeqCst);
        self.interrupt.store(false, SeqCst);
        outcome
    }

    /// If a signal has come, the status that shells give a command which it ended.
    pub(crate) fn exit_status(&self) -> Option<u8> {
        let signal = self.first.load(SeqCst);
        (signal != 0).then_some(128 + signal as u8)
    }

    fn watch(&self, has_ended: Receiver<()>) {
        let (mut advice_due, mut exit_due) = (None, None);
        while has_ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
            let now = Instant::now();
            match (FLAGS.caught.swap(0, SeqCst), self.exit_status()) {
                (0, _) => {}
                (signal, None) => {
                    self.first.store(signal, SeqCst);
                    advice_due = Some(now + GRACE);
                }
                (_, Some(status)) => {
                    self.interrupt.store(true, SeqCst);
                    (advice_due, exit_due) = (None, exit_due.or(Some((now + GRACE, status))));
                }
            }
            if advice_due.take_if(|due| now >= *due).is_some() {
                console::remark(
                    "The run stops after this step. A second Ctrl-C gives the step up.",
                );
            }
            let overdue = exit_due.take_if(|(due, _)| now >= *due);
            if let Some((_, status)) = overdue.filter(|_| self.interrupt.load(SeqCst)) {
                console::remark("Stopped within a step. A checkpoint stays the last one saved.");
                low_level::exit(status.into());
            }
        }
    }
}
