//! The past steps, and the backward differentiation formula that follows from them.
//!
//! It is the variable-coefficient form in divided differences (Hairer, Nørsett and Wanner, *Solving
//! Ordinary Differential Equations I*, Springer 1993, section III.5).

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
        let velocities = Differences::for_prediction(depth);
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
            if !state.orientation.is_empty() {
                self.recentre(dt, state);
            }
        }
    }

    /// Measures the past orientations from the new ones.
    fn recentre(&mut self, dt: f64, state: &State) {
        let frames = state.orientation.len();
        self.orientations.resize(self.depth * frames, Quat::identity());
        self.orientations.rotate_right(frames);
        self.orientations[..frames].copy_from_slice(&state.orientation);
        for (frame, &slot) in state.rotation_slots().iter().enumerate() {
            let to_present = state.orientation[frame].inverse();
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
    weights.resize(order, 1.0);
    past.stretch(dt, weights);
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// The table of `value` at the ends of `steps`, and the last of those times.
    fn sampled(steps: &[f64], value: impl Fn(f64) -> f64) -> (Differences, f64) {
        let (mut table, mut time) = (Differences::new(steps.len()), 0.0);
        for &step in steps {
            time += step;
            table.push(step, &[Vec3::x() * value(time)]);
        }
        (table, time)
    }

    #[test]
    fn even_steps_give_the_classical_coefficients() {
        // The weight of the value j steps back is what the formula makes of a pulse there.
        let weights_of_values = [300.0, -300.0, 200.0, -75.0, 12.0];
        for (j, expected) in weights_of_values.into_iter().enumerate() {
            let (table, _) = sampled(&[1.0; 5], |time| f64::from(time == (5 - j) as f64));
            let (mut weights, mut base) = (Vec::new(), [Vec3::zeros()]);
            let step = coefficients(&table, 5, 1.0, &mut weights);
            table.combine(&weights, &mut base);
            assert!((step - 60.0 / 137.0).abs() + (base[0].x - expected / 137.0).abs() < 1e-14);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn polynomials_of_the_order_are_differentiated_exactly(
            order in 1_usize..=8,
            steps in prop::array::uniform9(0.02..0.2),
            factors in prop::array::uniform9(-1.0..1.0),
        ) {
            let terms = || (0..).zip(&factors[..=order]);
            let value = |t: f64| terms().map(|(n, factor)| factor * t.powi(n)).sum::<f64>();
            let slope = |t: f64| terms().map(|(n, factor)| factor * f64::from(n) * t.powi(n - 1)).sum::<f64>();
            let ((table, time), dt) = (sampled(&steps[..order], value), steps[8]);
            let (mut weights, mut base) = (Vec::new(), [Vec3::zeros()]);
            let step = coefficients(&table, order, dt, &mut weights);
            table.combine(&weights, &mut base);
            let found = (value(time + dt) - base[0].x) / step;
            prop_assert!((found - slope(time + dt)).abs() < 1e-9, "{found} for {}", slope(time + dt));
        }

        #[test]
        fn rewriting_a_slot_gives_the_table_of_the_new_values(steps in prop::array::uniform6(0.02..0.2)) {
            let ((mut table, time), (expected, _)) = (sampled(&steps, f64::cos), sampled(&steps, f64::exp));
            table.rewrite(0, (0..6).map(|j| Vec3::x() * (time - expected.age(j)).exp()));
            for j in 0..6 {
                prop_assert!(table.row(j).zip(expected.row(j)).all(|(a, b)| (a - b).norm() < 1e-11));
            }
        }
    }
}
