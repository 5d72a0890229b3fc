//! What an integrator can ask of a stack.

use mech_core::internal::Sealed;
use mech_core::matrix::BlockMatrix;
use mech_core::{Fault, Phase, Power, Rayleigh, State, System, Tangent, TangentKind};
use mech_core::{Vec3, Weights, vector};

use super::{Dynamics, add_product, whole};

impl Sealed for Dynamics {}

impl System for Dynamics {
    fn force(&mut self, state: &State, rayleigh: Rayleigh, out: &mut [Vec3]) -> Result<(), Fault> {
        self.sum_forces(state, None, rayleigh, out)
    }

    fn discrete_force(
        &mut self,
        step: [&State; 3],
        rayleigh: Rayleigh,
        out: &mut [Vec3],
    ) -> Result<(), Fault> {
        self.sum_forces(step[1], Some(step), rayleigh, out)
    }

    fn add_mass_product(&mut self, state: &State, scale: f64, vector: &[Vec3], out: &mut [Vec3]) {
        let stopwatch = self.stats.start();
        add_product(&mut self.mapped, (state, vector, out), |state, vector, out, _| {
            self.parts.add_mass_product(state, scale, vector, out);
        });
        self.stats.stop(Phase::Forces, stopwatch);
    }

    fn add_tangent_product(
        &mut self,
        state: &State,
        kind: TangentKind,
        [by_position, by_velocity]: [f64; 2],
        vector: &[Vec3],
        out: &mut [Vec3],
    ) -> Result<(), Fault> {
        let stopwatch = self.stats.start();
        let is_loaded = self.load_mappings(state, by_position)?;
        add_product(&mut self.mapped, (state, vector, out), |state, vector, out, chain| {
            let mut tangent = Tangent::into_product(kind, [0.0; 2], vector, out);
            self.parts.add_tangent(
                state,
                None,
                &Weights::new(kind, 0.0, [by_position, by_velocity]),
                &mut tangent,
            )?;
            if let Some(chain) = chain.filter(|_| is_loaded) {
                chain.add_geometric_stiffness(state, &self.scratch, &mut tangent);
            }
            Ok(())
        })?;
        self.stats.stop(Phase::Tangents, stopwatch);
        Ok(())
    }

    fn add_repeated_damping(&mut self, state: &State, out: &mut [Vec3]) -> Result<(), Fault> {
        add_product(&mut self.mapped, (state, &state.velocity, out), |state, velocity, out, _| {
            for inertia in self.parts.masses.iter().filter(|inertia| inertia.own_damping != 0.0) {
                inertia.mass.add_product(state, -inertia.own_damping, velocity, out);
            }
            self.parts.for_fields(|field| {
                match [field.own_damping, field.law.quirks().repeats_damping.into()] {
                    [0.0, 0.0] => Ok(()),
                    weights => {
                        let mut tangent =
                            Tangent::into_product(TangentKind::Customary, weights, velocity, out);
                        field.law.add_tangent(state, &mut tangent)
                    }
                }
            })
        })
    }

    fn set_load_factor(&mut self, factor: f64) {
        self.parts.load_factor = (factor != 1.0).then_some(factor);
    }

    fn assemble(&mut self, state: &State, weights: &Weights) -> Result<(), Fault> {
        self.sum_tangents(state, None, weights)
    }

    fn assemble_discrete(&mut self, step: [&State; 3], weights: &Weights) -> Result<(), Fault> {
        self.sum_tangents(step[1], Some(step), weights)
    }

    fn matrix(&self) -> &BlockMatrix {
        &self.matrix
    }

    fn project(&self, vector: &mut [Vec3]) {
        self.projection.apply(vector);
    }

    fn prescribe(&self, state: &mut State) {
        self.parts.constraints.iter().for_each(|(_, constraint)| constraint.prescribe(state));
        self.move_held_inner_points(state);
    }

    fn settle(&self, start: f64, state: &mut State) {
        self.parts.constraints.iter().for_each(|(_, constraint)| constraint.settle(start, state));
        self.move_held_inner_points(state);
    }

    fn max_step(&mut self, state: &State, direction: &[Vec3]) -> f64 {
        let (state, direction) = match &mut self.mapped {
            None => (state, direction),
            Some(mapped) => {
                mapped.follow(state, None);
                mapped.chain.push(direction, &mut mapped.direction);
                (&mapped.states[0], &mapped.direction[..])
            }
        };
        self.parts
            .fields
            .iter()
            .fold(1.0, |most, field| field.law.max_step(state, direction).min(most))
    }

    fn potential_energy(&mut self, state: &State) -> f64 {
        let state = whole(&mut self.mapped, state);
        self.parts.stored_energy(state) - vector::dot(&self.weight, &state.position)
    }

    fn power(&mut self, state: &State) -> Result<Power, Fault> {
        self.parts.power(whole(&mut self.mapped, state), &mut self.scratch)
    }
}
