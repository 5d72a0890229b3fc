//! One step of a stack: taken in parts if need be, checked, and then accepted or undone.

use mech_core::seam::Caution;
use mech_core::{Fault, Kind, Rayleigh, Result, System, Vec3, vector};

use super::Stack;
use crate::ledger;
use crate::options::Options;

/// A step that fails is halved this many times before the run does.
const MOST_HALVINGS: u32 = 12;

const NOT_FINITE: Fault = Fault::new(
    "the motion is no longer finite",
    "lower dt, or use an implicit integrator if this one is explicit",
);
const UNCONVERGED: Fault = Fault::new(
    "the step ran into the scene's cap on iterations, and the run is strict",
    "raise the cap, or lower dt",
);
const NO_PROGRESS: Fault =
    Fault::new("the integrator's step has shrunk to nothing", "loosen its tolerances");
const FLOWS_ON: Caution = Caution::new(
    Kind::Integrator,
    "a history such as plastic strain flows on after the solve, so the state and its reactions are not in balance",
    "prescribe the motion in small steps, or use a dynamic integrator",
);
const NO_HISTORY: Fault =
    Fault::new("a component could not save its history", "mend its `persist` function");
const NOTHING_TO_PUSH: Fault = Fault::new(
    "the point carries a load, but has no mass and no stiffness",
    "give it a mass, join it to an element or a spring, or take the load off it",
);

impl Stack {
    /// Steps by `dt`, which ends at the time `end`. A failure is left in `fault`.
    #[inline]
    pub(crate) fn advance(&mut self, dt: f64, end: f64, options: &Options) {
        (self.undo.sums, self.undo.steps) = (self.sums, self.stats.steps);
        self.undo.cautions = self.stats.cautions().len();
        if options.energy && self.integrator.is_none() {
            let system = (&mut self.dynamics, &self.layout);
            self.fault = ledger::record_still(system, &self.state, dt, &mut self.sums).err();
        }
        if !self.moves() {
            self.state.time = end;
            return;
        }
        let last_start = if self.had_parts { &mut self.part_start } else { &mut self.start };
        std::mem::swap(&mut self.undo.earlier, last_start);
        self.start.copy_from(&self.state);
        self.had_parts = false;
        if let Err(fault) = self.advance_in_parts(dt, end, options) {
            self.fault = Some(fault);
        }
    }

    #[inline]
    fn advance_in_parts(&mut self, dt: f64, end: f64, options: &Options) -> Result<(), Fault> {
        if let Some(slot) = self.unsupported_load {
            return Err(NOTHING_TO_PUSH.at_slot(slot));
        }
        let (mut remaining, mut halvings) = (dt, 0);
        loop {
            let longest = dt / f64::from(1 << halvings);
            let length = if longest < remaining * (1.0 - 1e-9) { longest } else { remaining };
            let cautions = self.stats.cautions().len();
            match self.take_part(length, remaining, end, options) {
                Ok(taken) if taken >= remaining => return Ok(()),
                Ok(taken) => {
                    if !self.had_parts {
                        let saved = self.undo.save_histories(&mut self.dynamics);
                        saved.map_err(|_| NO_HISTORY.without_retry())?;
                    }
                    remaining -= taken;
                    self.stats.steps += 1;
                    self.update_histories();
                    self.part_start.copy_from(&self.state);
                    self.had_parts = true;
                }
                Err(fault) if fault.is_final || halvings == MOST_HALVINGS => return Err(fault),
                Err(_) => {
                    self.state.copy_from(if self.had_parts {
                        &self.part_start
                    } else {
                        &self.start
                    });
                    self.stats.truncate_cautions(cautions);
                    self.stats.rejected_steps += 1;
                    halvings += 1;
                }
            }
        }
    }

    /// Lets the integrator take one step of at most `length`, checks it, and returns its length.
    #[inline]
    fn take_part(
        &mut self,
        length: f64,
        remaining: f64,
        end: f64,
        options: &Options,
    ) -> Result<f64, Fault> {
        let Self { dynamics, state, stats, .. } = self;
        let from = if self.had_parts { &self.part_start } else { &self.start };
        dynamics.update_constraints(from.time);
        let Some(integrator) = &mut self.integrator else {
            state.time = end;
            dynamics.settle(from.time, state);
            return Ok(remaining);
        };
        let unconverged = stats.unconverged_steps;
        let mut taken = integrator.step(dynamics, state, length, stats)?;
        if taken.is_nan() || taken <= remaining * f64::EPSILON {
            return Err(NO_PROGRESS.without_retry());
        }
        if taken >= remaining * (1.0 - 1e-12) {
            taken = remaining;
        }
        state.time = end - (remaining - taken);
        if let Some(slot) =
            vector::first_non_finite(&state.velocity).or(vector::first_non_finite(&state.position))
        {
            integrator.restart();
            return Err(NOT_FINITE.at_slot(slot));
        }
        if options.strict && stats.unconverged_steps > unconverged {
            return Err(UNCONVERGED.without_retry());
        }
        if let Some(caution) = stats.cautions().get(self.undo.cautions).filter(|_| options.strict) {
            let mut fault = Fault::new(caution.reason, caution.remedy).without_retry();
            fault.slot = caution.slot;
            return Err(fault);
        }
        if options.energy {
            let recorded = self.bookkeeper.record(
                (dynamics, &self.layout),
                &**integrator,
                [from, state],
                taken,
                &mut self.sums,
            );
            recorded.map_err(Fault::without_retry)?;
        }
        Ok(taken)
    }

    /// Makes the present state part of the fields' history.
    #[inline]
    pub(crate) fn accept(&mut self) {
        self.stats.steps += 1;
        let is_static = self.integrator.as_ref().is_some_and(|it| it.order() == 0);
        if is_static
            && self.undo.has_histories(&mut self.dynamics)
            && !self.stats.has_warned(&FLOWS_ON)
        {
            return self.accept_balance();
        }
        self.update_histories();
    }

    /// Warns if the histories change the forces of a static state, which is then no longer in balance.
    #[cold]
    fn accept_balance(&mut self) {
        let [mut before, mut after] = std::mem::take(&mut self.forces);
        let force = |this: &mut Self, out: &mut Vec<Vec3>| {
            out.resize(this.state.slots(), Vec3::zeros());
            this.dynamics.force(&this.state, Rayleigh::NONE, out).is_ok()
        };
        let is_known = force(self, &mut before);
        self.update_histories();
        if is_known && force(self, &mut after) {
            vector::add_scaled(&mut after, -1.0, &before);
            // What is left of the forces in a balance is the reactions.
            let reactions = vector::norm(&before);
            self.dynamics.project(&mut before);
            if vector::norm(&after) > 0.01 * reactions + 100.0 * vector::norm(&before) {
                self.stats.warn(FLOWS_ON);
            }
        }
        self.forces = [before, after];
    }

    #[inline]
    fn update_histories(&mut self) {
        if self.moves() {
            let (whole, parts) = self.dynamics.whole(&self.state);
            parts.fields.iter_mut().for_each(|field| field.law.accept(whole));
            parts.constraints.iter_mut().for_each(|(_, constraint)| constraint.accept(whole));
        }
    }

    /// Goes back to `time`, the start of a step that this stack or another could not finish.
    ///
    /// The state and every history are as they were. The integrator starts afresh.
    pub(crate) fn roll_back(&mut self, time: f64) -> Result<()> {
        let mut outcome = Ok(());
        if self.moves() {
            self.state.copy_from(&self.start);
            if self.had_parts {
                let constraints = self.dynamics.parts.constraints.iter_mut();
                constraints.for_each(|(_, constraint)| constraint.accept(&self.state));
                outcome = self.undo.restore_histories(&mut self.dynamics);
            }
            self.forget_past_steps();
            std::mem::swap(&mut self.start, &mut self.undo.earlier);
            self.dynamics.update_constraints(self.start.time);
        }
        self.stats.rejected_steps += self.stats.steps - self.undo.steps;
        self.stats.truncate_cautions(self.undo.cautions);
        (self.sums, self.stats.steps, self.state.time) = (self.undo.sums, self.undo.steps, time);
        outcome
    }
}
