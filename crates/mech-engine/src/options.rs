//! How a simulation runs, apart from its scene.

/// Choices that do not change the motion.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) threads: usize,
    pub(crate) strict: bool,
    pub(crate) ledger: bool,
    pub(crate) profile: bool,
}

impl Options {
    /// The most threads to use; 0, the default, for one on each core. Results do not depend on it.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Makes an error of each warning about the input, and a failure of an unconverged step.
    #[must_use]
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Sums the work that is dissipated and supplied, at the cost of further force evaluations.
    #[must_use]
    pub fn ledger(self, ledger: bool) -> Self {
        Self { ledger, ..self }
    }

    /// Times each [`Phase`](mech_core::Phase) of the work.
    #[must_use]
    pub fn profile(self, profile: bool) -> Self {
        Self { profile, ..self }
    }
}
