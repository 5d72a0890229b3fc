//! Telling when one linear solve a step cannot follow the motion.
//!
//! A linearised step takes the force at its end to be `F + K dq + B dv`. What that misses is large in
//! any stiff scene, since a straight move stretches what turns, but the next step takes that stretch back.
//! The missed force then does work of opposite signs on this step's move and on the next one's. Only as
//! much as both agree on is *false work*, which changes the motion. The watch sums that over sample steps,
//! and compares it with the energy that the loads and the inertia exchange.

use mech_core::seam::Caution;
use mech_core::{Archive, Fault, Kind, Persist, Rayleigh, Result, State, Stats, System};
use mech_core::{TangentKind, Vec3, vector};

/// The first steps, where a bad start does its harm, are looked at. Later one step in so many is looked at. A look costs about five forces.
const SAMPLE_INTERVAL: u64 = 64;
/// The false work that draws the warning, as a share of the energy that has been exchanged. A pendulum
/// that ends on the wrong side reaches 0.47.
const FALSE_WORK_LIMIT: f64 = 0.15;
/// A step that keeps less than this share of the momentum has stopped the body.
const STOPPED: f64 = 0.7;
/// A move below this share of the positions is rounding.
const NO_MOVE: f64 = 1e-11;

const FAR_FROM_BALANCE: Caution = Caution::new(
    Kind::Integrator,
    "its linearised steps end far from balance, so the motion cannot be trusted",
    "use BDFOdeSolver or GeneralizedAlphaSolver, which iterate until the forces balance; or lower dt",
);

/// One linearised step, before the constraints have settled it.
pub(crate) struct Sample<'a> {
    pub(crate) start: &'a State,
    pub(crate) dt: f64,
    pub(crate) mean_velocity: &'a [Vec3],
    pub(crate) velocity: &'a [Vec3],
    pub(crate) rayleigh_stiffness: f64,
}

#[derive(Default)]
pub(crate) struct LinearizationWatch {
    /// Estimates of the sums over all steps so far, in joules.
    false_work: f64,
    exchanged: f64,
    peak_kinetic: f64,
    /// The force that the last sample missed, times the steps that it stands for, and its move.
    missed: Vec<Vec3>,
    moved: Vec<Vec3>,
    /// The number of the step that completes that sample.
    due: u64,
    end: State,
    scratch: [Vec<Vec3>; 2],
}

impl LinearizationWatch {
    #[inline]
    pub(crate) fn check(&mut self, system: &mut dyn System, step: &Sample, stats: &mut Stats) {
        let number = stats.steps + 1;
        if self.end.slots() != step.start.slots() || self.missed.len() != step.start.slots() {
            self.fit(step.start);
        }
        if number == self.due
            && let Some(slot) = self.complete(step)
        {
            stats.warn(FAR_FROM_BALANCE.at_slot(slot));
        }
        let stands_for = match number {
            1 => 1,
            2 => 4,
            16 => 16,
            40 => 24,
            _ if number.is_multiple_of(SAMPLE_INTERVAL) => SAMPLE_INTERVAL,
            _ => return,
        };
        // A state outside a domain is for the step itself to report.
        if !stats.has_warned(&FAR_FROM_BALANCE)
            && matches!(self.open(system, step, stands_for as f64), Ok(true))
        {
            self.due = number + 1;
        }
    }

    #[cold]
    fn fit(&mut self, state: &State) {
        self.end.copy_from(state);
        let vectors = self.scratch.iter_mut().chain([&mut self.missed, &mut self.moved]);
        vectors.for_each(|vector| vector.resize(state.slots(), Vec3::zeros()));
    }

    /// Finds the force that a step misses, and the energy that it exchanges. Returns whether it moves.
    #[cold]
    fn open(&mut self, system: &mut dyn System, step: &Sample, weight: f64) -> Result<bool, Fault> {
        let Self { end, missed, moved, scratch: [gained, force], .. } = self;
        let Sample { start, dt, mean_velocity, velocity, rayleigh_stiffness: stiffness } = *step;
        end.retract(start, dt, mean_velocity);
        end.velocity.copy_from_slice(velocity);
        end.time = start.time;
        moved.iter_mut().zip(mean_velocity).for_each(|(moved, mean)| *moved = mean * dt);
        gained
            .iter_mut()
            .zip(velocity)
            .zip(&start.velocity)
            .for_each(|((it, v), before)| *it = v - before);
        if vector::norm(moved) <= NO_MOVE * vector::norm(&start.position) {
            return Ok(false);
        }

        let (rayleigh, kind) = (Rayleigh { mass: 0.0, stiffness }, TangentKind::Customary);
        system.force(end, rayleigh, missed)?;
        system.force(start, rayleigh, force)?;
        vector::add_scaled(missed, -1.0, force);
        system.add_tangent_product(start, kind, [-1.0, 0.0], moved, missed)?;
        system.add_tangent_product(start, kind, [-stiffness, -1.0], gained, missed)?;
        system.project(missed);
        vector::scale(missed, weight);

        // The work of the loads and of inertia, of which that of the other forces is the difference.
        system.force(start, Rayleigh::NONE, force)?;
        let of_all = vector::dot(force, moved);
        system.set_load_factor(0.0);
        let outcome = system.force(start, Rayleigh::NONE, force);
        system.set_load_factor(1.0);
        let of_loads = outcome.map(|()| of_all - vector::dot(force, moved))?;
        force.fill(Vec3::zeros());
        system.add_mass_product(start, 1.0, mean_velocity, force);
        let of_inertia = vector::dot(force, gained);
        self.exchanged += weight * of_loads.abs().max(of_inertia.abs());
        self.peak_kinetic = self.peak_kinetic.max(0.5 * vector::dot(force, mean_velocity));

        // A false tension can stop a stiff spring dead, and a step that makes no move shows no work.
        // So a missed force that would have kept the body going counts on the move that it was making.
        force.fill(Vec3::zeros());
        system.add_mass_product(start, 1.0, &start.velocity, force);
        let (before, after) = (vector::dot(force, &start.velocity), vector::dot(force, velocity));
        if after.abs() < STOPPED * before {
            self.false_work +=
                (dt * vector::dot(missed, &start.velocity)).clamp(0.0, weight * before);
        }
        Ok(true)
    }

    /// Adds the last sample's false work, given the step after it. If the sum is past the limit, it
    /// returns the slot with the largest share.
    #[cold]
    fn complete(&mut self, next: &Sample) -> Option<usize> {
        let Self { missed, moved, .. } = self;
        let (first, second) =
            (vector::dot(missed, moved), next.dt * vector::dot(missed, next.mean_velocity));
        if first * second > 0.0 {
            self.false_work += first.abs().min(second.abs());
        }
        self.due = 0;
        if self.false_work <= FALSE_WORK_LIMIT * (self.exchanged + self.peak_kinetic) {
            return None;
        }
        let work = |slot: &usize| missed[*slot].dot(&moved[*slot]).abs();
        (0..moved.len()).max_by(|a, b| work(a).total_cmp(&work(b)))
    }
}

impl Persist for LinearizationWatch {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.optional_cache("linearisation watch", |archive| {
            let sums = [&mut self.false_work, &mut self.exchanged, &mut self.peak_kinetic];
            sums.into_iter().try_for_each(|sum| archive.item(sum))?;
            archive.item(&mut self.due)?;
            archive.item(&mut self.missed)?;
            archive.item(&mut self.moved)?;
            self.moved.resize(self.missed.len(), Vec3::zeros());
            Ok(())
        })
    }
}
