//! Telling when one linear solve a step cannot follow the motion.
//!
//! A linearised step takes the force at its end to be `F + K dq + B dv`. What that misses does work on
//! the move `dq` which no real force does. The watch sums this work over sample steps, and compares it
//! with the energy that the real forces exchange. Work leaves out the error in stiff directions, which
//! is large in any stiff scene and moves nothing.

use mech_core::seam::Caution;
use mech_core::{Archive, Fault, Kind, Persist, Rayleigh, Result, State, Stats, System};
use mech_core::{TangentKind, Vec3, vector};

/// After two early samples, one step in so many is looked at. A look costs about five forces.
const SAMPLE_INTERVAL: u64 = 32;
/// The false work that draws the warning, as a share of the energy that has been exchanged.
const FALSE_WORK_LIMIT: f64 = 0.15;
/// A move below this share of the positions is rounding.
const NO_MOVE: f64 = 1e-11;

const FAR_FROM_BALANCE: Caution = Caution::new(
    Kind::Integrator,
    "its linearised steps end far from balance, so the motion cannot be trusted",
    "use BDFOdeSolver or GeneralizedAlphaSolver, which iterate until the forces balance; or lower dt",
);

#[derive(Default)]
pub(crate) struct LinearizationWatch {
    /// Estimates of the sums over all steps so far, in joules.
    false_work: f64,
    exchanged: f64,
    peak_kinetic: f64,
    end: State,
    vectors: [Vec<Vec3>; 4],
}

impl LinearizationWatch {
    /// Looks at a step from `start` that moves by `dt * mean_velocity`, and ends with `velocity`.
    #[inline]
    pub(crate) fn check(
        &mut self,
        system: &mut dyn System,
        start: &State,
        motion: (f64, &[Vec3], &[Vec3]),
        stats: &mut Stats,
    ) {
        // How many steps this one stands for.
        let weight = match stats.steps + 1 {
            1 => {
                self.fit(start);
                return;
            }
            4 => 4,
            16 => 12,
            32 => 16,
            step if step.is_multiple_of(SAMPLE_INTERVAL) => SAMPLE_INTERVAL,
            _ => return,
        };
        // A state outside a domain is for the step itself to report.
        if !stats.has_warned(&FAR_FROM_BALANCE)
            && let Ok(Some(slot)) = self.sample(system, start, motion, weight as f64)
        {
            stats.warn(FAR_FROM_BALANCE.at_slot(slot));
        }
    }

    fn fit(&mut self, state: &State) {
        self.end.copy_from(state);
        self.vectors.iter_mut().for_each(|vector| vector.resize(state.slots(), Vec3::zeros()));
    }

    /// Adds a step to the sums. If they are past the limit, returns the slot with the most false work.
    #[cold]
    fn sample(
        &mut self,
        system: &mut dyn System,
        start: &State,
        (dt, mean_velocity, velocity): (f64, &[Vec3], &[Vec3]),
        weight: f64,
    ) -> Result<Option<usize>, Fault> {
        self.fit(start);
        let Self { end, vectors: [moved, gained, force, missed], .. } = self;
        end.retract(start, dt, mean_velocity);
        end.velocity.copy_from_slice(velocity);
        moved.iter_mut().zip(mean_velocity).for_each(|(moved, mean)| *moved = mean * dt);
        gained
            .iter_mut()
            .zip(velocity)
            .zip(&start.velocity)
            .for_each(|((it, v), before)| *it = v - before);
        if vector::norm(moved) <= NO_MOVE * vector::norm(&start.position) {
            return Ok(None);
        }

        // The force that the linearisation misses.
        system.force(end, Rayleigh::NONE, missed)?;
        system.force(start, Rayleigh::NONE, force)?;
        vector::add_scaled(missed, -1.0, force);
        system.add_tangent_product(start, TangentKind::Customary, [-1.0, 0.0], moved, missed)?;
        system.add_tangent_product(start, TangentKind::Customary, [0.0, -1.0], gained, missed)?;
        system.project(missed);
        self.false_work += weight * vector::dot(missed, moved).abs();

        // The work of the loads, of the other forces and of inertia. Each joule passes through two.
        let of_all = vector::dot(force, moved);
        system.set_load_factor(0.0);
        let outcome = system.force(start, Rayleigh::NONE, force);
        system.set_load_factor(1.0);
        let of_others = outcome.map(|()| vector::dot(force, moved))?;
        force.fill(Vec3::zeros());
        system.add_mass_product(start, 1.0, mean_velocity, force);
        let of_inertia = vector::dot(force, gained);
        self.exchanged +=
            0.5 * weight * ((of_all - of_others).abs() + of_others.abs() + of_inertia.abs());
        self.peak_kinetic = self.peak_kinetic.max(0.5 * vector::dot(force, mean_velocity));

        if self.false_work <= FALSE_WORK_LIMIT * (self.exchanged + self.peak_kinetic) {
            return Ok(None);
        }
        let work = |slot: &usize| missed[*slot].dot(&moved[*slot]).abs();
        Ok((0..moved.len()).max_by(|a, b| work(a).total_cmp(&work(b))))
    }
}

impl Persist for LinearizationWatch {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let sums = [&mut self.false_work, &mut self.exchanged, &mut self.peak_kinetic];
        archive.optional_cache("linearisation watch", |archive| {
            sums.into_iter().try_for_each(|it| archive.item(it))
        })
    }
}
