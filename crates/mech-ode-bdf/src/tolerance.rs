//! The size of a local error, in units of what the user allows.

use mech_core::matrix::Hints;
use mech_core::{Archive, Error, Persist, Result, State, System, Vec3};

/// No error is asked to be smaller than this fraction of its value, which rounding could not meet.
const FINEST: f64 = 1e-14;
/// The share of the relative tolerance that is left to the nonlinear solver.
const SOLVER_SHARE: f64 = 0.01;

/// Each slot's position and velocity may be off by `absolute + relative * |value|` in one step.
///
/// With no absolute tolerance, `|value|` is the largest of its kind so far, so that a value near
/// zero is not held to nothing and the units do not matter.
pub(crate) struct Tolerance {
    relative: f64,
    absolute: f64,
    /// The largest speed so far of points, and of rotations.
    fastest: [f64; 2],
    /// One over the error that is allowed in each slot's position, and in its velocity.
    strictness: [Vec<f64>; 2],
    error: Vec<Vec3>,
}

impl Tolerance {
    /// The tolerance, if error control is on.
    pub(crate) fn new(relative: Option<f64>, absolute: Option<f64>) -> Result<Option<Self>> {
        if relative.is_none() && absolute.is_none() {
            return Ok(None);
        }
        let (relative, absolute) = (relative.unwrap_or(0.0), absolute.unwrap_or(0.0));
        if relative == 0.0 && absolute == 0.0 {
            return Err(Error::input("no step can meet a tolerance of 0")
                .attribute("relativeTolerance")
                .help("raise it or absoluteTolerance, or leave both out for fixed steps"));
        }
        let (fastest, strictness, error) = Default::default();
        Ok(Some(Self { relative, absolute, fastest, strictness, error }))
    }

    /// The tolerance of each stage.
    pub(crate) fn for_stages(&self) -> f64 {
        (SOLVER_SHARE * self.relative).clamp(1e-11, 1e-6)
    }

    /// Takes the scales from a step of `dt` from `start` to `end`, in output intervals of `interval`.
    ///
    /// Algebraic unknowns follow from the motion, so their errors do not count.
    pub(crate) fn weigh(
        &mut self,
        hints: &Hints,
        [start, end]: [&State; 2],
        dt: f64,
        interval: f64,
    ) {
        // From rest, a little of the speed that the acceleration will bring stands in for the speed.
        let (mut speeds, mut length) = (self.fastest, 0.0_f64);
        for (slot, kind) in kinds(end).filter(|&(slot, _)| !hints.is_algebraic(slot)) {
            let coming =
                (end.velocity[slot] - start.velocity[slot]).amax() * (1e-3 * interval / dt);
            speeds[kind] = speeds[kind].max(end.velocity[slot].amax()).max(coming);
            length = length.max(end.position[slot].amax());
        }
        let length = length.max(speeds[0] * interval);
        if length > 0.0 {
            speeds = [speeds[0].max(1e-3 * speeds[1] * length), speeds[1].max(speeds[0] / length)];
        }
        let relative = self.relative.max(FINEST);
        let strictness = |own: f64, largest: f64, rounding: f64| {
            let value = if self.absolute > 0.0 { own } else { largest };
            1.0 / (self.absolute + relative * value + rounding).max(f64::MIN_POSITIVE)
        };
        let [positions, velocities] = &mut self.strictness;
        positions.clear();
        velocities.clear();
        for (slot, kind) in kinds(end) {
            if hints.is_algebraic(slot) {
                positions.push(0.0);
                velocities.push(0.0);
                continue;
            }
            let place = [end.position[slot].amax(), 1.0][kind];
            let speed = end.velocity[slot].amax().max(start.velocity[slot].amax());
            positions.push(strictness(place, [length, 1.0][kind], 0.0));
            velocities.push(strictness(speed, speeds[kind], FINEST * place / interval));
        }
    }

    /// Notes the speeds of an accepted state.
    pub(crate) fn accept(&mut self, hints: &Hints, state: &State) {
        for (slot, kind) in kinds(state).filter(|&(slot, _)| !hints.is_algebraic(slot)) {
            self.fastest[kind] = self.fastest[kind].max(state.velocity[slot].amax());
        }
    }

    /// The largest error in a free direction, as a multiple of what is allowed, and its slot.
    pub(crate) fn measure(
        &mut self,
        system: &dyn System,
        positions: impl Iterator<Item = Vec3>,
        velocities: impl Iterator<Item = Vec3>,
    ) -> (f64, usize) {
        let of_positions = self.largest(system, 0, positions);
        let of_velocities = self.largest(system, 1, velocities);
        if of_positions.0 > of_velocities.0 { of_positions } else { of_velocities }
    }

    fn largest(
        &mut self,
        system: &dyn System,
        which: usize,
        errors: impl Iterator<Item = Vec3>,
    ) -> (f64, usize) {
        self.error.clear();
        self.error.extend(errors);
        system.project(&mut self.error);
        let sizes =
            self.error.iter().zip(&self.strictness[which]).map(|(error, by)| error.amax() * by);
        sizes.zip(0..).fold((0.0, 0), |worst, next| if next.0 > worst.0 { next } else { worst })
    }
}

/// Each slot, with 1 for a rotation and 0 for a translation.
fn kinds(state: &State) -> impl Iterator<Item = (usize, usize)> {
    let mut rotations = state.rotation_slots().iter().peekable();
    (0..state.slots())
        .map(move |slot| (slot, rotations.next_if(|&&it| it as usize == slot).map_or(0, |_| 1)))
}

impl Persist for Tolerance {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.fastest)
    }
}
