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

use mech_core::{Fault, Rayleigh, State, System, TangentKind, Vec3, Weights, vector};

/// The start counts as carrying a multiple of the loads if that leaves less than this share of its force.
const PROPORTIONAL_WITHIN: f64 = 0.1;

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
    /// Whether the path is one that the structure could take: it starts from a balance under real loads.
    pub(super) is_physical: bool,
    /// Whether the loads rise in proportion from a part of themselves.
    is_proportional: bool,
    loads: Vec<Vec3>,
    end: State,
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
        // A damper must not feel the speed of a grip, since the step takes no time to act in.
        system.project(&mut self.start.velocity);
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
        self.split_forces(system, is_first)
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
        if self.motion.iter().any(|slot| *slot != Vec3::zeros()) {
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
