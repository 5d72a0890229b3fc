//! What it takes to undo a step, even after parts of it have been accepted.

use mech_core::{Archive, Result, State};

use crate::dynamics::Dynamics;
use crate::ledger::Sums;

/// What a stack held when its last step began, besides its state.
#[derive(Default)]
pub(super) struct Undo {
    pub(super) sums: Sums,
    pub(super) steps: u64,
    pub(super) cautions: usize,
    /// The start of the step before, from which reactions get their acceleration.
    pub(super) earlier: State,
    /// The histories of the fields and constraints. Only a step of several parts saves them, since
    /// they change only when a part is accepted.
    histories: Vec<u8>,
}

impl Undo {
    pub(super) fn save_histories(&mut self, dynamics: &mut Dynamics) -> Result<()> {
        self.histories.clear();
        let mut archive = Archive::saving(&mut self.histories);
        dynamics.parts.visit_histories(|_, persist| persist(&mut archive))
    }

    /// Whether any field or constraint has a history. It overwrites what was saved, so the step must be final.
    pub(super) fn has_histories(&mut self, dynamics: &mut Dynamics) -> bool {
        self.save_histories(dynamics).is_ok() && !self.histories.is_empty()
    }

    pub(super) fn restore_histories(&self, dynamics: &mut Dynamics) -> Result<()> {
        let mut archive = Archive::restoring(&self.histories);
        dynamics.parts.visit_histories(|_, persist| persist(&mut archive))?;
        archive.finish()
    }
}
