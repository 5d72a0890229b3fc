//! Motion that is held or prescribed.

use crate::{Archive, Result, State, Vec3};

/// A projective constraint: it takes directions of motion away from the solver, and may then move
/// its points along them itself.
pub trait Constraint: Send + Sync {
    /// Names the directions that are taken away during a step that starts at `time`.
    fn restrict(&self, time: f64, restrictions: &mut Restrictions);

    /// Whether those directions depend on the time. If not, they are asked for once.
    fn varies(&self) -> bool {
        false
    }

    /// Sets the positions and velocities along those directions to their values at `state.time`.
    ///
    /// Implicit integrators call this on each trial state. A point that is left alone keeps its
    /// velocity along those directions.
    fn prescribe(&self, state: &mut State) {
        let _ = state;
    }

    /// Does what SOFA does to the state after a step that began at `start`, for the integrators
    /// that follow SOFA step by step.
    fn settle(&self, start: f64, state: &mut State) {
        let _ = start;
        self.prescribe(state);
    }

    /// Shows the state that the next step starts from, to a constraint that gives only a velocity
    /// and so needs to know where its point was.
    fn accept(&mut self, state: &State) {
        let _ = state;
    }

    /// Like [`accept`](Self::accept), before the first step and after a change from outside. The
    /// constraint may set the velocities that it prescribes.
    fn start(&mut self, state: &mut State) {
        self.accept(state);
    }

    /// Saves or restores a history that [`accept`](Self::accept) cannot read off the state.
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let _ = archive;
        Ok(())
    }

    /// The names that a sensor can read, besides `reaction`.
    fn outputs(&self) -> &'static [&'static str] {
        &[]
    }

    /// The value of one of the [`outputs`](Self::outputs), given its force on each slot.
    fn output(&self, name: &str, state: &State, reaction: &[Vec3]) -> Vec<f64> {
        let _ = (name, state, reaction);
        Vec::new()
    }
}

/// Directions in which slots may not be moved by forces.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Restrictions(Vec<(usize, Vec3)>);

impl Restrictions {
    /// Takes one direction from a slot. Its length does not matter.
    pub fn remove(&mut self, slot: usize, direction: Vec3) {
        self.0.push((slot, direction));
    }

    /// Takes all directions from a slot.
    pub fn fix(&mut self, slot: usize) {
        (0..3).for_each(|axis| self.remove(slot, Vec3::ith(axis, 1.0)));
    }

    /// Takes all directions but one from a slot.
    pub fn keep_only(&mut self, slot: usize, direction: Vec3) {
        let across = direction.cross(&Vec3::ith(direction.iamin(), 1.0));
        self.remove(slot, across);
        self.remove(slot, direction.cross(&across));
    }

    /// Each slot with a direction that was taken from it.
    pub fn iter(&self) -> impl Iterator<Item = (usize, Vec3)> {
        self.0.iter().copied()
    }

    /// Forgets them all.
    #[doc(hidden)]
    pub fn clear(&mut self) {
        self.0.clear();
    }
}
