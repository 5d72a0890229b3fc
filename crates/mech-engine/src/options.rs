//! How a simulation runs, apart from its scene.

/// Choices that do not change the motion.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) threads: usize,
    pub(crate) strict: bool,
    pub(crate) energy: bool,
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

    /// Keeps the ledger of dissipated and supplied work, at the cost of further force evaluations.
    #[must_use]
    pub fn energy(self, energy: bool) -> Self {
        Self { energy, ..self }
    }

    /// Times each [`Phase`](mech_core::Phase) of the work.
    #[must_use]
    pub fn profile(self, profile: bool) -> Self {
        Self { profile, ..self }
    }
}
