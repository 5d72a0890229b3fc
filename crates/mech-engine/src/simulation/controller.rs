//! The caller's own code between steps.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use mech_core::Result;

use super::Simulation;

/// Code that runs before and after each step, whoever drives the simulation.
///
/// It may read and set the state, the parameters and `dt`. An error ends the run and reaches the
/// caller, with the simulation at the end of its last step.
pub trait Controller: Send {
    /// Runs before each step.
    fn before_step(&mut self, simulation: &mut Simulation) -> Result<()> {
        let _ = simulation;
        Ok(())
    }

    /// Runs after each step.
    fn after_step(&mut self, simulation: &mut Simulation) -> Result<()> {
        let _ = simulation;
        Ok(())
    }
}

impl Simulation {
    /// Adds a controller. Controllers run in the order in which they were added.
    pub fn add_controller(&mut self, controller: impl Controller + 'static) {
        self.controllers.push(Box::new(controller));
    }

    pub(super) fn step_under_control(&mut self, steps: u64, time: f64) -> Result<()> {
        let mut controllers = std::mem::take(&mut self.controllers);
        let run = || {
            for _ in 0..steps {
                if self.has_reached(time) {
                    break;
                }
                controllers.iter_mut().try_for_each(|controller| controller.before_step(self))?;
                self.step_freely(1, time)?;
                controllers.iter_mut().try_for_each(|controller| controller.after_step(self))?;
            }
            Ok(())
        };
        // A caller that survives a panic, as Python does, must not go on without its controllers.
        let outcome = catch_unwind(AssertUnwindSafe(run));
        controllers.append(&mut self.controllers);
        self.controllers = controllers;
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }
}
