//! A stack's part of a saved state.

use mech_core::{Archive, Error, Result};

use super::Stack;

impl Stack {
    /// Saves or restores the motion, the counters and the ledger.
    pub(crate) fn persist_motion(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.state)?;
        archive.item(if self.had_parts { &mut self.part_start } else { &mut self.start })?;
        let expected = self.layout.initial_state(self.layout.independent_slots());
        if (self.state.slots(), self.state.rotation_slots())
            != (expected.slots(), expected.rotation_slots())
        {
            return Err(Error::input("the saved state is that of another scene"));
        }
        archive.item(&mut self.stats)?;
        archive.item(&mut self.dynamics.stats)?;
        archive.item(&mut self.sums)
    }

    /// Saves or restores what the ledger and the solvers remember.
    pub(crate) fn persist_memory(&mut self, archive: &mut Archive) -> Result<()> {
        self.bookkeeper.persist(archive)?;
        let Some(integrator) = &mut self.integrator else { return Ok(()) };
        let matrix = &mut self.dynamics.matrix;
        archive.item(&mut matrix.hints.revision)?;
        archive.item(&mut matrix.hints.structure)?;
        archive.cache("tangent 1", |archive| {
            archive.item(matrix.parts_mut().1)?;
            archive.item(&mut matrix.hints.is_symmetric)?;
            archive.item(matrix.hints.position.as_mut_slice())
        })?;
        archive
            .optional_cache("mass weight", |archive| archive.item(&mut matrix.hints.mass_weight))?;
        if self.dynamics.parts.fields.iter().any(|it| it.properties.has_transient_blocks) {
            archive.cache("transient 1", |archive| archive.item(matrix.transient_mut()))?;
        }
        integrator.persist(archive)
    }
}
