//! The energy ledger of one stack: the work that is dissipated and supplied, each from its forces.

use mech_core::{
    Archive, Fault, Integrator, Persist, Power, Rayleigh, Result, State, System, Vec3, vector,
};

use crate::dynamics::Dynamics;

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

/// Room to sum the work of a step.
#[derive(Default)]
pub(crate) struct Bookkeeper {
    middle: State,
    force: Vec<Vec3>,
    undamped: Vec<Vec3>,
    /// The impulse that the constraints gave during the step.
    impulse: Vec<Vec3>,
    change: Vec<Vec3>,
}

impl Bookkeeper {
    /// Adds the work of the step of length `dt` from `start` to `end`.
    pub(crate) fn record(
        &mut self,
        system: &mut Dynamics,
        integrator: &dyn Integrator,
        [start, end]: [&State; 2],
        dt: f64,
        sums: &mut Sums,
    ) -> Result<(), Fault> {
        for room in [&mut self.force, &mut self.undamped, &mut self.impulse, &mut self.change] {
            room.resize(start.slots(), Vec3::zeros());
        }
        self.impulse.fill(Vec3::zeros());
        system.add_mass_product(end, 1.0, &end.velocity, &mut self.impulse);
        system.add_mass_product(start, -1.0, &start.velocity, &mut self.impulse);
        end.displacement_from(start, &mut self.change);
        self.middle.copy_from(start);
        self.middle.retract(start, 0.5, &self.change);
        self.middle.time += 0.5 * dt;
        self.middle.velocity.iter_mut().zip(&self.change).for_each(|(v, change)| *v = change / dt);

        let middle = std::mem::take(&mut self.middle);
        let rayleigh = integrator.rayleigh();
        let power = if integrator.is_discrete_gradient() {
            self.sample(system, &middle, Some([start, &middle, end]), rayleigh, dt)
        } else {
            self.sample(system, start, None, rayleigh, 0.5 * dt).and_then(|mut power| {
                power += self.sample(system, end, None, rayleigh, 0.5 * dt)?;
                Ok(Power::new(0.5 * power.dissipated, 0.5 * power.supplied))
            })
        };
        self.middle = middle;
        let power = power?;
        sums.dissipated += dt * power.dissipated;
        sums.supplied += dt * power.supplied;
        for (slot, free) in system.projection.projectors() {
            let reaction = self.impulse[slot] - free * self.impulse[slot];
            sums.supplied += reaction.dot(&self.middle.velocity[slot]);
        }
        Ok(())
    }

    /// The power at one point of the quadrature, whose force is also taken from the impulse.
    fn sample(
        &mut self,
        system: &mut Dynamics,
        state: &State,
        step: Option<[&State; 3]>,
        rayleigh: Rayleigh,
        duration: f64,
    ) -> Result<Power, Fault> {
        let mut power = system.power(state)?;
        let mut force = |rayleigh, out: &mut [Vec3]| match step {
            Some(step) => system.discrete_force(step, rayleigh, out),
            None => system.force(state, rayleigh, out),
        };
        force(rayleigh, &mut self.force)?;
        vector::add_scaled(&mut self.impulse, -duration, &self.force);
        if rayleigh != Rayleigh::NONE {
            force(Rayleigh::NONE, &mut self.undamped)?;
            vector::add_scaled(&mut self.undamped, -1.0, &self.force);
            power.dissipated += vector::dot(&self.undamped, &state.velocity);
        }
        Ok(power)
    }
}
