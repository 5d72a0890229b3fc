//! When a constraint acts, and which time it reads.
//!
//! SOFA projects once before the first step, and after each step with the time at which that step
//! began. Its integrators follow that here. Those that solve for the end of a step see the motion
//! at the true time, and so keep their order.

use mech_core::{Constraint, Context, Restrictions, State};

/// What one of SOFA's constraints does while it acts.
pub(crate) trait Prescription: Send + Sync + 'static {
    /// As [`Constraint::restrict`].
    fn restrict(&self, start: f64, restrictions: &mut Restrictions);

    /// As [`Constraint::varies`].
    fn varies(&self) -> bool {
        false
    }

    /// Projects the state as SOFA does when its clock shows `time`.
    fn project(&self, time: f64, state: &mut State);

    /// Sets the motion at `state.time`, in a step that began at `start`.
    fn prescribe(&self, start: f64, state: &mut State) {
        let _ = start;
        self.project(state.time, state);
    }
}

/// Adds a constraint that acts in the steps that begin before `end_time`, or always if that is negative.
pub(crate) fn add(context: &mut Context, end_time: f64, law: impl Prescription) {
    let end = if end_time < 0.0 { f64::INFINITY } else { switch(context, end_time) };
    context.add_constraint(Timed { law, end, step_start: None });
}

/// The time from which a step counts as beginning at or after `event`.
///
/// SOFA sums its steps, so an event that falls on one is reached there or a step later, as the
/// rounding goes. The result lies just before or just after the event to match.
pub(crate) fn switch(context: &Context, event: f64) -> f64 {
    // A bound on the time that summing takes; past it the event counts as met.
    const MOST_STEPS: f64 = 1e5;
    // As a share of a step: far above the rounding of a time, and far below any step that is taken.
    const MARGIN: f64 = 1e-7;
    let dt = context.dt();
    let steps = (event / dt).round();
    if (steps * dt - event).abs() > 0.5 * MARGIN * dt {
        return event;
    }
    let is_late = steps <= MOST_STEPS && (0..steps as u64).fold(0.0, |time, _| time + dt) < event;
    event + dt * if is_late { MARGIN } else { -MARGIN }
}

struct Timed<L> {
    law: L,
    end: f64,
    /// The time of the last accepted state, once there is one.
    step_start: Option<f64>,
}

impl<L: Prescription> Constraint for Timed<L> {
    fn restrict(&self, time: f64, restrictions: &mut Restrictions) {
        if time < self.end {
            self.law.restrict(time, restrictions);
        }
    }

    fn varies(&self) -> bool {
        self.end.is_finite() || self.law.varies()
    }

    fn prescribe(&self, state: &mut State) {
        let start = self.step_start.unwrap_or(state.time);
        if start < self.end {
            self.law.prescribe(start, state);
        }
    }

    fn settle(&self, start: f64, state: &mut State) {
        if start < self.end {
            self.law.project(start, state);
        }
    }

    fn accept(&mut self, state: &State) {
        self.step_start = Some(state.time);
    }

    fn start(&mut self, state: &mut State) {
        if self.step_start.is_none() {
            self.settle(state.time, state);
        }
        self.accept(state);
    }
}
