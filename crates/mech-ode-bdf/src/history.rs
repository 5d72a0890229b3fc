//! The past steps, and the formula that follows from them.

use std::f64::consts::TAU;

use mech_core::implicit::Differences;
use mech_core::math::log_rotation;
use mech_core::{Archive, Persist, Quat, Result, State, Vec3};

/// Past positions and velocities.
///
/// A frame's past orientations are held as turns away from its present one. These are ordinary
/// coordinates, in which the formula keeps its order.
pub(crate) struct History {
    pub(crate) positions: Differences,
    pub(crate) velocities: Differences,
    /// The orientations of all frames at each time in `positions`, the last time first.
    orientations: Vec<Quat>,
    depth: usize,
}

impl History {
    /// A history of `depth` states. One state is the present, which needs no keeping.
    pub(crate) fn new(depth: usize) -> Self {
        let velocities = Differences::new(depth.max(Differences::PREDICTOR_DEPTH));
        Self { positions: Differences::new(depth), velocities, orientations: Vec::new(), depth }
    }

    /// How many states it has seen, up to its depth or more.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.velocities.len()
    }

    pub(crate) fn clear(&mut self) {
        self.positions.clear();
        self.velocities.clear();
    }

    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.positions.copy_from(&other.positions);
        self.velocities.copy_from(&other.velocities);
        self.orientations.clone_from(&other.orientations);
    }

    /// Adds the state that a step of `dt` has led to.
    #[inline]
    pub(crate) fn push(&mut self, dt: f64, state: &State) {
        self.velocities.push(dt, &state.velocity);
        if self.depth > 1 {
            self.positions.push(dt, &state.position);
            if !state.rotation.is_empty() {
                self.recentre(dt, state);
            }
        }
    }

    /// Measures the past orientations from the new ones.
    fn recentre(&mut self, dt: f64, state: &State) {
        let frames = state.rotation.len();
        self.orientations.resize(self.depth * frames, Quat::identity());
        self.orientations.rotate_right(frames);
        self.orientations[..frames].copy_from_slice(&state.rotation);
        for (frame, &slot) in state.rotation_slots().iter().enumerate() {
            let to_present = state.rotation[frame].inverse();
            let (mut last, mut stride) = (Vec3::zeros(), state.velocity[slot as usize] * -dt);
            let past = self.orientations[frame..].iter().step_by(frames).skip(1).map(|then| {
                let turn = nearest_branch(log_rotation(&(then * to_present)), last + stride);
                (last, stride) = (turn, turn - last);
                turn
            });
            self.positions.rewrite(slot as usize, std::iter::once(Vec3::zeros()).chain(past));
        }
    }
}

/// The turn with the same rotation as `turn` that is nearest to `near`.
pub(crate) fn nearest_branch(turn: Vec3, near: Vec3) -> Vec3 {
    if (turn - near).norm_squared() < 1.0 {
        return turn;
    }
    let axis = turn.try_normalize(1e-9).or(near.try_normalize(0.0)).unwrap_or_default();
    turn + axis * (TAU * (axis.dot(&(near - turn)) / TAU).round())
}

/// Writes the formula of `order` for a step of `dt` as `y = sum(weights[j] row[j]) + step y'`, over
/// the rows of `past`, and returns `step`.
///
/// The slope at the new time of the polynomial through `y` and the past values is the sum over
/// `j = 1..=order` of the new row `j` divided by the time back to the `j`-th past value.
#[inline]
pub(crate) fn coefficients(
    past: &Differences,
    order: usize,
    dt: f64,
    weights: &mut Vec<f64>,
) -> f64 {
    weights.clear();
    weights.extend(past.weights(dt).take(order));
    let mut slope = 0.0;
    for (j, weight) in weights.iter_mut().enumerate().rev() {
        slope += 1.0 / (dt + past.age(j));
        *weight *= slope;
    }
    let step = 1.0 / slope;
    weights.iter_mut().for_each(|weight| *weight *= step);
    weights[0] = 1.0;
    step
}

impl Persist for History {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.positions)?;
        archive.item(&mut self.velocities)?;
        archive.item(&mut self.orientations)
    }
}
