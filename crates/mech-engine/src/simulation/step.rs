//! Stepping all stacks through time.

use std::time::Instant;

use mech_core::internal::Topic;
use mech_core::seam::UnknownKind;
use mech_core::{Archive, Diagnostic, Error, ErrorKind, Fault, Persist, Result, parallel};

use super::Simulation;
use crate::model::STILL;
use crate::threads::Threads;

/// An end time this close to a whole step, as a fraction of `dt`, is met by that step.
const SLACK: f64 = 1e-6;

/// Counts steps from the last change of `dt`, so that rounding does not add up.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    origin: f64,
    ticks: u64,
    dt: f64,
    steps: u64,
}

impl Clock {
    pub(super) fn new(time: f64, dt: f64) -> Self {
        Self { origin: time, ticks: 0, dt, steps: 0 }
    }

    pub(super) fn time(&self) -> f64 {
        self.origin + self.ticks as f64 * self.dt
    }

    /// The clock after one more step, and that step's length; `None` once `until` is reached.
    fn next(&self, until: f64) -> Option<(Self, f64)> {
        let remaining = until - self.time();
        let whole = Self { ticks: self.ticks + 1, steps: self.steps + 1, ..*self };
        let last = Self { origin: until, ticks: 0, ..whole };
        match remaining / self.dt {
            steps if steps > 1.0 + SLACK || whole.time() == until => Some((whole, self.dt)),
            _ if remaining <= 4.0 * f64::EPSILON * until.abs() => None,
            _ if (remaining - self.dt).abs() <= 4.0 * f64::EPSILON * until.abs() => {
                Some((last, self.dt))
            }
            _ => Some((last, remaining)),
        }
    }
}

impl Persist for Clock {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.origin)?;
        archive.item(&mut self.ticks)?;
        archive.item(&mut self.dt)?;
        archive.item(&mut self.steps)
    }
}

impl Simulation {
    /// The simulated time in seconds.
    pub fn time(&self) -> f64 {
        self.clock.time()
    }

    /// The number of steps taken so far.
    pub fn steps(&self) -> u64 {
        self.clock.steps
    }

    /// The time step in seconds.
    pub fn dt(&self) -> f64 {
        self.clock.dt
    }

    /// Sets the time step. Multistep methods keep their history.
    pub fn set_dt(&mut self, dt: f64) -> Result<()> {
        if !(dt.is_finite() && dt > 0.0) {
            return Err(Error::input(format!("dt must be a number above 0, not {dt}")));
        }
        if dt != self.clock.dt {
            self.clock = Clock { origin: self.time(), ticks: 0, dt, ..self.clock };
        }
        Ok(())
    }

    /// Takes `steps` steps of `dt`.
    pub fn step(&mut self, steps: u64) -> Result<()> {
        self.step_until(steps, f64::INFINITY).map(drop)
    }

    /// Steps to `time`, which a shorter last step meets exactly.
    pub fn run_until(&mut self, time: f64) -> Result<()> {
        self.check_end(time)?;
        self.step_until(u64::MAX, time).map(drop)
    }

    /// Refuses an end so far away that a step of `dt` would be lost in the rounding of the time.
    #[doc(hidden)]
    pub fn check_end(&self, time: f64) -> Result<()> {
        if time.is_infinite() {
            return Err(Error::input("the end time must be finite"));
        }
        let (dt, steps) = (self.dt(), (time - self.time()) / self.dt());
        if steps * f64::EPSILON > 1.0 {
            let message = format!(
                "the time {time:e} is {steps:.1e} steps of {dt:e} away, more than can be counted"
            );
            return Err(Error::input(message).help("give an earlier end, or a larger dt"));
        }
        Ok(())
    }

    /// Clears the flag of [`Options::interrupt`](crate::Options::interrupt), and tells whether it was set.
    #[doc(hidden)]
    pub fn take_interrupt(&self) -> bool {
        let flag = self.options.interrupt.as_ref();
        flag.is_some_and(|flag| flag.swap(false, std::sync::atomic::Ordering::SeqCst))
    }

    /// Takes at most `steps` steps and stops at `time`. Returns the number that it took.
    pub fn step_until(&mut self, steps: u64, time: f64) -> Result<u64> {
        if time.is_nan() || time < self.time() - SLACK * self.dt() {
            return Err(Error::input(format!(
                "cannot run to the time {time}: it is {} already",
                self.time()
            )));
        }
        let before = self.steps();
        if self.controllers.is_empty() {
            self.step_freely(steps, time)?;
        } else {
            self.step_under_control(steps, time)?;
        }
        Ok(self.steps() - before)
    }

    pub(super) fn has_reached(&self, time: f64) -> bool {
        self.clock.next(time).is_none()
    }

    pub(super) fn step_freely(&mut self, steps: u64, time: f64) -> Result<()> {
        let started = Instant::now();
        let outcome = self.with_threads(|this, per_task| this.take_steps(steps, time, per_task));
        self.stepping_seconds += started.elapsed().as_secs_f64();
        outcome
    }

    /// Lets `work` use the threads, and tells it how many stacks make one task.
    pub(super) fn with_threads<R: Send>(
        &mut self,
        work: impl FnOnce(&mut Self, usize) -> R + Send,
    ) -> R {
        let mut threads =
            self.threads.take().unwrap_or_else(|| Threads::new(&self.stacks[1..], &self.options));
        let outcome = threads.pool.run(|| work(self, threads.stacks_per_task));
        self.threads = Some(threads);
        outcome
    }

    /// Whether a step has offered work to a second thread.
    #[doc(hidden)]
    pub fn has_used_threads(&self) -> bool {
        self.threads.as_ref().is_some_and(|threads| threads.pool.has_forked())
    }

    fn take_steps(&mut self, steps: u64, until: f64, stacks_per_task: usize) -> Result<()> {
        for _ in 0..steps {
            let Some((next, dt)) = self.clock.next(until) else { break };
            let (start, end) = (self.time(), next.time());
            if end <= start {
                return Err(Error::input(format!(
                    "dt = {dt:e} is too small to advance the time {}",
                    self.time()
                )));
            }
            if let Err(fault) = self.send_outside_forces() {
                return Err(self.explain(
                    STILL,
                    &fault,
                    ErrorKind::Simulation,
                    &format!("at t = {}", self.time()),
                ));
            }
            let (options, (still, moving)) = (&self.options, self.stacks.split_at_mut(1));
            still[0].advance(dt, end, options);
            parallel::for_chunks(moving, stacks_per_task, |_, stacks| {
                stacks.iter_mut().for_each(|stack| stack.advance(dt, end, options));
            });
            if self.stacks.iter().any(|stack| stack.fault.is_some()) {
                return self.roll_back();
            }
            self.stacks.iter_mut().for_each(|stack| stack.accept());
            self.copy_held_states(false);
            self.clock = next;
            if self.stacks.iter().any(|it| it.stats.cautions().len() > it.reported_cautions) {
                self.report_cautions(start);
            }
        }
        Ok(())
    }

    /// Makes warnings of the cautions that the step from `time` has given.
    #[cold]
    fn report_cautions(&mut self, time: f64) {
        for number in 0..self.stacks.len() {
            let stack = &self.stacks[number];
            for caution in &stack.stats.cautions()[stack.reported_cautions..] {
                let place = self.place_of(number, caution.slot);
                let message = format!("in the step from t = {time}{place}: {}", caution.reason);
                let mut warning = Diagnostic::new(message).help(caution.remedy);
                warning.topic = Topic::Step;
                let layer = stack.layers.iter().find(|layer| layer.kind == caution.source);
                if let Some(culprit) = layer.map(|it| it.object).or(stack.integrator_object) {
                    self.model.warnings.push(self.model.tree.blame(culprit, warning));
                }
            }
            self.stacks[number].reported_cautions = stack.stats.cautions().len();
        }
    }

    /// A clause that names the point with this slot, to follow another; empty if there is none.
    fn place_of(&self, stack: usize, slot: Option<usize>) -> String {
        let found = slot.and_then(|slot| self.stacks[stack].layout.point_at(slot));
        found.map_or_else(String::new, |(member, point)| {
            let noun = if member.kind() == UnknownKind::Motion { "point" } else { "unknown" };
            format!(", at {noun} {point} of {}", self.model.tree.path(member.object))
        })
    }

    /// Undoes a step in every stack, and reports the first that failed.
    #[cold]
    fn roll_back(&mut self) -> Result<()> {
        let (time, mut outcome) = (self.time(), Ok(()));
        for number in 0..self.stacks.len() {
            if let (Some(fault), Ok(())) = (self.stacks[number].fault.take(), &outcome) {
                let when =
                    format!("the step from t = {time} failed in node {}", self.stacks[number].path);
                outcome = Err(self.explain(number, &fault, ErrorKind::Simulation, &when));
            }
            outcome = outcome.and(self.stacks[number].roll_back(time));
        }
        outcome
    }

    /// Turns a stack's fault into an error that names the component and the point.
    pub(super) fn explain(
        &self,
        stack: usize,
        fault: &Fault,
        kind: ErrorKind,
        when: &str,
    ) -> Error {
        let place = self.place_of(stack, fault.slot);
        let (tree, stack) = (&self.model.tree, &self.stacks[stack]);
        let mut diagnostic = Diagnostic::new(format!("{when}{place}: {fault}")).help(fault.remedy);
        let field = fault.field.and_then(|field| stack.dynamics.parts.fields.get(field));
        if let Some(culprit) = field
            .and_then(|field| field.owners.get(fault.item).copied())
            .or(stack.integrator_object)
        {
            diagnostic = tree.blame(culprit, diagnostic);
        }
        let error = Error::new(kind, diagnostic);
        match &fault.cause {
            Some(cause) => error.caused_by(cause.clone()),
            None => error,
        }
    }
}
