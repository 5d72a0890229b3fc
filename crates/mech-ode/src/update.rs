//! The end of a step whose new state no solver has looked at.

use mech_core::{Fault, Rayleigh, State, System, Vec3};

/// Moves the points, applies the constraints as SOFA does, and sees that no domain has been left.
#[derive(Default)]
pub(crate) struct StepUpdate {
    start: State,
    scratch: Vec<Vec3>,
}

impl StepUpdate {
    pub(crate) fn begin(&mut self, state: &State) {
        self.start.copy_from(state);
        self.scratch.resize(state.slots(), Vec3::zeros());
    }

    /// The state at which the step began.
    pub(crate) fn start(&self) -> &State {
        &self.start
    }

    /// Ends a step of `dt` at `mean_velocity`. `state` has the new velocity already.
    pub(crate) fn finish(
        &mut self,
        system: &mut dyn System,
        state: &mut State,
        dt: f64,
        mean_velocity: &[Vec3],
    ) -> Result<f64, Fault> {
        state.retract(&self.start, dt, mean_velocity);
        state.time = self.start.time + dt;
        system.settle(self.start.time, state);
        state.displacement_from(&self.start, &mut self.scratch);
        // A field allows less than it can bear, so only its force tells whether it is too far.
        if system.max_step(&self.start, &self.scratch) < 1.0 {
            system.force(state, Rayleigh::NONE, &mut self.scratch)?;
        }
        Ok(dt)
    }
}
