//! How a simulation runs, apart from its scene.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Choices that do not change the motion.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) threads: usize,
    pub(crate) forces_threads: bool,
    pub(crate) strict: bool,
    pub(crate) energy: bool,
    pub(crate) profile: bool,
    pub(crate) interrupt: Option<Arc<AtomicBool>>,
}

impl Options {
    /// The most threads to use; 0, the default, for one on each core. Results do not depend on it.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Uses exactly this many threads however small the scene is, to test that results do not depend on them.
    #[doc(hidden)]
    #[must_use]
    pub fn forced_threads(self, threads: usize) -> Self {
        Self { threads, forces_threads: true, ..self }
    }

    /// Makes an error of each warning about the input, and a failure of a step that is unconverged or warns.
    #[must_use]
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Keeps the ledger of dissipated and supplied work, at the cost of further force evaluations.
    #[must_use]
    pub fn energy(self, energy: bool) -> Self {
        Self { energy, ..self }
    }

    /// Makes a step fail at its next evaluation of the forces while `flag` is set, which another
    /// thread or a signal handler may do. The caller clears it.
    #[doc(hidden)]
    #[must_use]
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    /// Times each [`Phase`](mech_core::Phase) of the work.
    #[must_use]
    pub fn profile(self, profile: bool) -> Self {
        Self { profile, ..self }
    }
}
