//! Forces and their derivatives.

use std::any::Any;
use std::ops::AddAssign;

use crate::matrix::Pattern;
use crate::results::Picture;
use crate::seam::FieldProperties;
use crate::sofa::FieldQuirks;
use crate::{Archive, Fault, Result, State, Tangent, TangentKind, Vec3};

/// A force on the slots of one stack, as a function of time, positions and velocities.
///
/// Only the force and its derivatives are required. Evaluation may use scratch space in `self`,
/// but its result must follow from its arguments: history changes only in [`accept`](Self::accept).
pub trait ForceField: Any + Send + Sync {
    /// Declares which slots act on each other. Each slot's effect on itself needs no declaration.
    fn couplings(&self, couplings: &mut Couplings) {
        let _ = couplings;
    }

    /// Shows the pattern of the matrices to come, before the first evaluation and after a change.
    fn prepare(&mut self, pattern: &Pattern) {
        let _ = pattern;
    }

    /// Adds the force on each slot, which is a torque in world axes for a rotation.
    ///
    /// A state outside the field's domain is a [`Fault`].
    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault>;

    /// Adds the weighted derivatives of the force.
    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault>;

    /// Whether the customary derivatives differ from the exact ones.
    fn has_customary_tangent(&self) -> bool {
        false
    }

    /// How the engine and the static solver are to treat it.
    #[doc(hidden)]
    fn properties(&self) -> FieldProperties {
        FieldProperties::default()
    }

    /// Sets the field's algebraic unknowns to the values that fit the motion in `state`, before the
    /// first step and after a change from outside. `unknowns` has the slots that it declared.
    #[doc(hidden)]
    fn start_unknowns(&mut self, state: &State, unknowns: &mut [Vec3]) {
        let _ = (state, unknowns);
    }

    /// Where it follows SOFA rather than its equations.
    #[doc(hidden)]
    fn quirks(&self) -> FieldQuirks {
        FieldQuirks::default()
    }

    /// Whether both derivatives are symmetric in every state. If so, faster solvers serve.
    fn is_symmetric(&self, kind: TangentKind) -> bool {
        let _ = kind;
        false
    }

    /// Adds the force together with `stiffness * (dF/dq) v`, with the customary `dF/dq`.
    ///
    /// Rayleigh damping needs this in every residual, so a field may save a pass by fusing the two.
    fn add_damped_force(
        &mut self,
        state: &State,
        stiffness: f64,
        force: &mut [Vec3],
    ) -> Result<(), Fault> {
        self.add_force(state, force)?;
        let weights = [stiffness, 0.0];
        self.add_tangent(
            state,
            &mut Tangent::into_product(TangentKind::Customary, weights, &state.velocity, force),
        )
    }

    /// The stored energy in joules. With `None`, the ledger counts all the field's work as supplied.
    fn energy(&self, state: &State) -> Option<f64> {
        let _ = state;
        None
    }

    /// For a field with an energy, the rest of its power: `F.v = supplied - dissipated - dE/dt`.
    fn power(&mut self, state: &State) -> Result<Power, Fault> {
        let _ = state;
        Ok(Power::default())
    }

    /// The largest fraction of the move `direction`, at most 1, that stays well inside the domain.
    fn max_step(&self, state: &State, direction: &[Vec3]) -> f64 {
        let _ = (state, direction);
        1.0
    }

    /// Adds a mean force over a step, for the discrete-gradient method, and returns `true`.
    ///
    /// The states are the step's start, middle and end; the middle has the mean velocity. The
    /// force's work on the step must be the fall in energy plus `dt * (supplied - dissipated)` at
    /// the middle. With `false`, the engine corrects the force at the middle to that end.
    fn add_discrete_force(&mut self, step: [&State; 3], force: &mut [Vec3]) -> Result<bool, Fault> {
        let _ = (step, force);
        Ok(false)
    }

    /// Adds the derivatives of the discrete force by the position and the velocity of the middle,
    /// as the end moves. They steer Newton's method only, so they need not be exact.
    fn add_discrete_tangent(
        &mut self,
        step: [&State; 3],
        tangent: &mut Tangent,
    ) -> Result<(), Fault> {
        self.add_tangent(step[1], tangent)
    }

    /// Tells a field with a history that a step to `state` has been accepted.
    fn accept(&mut self, state: &State) {
        let _ = state;
    }

    /// Saves or restores that history: for checkpoints, to keep it when a parameter is set, and to
    /// undo a step that fails after a part of it was accepted.
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let _ = archive;
        Ok(())
    }

    /// The names that a sensor can read from `item`, which is 0 unless the field is a [`Batch`].
    ///
    /// Without an output named `energy`, a sensor of that name reads [`energy`](Self::energy).
    fn outputs(&self, item: usize) -> &'static [&'static str] {
        let _ = item;
        &[]
    }

    /// The value of one of the [`outputs`](Self::outputs).
    fn output(&self, item: usize, name: &str, state: &State) -> Result<Vec<f64>, Fault> {
        let _ = (item, name, state);
        Ok(Vec::new())
    }

    /// The names that a sensor can read at a point of the field's state, and those points, in rising order.
    #[doc(hidden)]
    fn point_outputs(&self) -> (&'static [&'static str], &[u32]) {
        (&[], &[])
    }

    /// The value of one of the [`point_outputs`](Self::point_outputs).
    #[doc(hidden)]
    fn point_output(&self, point: u32, name: &str, state: &State) -> Result<Vec<f64>, Fault> {
        let _ = (point, name, state);
        Ok(Vec::new())
    }

    /// Adds what a viewer shows of the field: its springs, and the stress in its cells.
    fn depict(&self, state: &State, picture: &mut Picture) {
        let _ = (state, picture);
    }
}

/// One force field that serves many like components of a stack, so that they are evaluated together.
pub trait Batch: ForceField + Default {
    /// What one component adds.
    type Item;

    /// Appends the item if `index` is one past the last, and otherwise replaces the one there.
    ///
    /// [`ForceField::prepare`] follows before the next evaluation.
    fn put(&mut self, index: usize, item: Self::Item);
}

/// The flow of energy that is not stored, in watts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Power {
    /// What dampers take out.
    pub dissipated: f64,
    /// What loads, sources and user laws put in.
    pub supplied: f64,
}

impl Power {
    /// A flow of both kinds.
    pub fn new(dissipated: f64, supplied: f64) -> Self {
        Self { dissipated, supplied }
    }
}

impl AddAssign for Power {
    fn add_assign(&mut self, other: Self) {
        self.dissipated += other.dissipated;
        self.supplied += other.supplied;
    }
}

/// Groups of slots that act on each other, such as the corners of each element.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Couplings {
    slots: Vec<u32>,
    ends: Vec<u32>,
}

impl Couplings {
    /// Adds a group in which each slot may act on each other one.
    pub fn add(&mut self, slots: impl IntoIterator<Item = usize>) {
        self.slots.extend(slots.into_iter().map(|slot| slot as u32));
        self.ends.push(self.slots.len() as u32);
    }

    /// The groups, in the order in which they were added.
    pub fn groups(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.ends.len()).map(|number| self.group(number))
    }

    pub(crate) fn group(&self, number: usize) -> &[u32] {
        let start = number.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.slots[start as usize..self.ends[number] as usize]
    }
}
