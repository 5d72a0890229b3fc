//! The equations that lead from the state at the start of a static step to its loads at the end.
//!
//! With the share `s` from 0 to 1, the loads `L` and the other forces `F`, they are
//!
//! ```text
//! F(q) + (a + s (1 - a)) L(q) - (1 - s) R = 0,
//! ```
//!
//! and constrained points have made the share `s` of their move. `a` is the multiple of the loads that
//! the start carries already, and `R` what is then still out of balance there. Where loads rise in
//! proportion, `R` is zero and the path is the structure's own. Otherwise it is a Newton homotopy
//! (Allgower and Georg, *Numerical Continuation Methods*, Springer 1990).

use std::f64::consts::TAU;

use mech_core::math::log_rotation;
use mech_core::{Fault, Quat, Rayleigh, State, System, TangentKind, Vec3, Weights, vector};

/// The start counts as carrying a multiple of the loads if that leaves less than this share of its force.
const PROPORTIONAL_WITHIN: f64 = 0.1;

/// Prescribed rotations are looked at so often in a step, which counts up to half as many turns.
const TURN_SAMPLES: u32 = 32;

#[derive(Default)]
pub(super) struct LoadPath {
    /// The positions at the step's start, at the time of its end.
    pub(super) start: State,
    /// How far the constraints move their points in the whole step.
    pub(super) motion: Vec<Vec3>,
    /// `a` and `R`.
    first_factor: f64,
    remainder: Vec<Vec3>,
    /// The norm of the loads and of the other forces at the start.
    pub(super) force_scale: f64,
    /// The norm of the loads, and the sum of their sizes on all slots.
    pub(super) load_norm: f64,
    pub(super) load_sum: f64,
    /// Whether the path is one that the structure could take: it starts from a balance under real loads.
    pub(super) is_physical: bool,
    /// Whether the loads rise in proportion from a part of themselves.
    is_proportional: bool,
    loads: Vec<Vec3>,
    end: State,
    last: Vec<Quat>,
}

impl LoadPath {
    /// Lays the path from `state` to the time `end`. Unless it `is_first`, a step starts from a balance.
    pub(super) fn lay(
        &mut self,
        system: &mut dyn System,
        state: &State,
        end: f64,
        is_first: bool,
    ) -> Result<(), Fault> {
        self.start.copy_from(state);
        self.start.time = end;
        // A balance is at rest, so dampers feel neither an initial velocity nor the speed of a grip.
        self.start.velocity.fill(Vec3::zeros());
        if is_first {
            // A pressure that fits a rough first shape can be huge, and is a worse guess than none.
            let hints = &system.matrix().hints;
            let algebraic = (0..state.slots()).filter(|&slot| hints.is_algebraic(slot));
            algebraic.for_each(|slot| self.start.position[slot] = Vec3::zeros());
        }
        for vector in [&mut self.motion, &mut self.remainder, &mut self.loads] {
            vector.resize(state.slots(), Vec3::zeros());
        }
        self.end.copy_from(&self.start);
        system.prescribe(&mut self.end);
        self.end.displacement_from(&self.start, &mut self.motion);
        self.count_whole_turns(system, state.time);
        self.split_forces(system, is_first)
    }

    /// The poses at the two ends do not tell how often a frame turns between them, so it is watched on the way.
    fn count_whole_turns(&mut self, system: &dyn System, from: f64) {
        if self.start.orientation.is_empty() {
            return;
        }
        let Self { start, end, motion, loads: turned, last, .. } = self;
        turned.fill(Vec3::zeros());
        last.clone_from(&start.orientation);
        for sample in 1..=TURN_SAMPLES {
            end.copy_from(start);
            end.time = from + (start.time - from) * f64::from(sample) / f64::from(TURN_SAMPLES);
            system.prescribe(end);
            for ((now, last), &slot) in
                end.orientation.iter().zip(&mut *last).zip(start.rotation_slots())
            {
                turned[slot as usize] +=
                    log_rotation(&(now * std::mem::replace(last, *now).inverse()));
            }
        }
        for slot in start.rotation_slots().iter().map(|&slot| slot as usize) {
            let (short, whole) = (motion[slot], turned[slot]);
            let axis = short.try_normalize(1e-9).or(whole.try_normalize(0.0)).unwrap_or_default();
            motion[slot] += axis * (TAU * (axis.dot(&(whole - short)) / TAU).round());
        }
    }

    /// Finds `a` and `R`.
    fn split_forces(&mut self, system: &mut dyn System, is_first: bool) -> Result<(), Fault> {
        let Self { start, remainder, loads, .. } = self;
        for (factor, force) in [(0.0, &mut *remainder), (1.0, &mut *loads)] {
            with_loads(system, factor, |system| system.force(start, Rayleigh::NONE, force))?;
            system.project(force);
        }
        vector::add_scaled(loads, -1.0, remainder);
        let (load, other) = (vector::norm(loads), vector::norm(remainder));
        (self.load_norm, self.load_sum) = (load, loads.iter().map(Vec3::norm).sum());
        let fit = if load > 0.0 { -vector::dot(loads, remainder) / load / load } else { 1.0 };
        let unexplained = (other * other - (fit * load).powi(2)).max(0.0).sqrt();
        let fits = unexplained <= PROPORTIONAL_WITHIN * other.max(load);
        self.first_factor = if fits { fit } else { f64::from(!is_first) };
        vector::add_scaled(remainder, self.first_factor, loads);
        self.force_scale = load + other;
        self.is_physical = fits || !is_first;
        self.is_proportional = fits && (-0.01..0.99).contains(&fit);
        Ok(())
    }

    /// Whether a constraint moves anything in this step.
    pub(super) fn has_motion(&self) -> bool {
        self.motion.iter().any(|slot| *slot != Vec3::zeros())
    }

    fn load_factor(&self, share: f64) -> f64 {
        1.0 - (1.0 - share) * (1.0 - self.first_factor)
    }

    /// Sets `out` to the left side of the equations, in the free directions.
    pub(super) fn force(
        &self,
        system: &mut dyn System,
        state: &State,
        share: f64,
        out: &mut [Vec3],
    ) -> Result<(), Fault> {
        with_loads(system, self.load_factor(share), |system| {
            system.force(state, Rayleigh::NONE, out)
        })?;
        system.project(out);
        vector::add_scaled(out, share - 1.0, &self.remainder);
        Ok(())
    }

    /// Adds to `force` what the tangent predicts for the prescribed motion from one share to another.
    pub(super) fn add_force_of_motion(
        &self,
        system: &mut dyn System,
        state: &State,
        [from, to]: [f64; 2],
        force: &mut [Vec3],
    ) -> Result<(), Fault> {
        if self.has_motion() {
            with_loads(system, self.load_factor(from), |system| {
                system.add_tangent_product(
                    state,
                    TangentKind::Exact,
                    [to - from, 0.0],
                    &self.motion,
                    force,
                )
            })?;
            system.project(force);
        }
        Ok(())
    }

    /// Assembles the stiffness, with a spring from each slot to the ground unless `springs` is empty.
    pub(super) fn assemble(
        &self,
        system: &mut dyn System,
        state: &State,
        share: f64,
        springs: &[f64],
    ) -> Result<(), Fault> {
        let mut weights = Weights::new(TangentKind::Exact, 0.0, [-1.0, 0.0]);
        weights.springs = springs;
        with_loads(system, self.load_factor(share), |system| system.assemble(state, &weights))
    }

    /// How much has been carried at `share`, in words.
    pub(super) fn describe(&self, share: f64) -> String {
        if self.is_proportional {
            format!("{:.1}% of the load", 100.0 * self.load_factor(share).max(0.0))
        } else {
            format!("{:.1}% of this step's change of load and prescribed motion", 100.0 * share)
        }
    }
}

fn with_loads<T>(
    system: &mut dyn System,
    factor: f64,
    work: impl FnOnce(&mut dyn System) -> T,
) -> T {
    system.set_load_factor(factor);
    let outcome = work(system);
    system.set_load_factor(1.0);
    outcome
}
