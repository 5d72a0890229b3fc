//! The formula under error control, with a step and an order of its own choosing.

use mech_core::seam::Features;
use mech_core::{
    Archive, Fault, Integrator, Outcome, Rayleigh, Result, State, Stats, System, Vec3,
};

use crate::controller::{Controller, Errors};
use crate::history::History;
use crate::starter::Starter;
use crate::stepper::Stepper;
use crate::tolerance::Tolerance;

pub(crate) const HIGHEST_CONTROLLED_ORDER: usize = 5;
/// The shortest step, as a fraction of the output interval.
const SHORTEST: f64 = 1e-12;
/// How many of the shortest steps in a row may miss the tolerance, to get over a jump.
const MOST_JUMPS: u32 = 20;
/// Steps below this fraction of the output interval crawl, and only so many in a row may.
const CRAWL: f64 = 1e-8;
const MOST_CRAWLS: u32 = 200_000;
/// After this many rejections in a row the history is taken to be of a motion that has ended.
const MOST_REJECTIONS: u32 = 4;

const TOO_STRICT: Fault = Fault::new(
    "no step is short enough to meet the tolerance",
    "raise relativeTolerance or absoluteTolerance, or smooth a force that jumps back and forth",
);
const CRAWLING: Fault = Fault::new(
    "200,000 steps in a row were each below 1e-8 of dt, so the run would never end",
    "smooth a force that jumps back and forth, as with tanh for sign; else raise the tolerances or lower dt",
);

pub(crate) struct Adaptive {
    stepper: Stepper,
    starter: Starter,
    tolerance: Tolerance,
    highest_order: usize,
    controller: Controller,
    history: History,
    /// The history with the step that is being tried.
    trial: History,
    moved: Vec<Vec3>,
    /// The longest step that has been asked for, which is the output interval.
    interval: f64,
    jumps: u32,
    /// The crawling steps in a row, within this output interval.
    crawls: u32,
}

/// A step that has been solved but not yet judged.
struct Trial {
    outcome: Outcome,
    errors: Errors,
    worst_slot: usize,
}

impl Adaptive {
    pub(crate) fn new(stepper: Stepper, highest_order: usize, tolerance: Tolerance) -> Self {
        let [history, trial] = [(); 2].map(|()| History::new(highest_order + 2));
        let (starter, moved, interval, jumps) = Default::default();
        let controller = Controller::FRESH;
        Self {
            stepper,
            starter,
            tolerance,
            highest_order,
            controller,
            history,
            trial,
            moved,
            interval,
            jumps,
            crawls: 0,
        }
    }

    /// Tries a step with no history. Its error is judged as if it were not extrapolated.
    fn try_start(
        &mut self,
        system: &mut dyn System,
        start: &State,
        dt: f64,
        stats: &mut Stats,
    ) -> Result<Trial, Fault> {
        let outcome = self.starter.solve(&mut self.stepper, system, start, (2, dt), stats)?;
        let Starter { end, finest, .. } = &self.starter;
        self.trial.clear();
        self.trial.push(dt, start);
        self.trial.push(dt, end);
        self.tolerance.weigh(&system.matrix().hints, [start, end], dt, self.interval);
        self.moved.resize(start.slots(), Vec3::zeros());
        end.displacement_from(finest, &mut self.moved);
        let velocities = end.velocity.iter().zip(&finest.velocity).map(|(a, b)| a - b);
        let (error, worst_slot) =
            self.tolerance.measure(system, self.moved.iter().copied(), velocities);
        let error = if self.starter.is_extrapolated { 2.0 * error } else { f64::INFINITY };
        Ok(Trial { outcome, errors: [None, Some(error), None], worst_slot })
    }

    /// Tries a step of the formula. Row `k + 1` of the differences gives the error at order `k`.
    fn try_step(
        &mut self,
        system: &mut dyn System,
        start: &State,
        (controller, dt): (&Controller, f64),
        stats: &mut Stats,
    ) -> Result<Trial, Fault> {
        let order = controller.order;
        let outcome = self.stepper.solve(system, (start, &self.history), (order, dt), stats)?;
        let end = self.stepper.stage.end();
        self.trial.copy_from(&self.history);
        self.trial.push(dt, end);
        self.tolerance.weigh(&system.matrix().hints, [start, end], dt, self.interval);
        let History { positions, velocities, .. } = &self.trial;
        let mut error_at = |order: usize| {
            let row = order + 1;
            let (size, slot) = self.tolerance.measure(
                system,
                positions.row(row).copied(),
                velocities.row(row).copied(),
            );
            (size * dt / positions.age(row), slot)
        };
        let (error, worst_slot) = error_at(order);
        let may_fall = order > 1 && (controller.is_settled() || error > 1.0);
        let may_rise =
            order < self.highest_order && controller.is_settled() && positions.len() > order + 2;
        let errors = [
            may_fall.then(|| error_at(order - 1).0),
            Some(error),
            may_rise.then(|| error_at(order + 1).0),
        ];
        Ok(Trial { outcome, errors, worst_slot })
    }
}

impl Integrator for Adaptive {
    fn step(
        &mut self,
        system: &mut dyn System,
        state: &mut State,
        rest: f64,
        stats: &mut Stats,
    ) -> Result<f64, Fault> {
        self.interval = self.interval.max(rest);
        let shortest = (SHORTEST * self.interval).max(8.0 * f64::EPSILON * state.time.abs());
        let (mut controller, mut rejections) = (self.controller, 0);
        loop {
            let is_start = self.history.len() == 0 || rejections >= MOST_REJECTIONS;
            controller.order = if is_start { 1 } else { controller.order };
            controller.step = controller.step.max(shortest);
            let (dt, is_shortest) = (controller.next_step(rest), controller.step == shortest);
            let trial = match is_start {
                true => self.try_start(system, state, dt, stats),
                false => self.try_step(system, state, (&controller, dt), stats),
            };
            match trial {
                Ok(Trial { outcome, errors, worst_slot }) => {
                    let is_good = errors[1].is_some_and(|error| error <= 1.0);
                    if is_good || is_shortest {
                        if !is_good && self.jumps == MOST_JUMPS {
                            return Err(TOO_STRICT.at_slot(worst_slot).without_retry());
                        }
                        self.count_crawl(dt, rest).map_err(|fault| fault.at_slot(worst_slot))?;
                        controller.accept(dt, errors);
                        self.controller = controller;
                        stats.unconverged_steps += u64::from(outcome == Outcome::Capped);
                        self.keep(system, is_start, is_good, state);
                        return Ok(dt);
                    }
                    controller.reject(dt, errors);
                }
                Err(fault) if fault.is_final || is_shortest => return Err(fault.without_retry()),
                Err(_) => controller.reject(dt, [None; 3]),
            }
            stats.rejected_steps += 1;
            rejections += 1;
        }
    }

    fn restart(&mut self) {
        self.history.clear();
        self.stepper.stage.restart();
        (self.controller, self.interval, self.jumps) = (Controller::FRESH, 0.0, 0);
        self.crawls = 0;
    }

    fn order(&self) -> usize {
        self.highest_order
    }

    fn rayleigh(&self) -> Rayleigh {
        self.stepper.rayleigh
    }

    fn features(&self) -> Features {
        Features::ALL
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.history)?;
        archive.item(&mut self.controller)?;
        archive.item(&mut self.tolerance)?;
        archive.item(&mut self.interval)?;
        archive.item(&mut self.jumps)?;
        self.stepper.stage.persist(archive)
    }
}

impl Adaptive {
    /// Dry friction that sticks meets any tolerance, in steps too short to get anywhere.
    fn count_crawl(&mut self, dt: f64, rest: f64) -> Result<(), Fault> {
        let crawls = dt < rest && dt < CRAWL * self.interval;
        self.crawls = if crawls { self.crawls + 1 } else { 0 };
        if self.crawls < MOST_CRAWLS { Ok(()) } else { Err(CRAWLING.without_retry()) }
    }

    /// Makes the step that was tried last the present. One over a jump leaves no history.
    fn keep(&mut self, system: &dyn System, is_start: bool, is_good: bool, state: &mut State) {
        state.copy_from(match is_start {
            true if is_good => &self.starter.end,
            true => &self.starter.finest,
            false => self.stepper.stage.end(),
        });
        std::mem::swap(&mut self.history, &mut self.trial);
        if is_good {
            self.tolerance.accept(&system.matrix().hints, state);
            self.jumps = 0;
        } else {
            self.history.clear();
            self.jumps += 1;
        }
    }
}
