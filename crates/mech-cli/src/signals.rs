//! Ctrl-C and SIGTERM, held back until a run has closed its files.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

struct Flags {
    /// The number of the last signal, or 0.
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

/// While this lives, the signals are only noted.
pub(crate) struct Signals(&'static Flags);

impl Signals {
    pub(crate) fn hold() -> Self {
        FLAGS.is_fatal.store(false, Ordering::SeqCst);
        Self(&FLAGS)
    }

    /// If a signal has come, the status that shells give a command which it ended.
    pub(crate) fn exit_status(&self) -> Option<u8> {
        let signal = self.0.caught.load(Ordering::SeqCst);
        (signal != 0).then_some(128 + signal as u8)
    }
}

impl Drop for Signals {
    fn drop(&mut self) {
        self.0.is_fatal.store(true, Ordering::SeqCst);
        self.0.caught.store(0, Ordering::SeqCst);
    }
}
