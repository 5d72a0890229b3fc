//! The energy ledger of one stack: the work that is dissipated and supplied, each from its forces.
//!
//! A step's work is its length times the power at its middle, where the velocity is the step's move
//! over its length. That is the velocity that a method of order 1 or 2 has in fact used, so for those
//! a constant load does exactly force times distance, and a stiff damper is not overcounted. Under
//! a higher order, the power at past states refines it.

mod quadrature;

use mech_core::{Archive, Fault, Integrator, Persist, Power, Rayleigh, Result, State, Vec3};
use mech_core::{System, vector};

use crate::dynamics::Dynamics;
use crate::layout::{Layout, Role};
use quadrature::Quadrature;

/// Sums of work in joules.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sums {
    pub(crate) dissipated: f64,
    pub(crate) supplied: f64,
}

impl Persist for Sums {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.dissipated)?;
        archive.item(&mut self.supplied)
    }
}

/// The recent history of the power, and room to sum the work of a step.
#[derive(Default)]
pub(crate) struct Bookkeeper {
    dissipated: Quadrature,
    supplied: Quadrature,
    middle: State,
    room: [Vec<Vec3>; 2],
}

impl Bookkeeper {
    /// Forgets past steps.
    pub(crate) fn restart(&mut self) {
        self.dissipated.clear();
        self.supplied.clear();
    }

    /// Adds the work of the step of length `dt` from `start` to `end`.
    pub(crate) fn record(
        &mut self,
        (system, layout): (&mut Dynamics, &Layout),
        integrator: &dyn Integrator,
        [start, end]: [&State; 2],
        dt: f64,
        sums: &mut Sums,
    ) -> Result<(), Fault> {
        self.room.iter_mut().for_each(|room| room.resize(start.slots(), Vec3::zeros()));
        self.bisect(start, end, dt);
        let mut meter =
            Meter { system, layout, rayleigh: integrator.rayleigh(), room: &mut self.room };
        let step = integrator.is_discrete_gradient().then_some([start, &self.middle, end]);
        let mut mean = meter.power(&self.middle, step).or_else(|_| {
            // A chord may cut through what a domain excludes.
            self.middle.position.copy_from_slice(&end.position);
            self.middle.orientation.copy_from_slice(&end.orientation);
            meter.power(&self.middle, None)
        })?;
        if integrator.order() == 0 {
            // No damper acts in a static step, but the material of a mixed element relaxes in it.
            mean.dissipated = 0.0;
            if layout.has_algebraic_unknowns() {
                self.middle.position.copy_from_slice(&end.position);
                self.middle.velocity.fill(Vec3::zeros());
                mean.dissipated = meter.system.power(&self.middle)?.dissipated;
            }
        }
        let mut work = [mean.dissipated, mean.supplied].map(|power| power * dt);
        if integrator.order() > 2 {
            if self.supplied.is_empty() {
                let power = meter.power(start, None)?;
                self.dissipated.open(power.dissipated);
                self.supplied.open(power.supplied);
            }
            let power = meter.power(end, None)?;
            work[0] = self.dissipated.advance(dt, power.dissipated, work[0]);
            work[1] = self.supplied.advance(dt, power.supplied, work[1]);
        }
        work[1] += meter.work_on_inertia(start, end);
        if integrator.has_jumped() {
            work[0] = work[1] + meter.energy(start) - meter.energy(end);
        }
        sums.dissipated += work[0];
        sums.supplied += work[1];
        Ok(())
    }

    fn bisect(&mut self, start: &State, end: &State, dt: f64) {
        let change = &mut self.room[0];
        end.displacement_from(start, change);
        self.middle.copy_from(start);
        self.middle.retract(start, 0.5, change);
        self.middle.time += 0.5 * dt;
        self.middle.velocity.iter_mut().zip(change).for_each(|(v, change)| *v = *change / dt);
    }

    pub(crate) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.dissipated)?;
        archive.item(&mut self.supplied)
    }
}

/// Adds the work of the fields that have no integrator above them, which hold their force over `dt`.
pub(crate) fn record_still(
    (system, layout): (&mut Dynamics, &Layout),
    state: &State,
    dt: f64,
    sums: &mut Sums,
) -> Result<(), Fault> {
    let power = system.power(state)?;
    let driven = layout.independent().map(|member| member.body.slots());
    sums.dissipated += dt * power.dissipated;
    sums.supplied += dt * (power.supplied - system.power_on(state, driven)?);
    Ok(())
}

/// Measures the flow of energy in one stack.
struct Meter<'a> {
    system: &'a mut Dynamics,
    layout: &'a Layout,
    rayleigh: Rayleigh,
    room: &'a mut [Vec<Vec3>; 2],
}

impl Meter<'_> {
    fn energy(&mut self, state: &State) -> f64 {
        self.system.kinetic_energy(state) + self.system.potential_energy(state)
    }

    /// The power of the fields and of Rayleigh damping, and that of prescribed motion against them.
    ///
    /// With `step`, the forces are the discrete ones, and `state` is its middle.
    fn power(&mut self, state: &State, step: Option<[&State; 3]>) -> Result<Power, Fault> {
        let Self { system, room: [force, other], rayleigh, .. } = self;
        let mut power = system.power(state)?;
        let held =
            self.layout.members.iter().filter(|member| matches!(member.role, Role::Held { .. }));
        power.supplied -= system.power_on(state, held.map(|member| member.body.slots()))?;

        let evaluate = |system: &mut Dynamics, rayleigh, out: &mut [Vec3]| match step {
            Some(step) => system.discrete_force(step, rayleigh, out),
            None => system.force(state, rayleigh, out),
        };
        let is_driven = prescribed_part(system, &state.velocity, other);
        if is_driven || *rayleigh != Rayleigh::NONE {
            evaluate(system, *rayleigh, force)?;
            power.supplied -= vector::dot(force, other);
        }
        if *rayleigh != Rayleigh::NONE {
            evaluate(system, Rayleigh::NONE, other)?;
            vector::add_scaled(other, -1.0, force);
            power.dissipated += vector::dot(other, &state.velocity);
        }
        Ok(power)
    }

    /// The work of prescribed motion against inertia: its mean velocity times the change of momentum.
    fn work_on_inertia(&mut self, start: &State, end: &State) -> f64 {
        let Self { system, room: [impulse, mean], .. } = self;
        for ((mean, from), to) in impulse.iter_mut().zip(&start.velocity).zip(&end.velocity) {
            *mean = (from + to) * 0.5;
        }
        if !prescribed_part(system, impulse, mean) {
            return 0.0;
        }
        impulse.fill(Vec3::zeros());
        system.add_mass_product(end, 1.0, &end.velocity, impulse);
        system.add_mass_product(start, -1.0, &start.velocity, impulse);
        vector::dot(impulse, mean)
    }
}

/// Sets `out` to the part of `velocity` along constrained directions, and tells whether there is any.
fn prescribed_part(system: &Dynamics, velocity: &[Vec3], out: &mut [Vec3]) -> bool {
    out.copy_from_slice(velocity);
    system.project(out);
    out.iter_mut().zip(velocity).for_each(|(free, whole)| *free = whole - *free);
    out.iter().any(|part| *part != Vec3::zeros())
}
