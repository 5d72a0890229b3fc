//! What the projective constraints of a stack take from it, and the motion that they give it.

use mech_core::{Restrictions, State};

use super::Dynamics;
use crate::projection::Projection;

impl Dynamics {
    /// Follows constraints whose directions change with time.
    #[inline]
    pub(crate) fn update_constraints(&mut self, time: f64) {
        if self.parts.constraints.iter().any(|(_, constraint)| constraint.varies())
            && self.ask_constraints(time)
        {
            self.project_anew();
        }
    }

    /// Returns whether the answer has changed.
    pub(super) fn ask_constraints(&mut self, time: f64) -> bool {
        self.asked_at = time;
        self.restrictions.swap(0, 1);
        let [now, before] = &mut self.restrictions;
        now.clear();
        self.parts.constraints.iter().for_each(|(_, constraint)| constraint.restrict(time, now));
        now != before
    }

    pub(super) fn project_anew(&mut self) {
        let extended =
            (!self.inner_bodies.is_empty()).then(|| self.restrictions(self.asked_at, |_| true));
        let named = extended.as_ref().unwrap_or(&self.restrictions[0]);
        self.projection =
            Projection::new(self.standing.iter().chain(named.iter()), self.matrix.slots());
        let hints = &mut self.matrix.hints;
        let before = hints.free_axes.clone();
        self.projection.mark_free_axes(&mut hints.free_axes);
        hints.structure += u64::from(hints.free_axes != before);
    }

    /// The directions that the constraints of the components that pass `is_wanted` take away at `time`.
    pub(crate) fn restrictions(
        &self,
        time: f64,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Restrictions {
        let mut all = Restrictions::default();
        for (_, constraint) in self.parts.constraints.iter().filter(|(it, _)| is_wanted(*it)) {
            let mut own = Restrictions::default();
            constraint.restrict(time, &mut own);
            self.inner_bodies.iter().for_each(|inner| inner.extend(&mut own));
            own.iter().for_each(|(slot, direction)| all.remove(slot, direction));
        }
        all
    }

    /// Lets each constraint set what it prescribes, before the first step and after a change from outside.
    pub(crate) fn start_constraints(&mut self, state: &mut State) {
        self.parts.constraints.iter_mut().for_each(|(_, constraint)| constraint.start(state));
        self.move_held_inner_points(state);
    }

    #[inline]
    pub(super) fn move_held_inner_points(&self, state: &mut State) {
        self.inner_bodies.iter().for_each(|it| it.follow_constraints(&self.projection, state));
    }
}
