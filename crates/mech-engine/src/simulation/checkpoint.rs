//! Saving all that later steps depend on, and restoring it. `docs/long-runs.md` gives the layout.

use mech_core::internal::CHECKPOINT_VERSION;
use mech_core::{Archive, Error, Result};

use super::Simulation;
use super::histories::Histories;

impl Simulation {
    /// The motion, the counters and all that the components and solvers remember, as bytes.
    ///
    /// They carry no checksum and do not name their scene: to keep them in a file, use a checkpoint.
    pub fn save(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.persist(&mut Archive::saving(&mut bytes))?;
        Ok(bytes)
    }

    /// Goes on from what [`save`](Self::save) gave for the same scene. On an error nothing changes.
    ///
    /// With the release that saved them, the run has the same bits as an unbroken one. A later
    /// release may have to factorise afresh, and then agrees within the solvers' tolerances.
    pub fn restore(&mut self, bytes: &[u8]) -> Result<()> {
        let present = self.save()?;
        let newest: Vec<_> =
            self.stacks.iter().map(|stack| stack.dynamics.max_revision()).collect();
        let mut archive = Archive::restoring(bytes);
        let outcome = self.persist(&mut archive).and_then(|()| archive.finish());
        if outcome.is_err() {
            self.persist(&mut Archive::restoring(&present))?;
        } else if archive.has_skipped() {
            let stacks = self.stacks.iter_mut().zip(newest);
            stacks.for_each(|(stack, newest)| stack.dynamics.invalidate_matrix(newest));
        }
        self.copy_held_states(true);
        outcome
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let (mut version, mut has_ledger) = (CHECKPOINT_VERSION, self.options.energy);
        archive.item(&mut version)?;
        if version != CHECKPOINT_VERSION {
            return Err(Error::input(format!("the saved state has the unknown version {version}")));
        }
        archive.item(&mut self.clock)?;
        archive.item(&mut has_ledger)?;
        archive.item(&mut self.opening_energy)?;
        self.stacks.iter_mut().try_for_each(|stack| stack.persist_motion(archive))?;
        self.persist_histories(archive)?;
        self.stacks.iter_mut().try_for_each(|stack| stack.persist_memory(archive))?;
        if self.options.energy && !has_ledger {
            self.copy_held_states(true);
            self.stacks.iter_mut().for_each(|stack| stack.sums = Default::default());
            self.opening_energy = self.energy().total();
        }
        Ok(())
    }

    fn persist_histories(&mut self, archive: &mut Archive) -> Result<()> {
        if !archive.is_restoring() {
            return archive.item(&mut self.histories(|_| true)?);
        }
        let mut histories = Histories::new();
        archive.item(&mut histories)?;
        // A constraint's own history has the last word over what it reads off the state.
        for stack in &mut self.stacks {
            stack.dynamics.parts.constraints.iter_mut().for_each(|(_, it)| it.accept(&stack.state));
        }
        self.recall(&histories, |_| true)?;
        for stack in &mut self.stacks {
            stack.dynamics.update_constraints(stack.step_start());
        }
        Ok(())
    }
}
