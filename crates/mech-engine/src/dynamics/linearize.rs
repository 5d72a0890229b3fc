//! Tangents for work beside the steps, which must not notice it.

use mech_core::matrix::BlockMatrix;
use mech_core::{Fault, Mat3, State, System, TangentKind, Vec3, Weights};

use super::Dynamics;

impl Dynamics {
    /// The stiffness and the mass of the independent slots, at rest in the positions of `state`.
    pub(crate) fn stiffness_and_mass(&mut self, state: &State) -> Result<[BlockMatrix; 2], Fault> {
        Ok([self.matrix_at_rest(state, 0.0, -1.0)?, self.matrix_at_rest(state, 1.0, 0.0)?])
    }

    /// The stiffness of all slots, with no constraints applied, if there are mapped or held ones.
    pub(crate) fn whole_stiffness(&mut self, state: &State) -> Result<Option<BlockMatrix>, Fault> {
        self.matrix_at_rest(state, 0.0, -1.0)?;
        Ok(self.mapped.as_ref().map(|mapped| mapped.matrix.clone()))
    }

    /// How a slot moves with the free directions of the independent ones, as at the last assembly.
    pub(crate) fn jacobian_row(&self, slot: usize) -> Vec<(usize, Mat3)> {
        let free = |(slot, block): (usize, Mat3)| (slot, block * self.projection.projector(slot));
        match &self.mapped {
            Some(mapped) => mapped.chain.row(slot).map(free).collect(),
            None => vec![free((slot, Mat3::identity()))],
        }
    }

    /// With no velocity, dampers and gyroscopic torques add no stiffness.
    fn matrix_at_rest(
        &mut self,
        state: &State,
        mass: f64,
        by_position: f64,
    ) -> Result<BlockMatrix, Fault> {
        let mut state = state.clone();
        state.velocity.fill(Vec3::zeros());
        let (kept, stats) = (self.matrix.clone(), self.stats.clone());
        let weights = Weights::new(TangentKind::Exact, mass, [by_position, 0.0]);
        let outcome = self.assemble(&state, &weights);
        self.stats = stats;
        let assembled = std::mem::replace(&mut self.matrix, kept);
        outcome.map(|()| assembled)
    }
}
