//! Saving all that later steps depend on, and restoring it.

use mech_core::{Archive, Error, Result};

use super::Simulation;

impl Simulation {
    /// The motion, the counters and all that the solvers remember, as bytes.
    ///
    /// They carry no version and no checksum: to keep them in a file, use a checkpoint.
    pub fn save(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.persist(&mut Archive::saving(&mut bytes))?;
        Ok(bytes)
    }

    /// Goes on from what [`save`](Self::save) gave for the same scene, with the same bits as an
    /// unbroken run. On an error nothing changes.
    pub fn restore(&mut self, bytes: &[u8]) -> Result<()> {
        let present = self.save()?;
        let mut archive = Archive::restoring(bytes);
        let outcome = self
            .persist(&mut archive)
            .and_then(|()| if archive.remaining() == 0 { Ok(()) } else { Err(other_scene()) });
        if outcome.is_err() {
            self.persist(&mut Archive::restoring(&present))?;
        }
        self.copy_held_states(true);
        outcome
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let mut has_ledger = self.options.ledger;
        archive.item(&mut self.clock)?;
        archive.item(&mut has_ledger)?;
        archive.item(&mut self.opening_energy)?;
        for stack in &mut self.stacks {
            stack.persist_motion(archive)?;
            let expected = stack.layout.initial_state(stack.layout.independent_slots());
            if (stack.state.slots(), stack.state.rotation_slots())
                != (expected.slots(), expected.rotation_slots())
            {
                return Err(other_scene());
            }
        }
        for stack in &mut self.stacks {
            if archive.is_restoring() {
                stack.dynamics.update_constraints(stack.step_start());
            }
            stack.persist_memory(archive)?;
        }
        if self.options.ledger && !has_ledger {
            self.copy_held_states(true);
            self.stacks.iter_mut().for_each(|stack| stack.sums = Default::default());
            self.opening_energy = self.energy().total();
        }
        Ok(())
    }
}

fn other_scene() -> Error {
    Error::input("the saved state is that of another scene")
}
