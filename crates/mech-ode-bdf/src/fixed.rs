//! The formula at one order, on the steps that the caller gives.

use mech_core::seam::Features;
use mech_core::{Archive, Fault, Integrator, Outcome, Rayleigh, Result, State, Stats, System};

use crate::history::History;
use crate::starter::Starter;
use crate::stepper::Stepper;

/// A step this many times the last would magnify the history's errors too much, and starts afresh.
const MOST_GROWTH: f64 = 100.0;

pub(crate) struct Fixed {
    stepper: Stepper,
    starter: Starter,
    history: History,
    order: usize,
}

impl Fixed {
    pub(crate) fn new(stepper: Stepper, order: usize) -> Self {
        Self { stepper, starter: Starter::default(), history: History::new(order), order }
    }
}

impl Integrator for Fixed {
    fn step(
        &mut self,
        system: &mut dyn System,
        state: &mut State,
        dt: f64,
        stats: &mut Stats,
    ) -> Result<f64, Fault> {
        let Self { stepper, starter, history, order } = self;
        if history.len() == 0 {
            history.push(dt, state);
        }
        let has_leapt = history.len() > 1 && dt > MOST_GROWTH * history.velocities.age(1);
        let (outcome, end) = if *order > 1 && (history.len() < *order || has_leapt) {
            // One step of backward Euler keeps order 2, and is how SOFA starts. Restarts may come
            // at every step, as from a controller, so they must have the full order themselves.
            let start_order = if *order == 2 && stats.steps == 0 { 1 } else { *order };
            (starter.solve(stepper, system, state, (start_order, dt), stats)?, &starter.end)
        } else {
            (stepper.solve(system, (state, history), (*order, dt), stats)?, stepper.stage.end())
        };
        if has_leapt {
            history.clear();
            history.push(dt, state);
        }
        state.copy_from(end);
        history.push(dt, state);
        stats.unconverged_steps += u64::from(outcome == Outcome::Capped);
        Ok(dt)
    }

    fn restart(&mut self) {
        self.history.clear();
        self.stepper.stage.restart();
    }

    fn order(&self) -> usize {
        self.order
    }

    fn rayleigh(&self) -> Rayleigh {
        self.stepper.rayleigh
    }

    fn features(&self) -> Features {
        Features::ALL
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.history)?;
        self.stepper.stage.persist(archive)
    }
}
