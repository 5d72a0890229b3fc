//! The equations of motion of one stack: the engine's implementation of `System`.

mod discrete;
mod extension;
mod parts;
mod prepare;
mod projection;
mod sums;

use std::ops::Range;

use mech_core::internal::Sealed;
use mech_core::matrix::BlockMatrix;
use mech_core::{Couplings, Fault, Phase, Power, Rayleigh, Restrictions, State, Stats, System};
use mech_core::{Tangent, TangentKind, Vec3, Weights, vector};

use extension::Extension;
use parts::Parts;
pub(crate) use projection::Projection;

#[derive(Default)]
pub(crate) struct Dynamics {
    pub(crate) parts: Parts,
    /// Present if the stack has mapped or held slots.
    wide: Option<Box<Wide>>,
    /// The weight of each slot, mapped ones too.
    weight: Vec<Vec3>,
    /// Forces from outside the stack, constant during a step; empty if there are none.
    pub(crate) external: Vec<Vec3>,
    /// Directions that no constraint names: the padding of points, and idle points.
    standing: Restrictions,
    /// What the constraints named last, and room to ask them again.
    restrictions: [Restrictions; 2],
    pub(crate) projection: Projection,
    couplings: Couplings,
    pub(crate) matrix: BlockMatrix,
    scratch: Vec<Vec3>,
    pub(crate) stats: Stats,
}

/// Room to work on all slots.
struct Wide {
    extension: Extension,
    /// A state, and the start and end of a discrete step about it. Each keeps the held slots.
    states: [State; 3],
    matrix: BlockMatrix,
    direction: Vec<Vec3>,
    sum: Vec<Vec3>,
}

impl Wide {
    fn follow(&mut self, state: &State, step: Option<[&State; 3]>) {
        if let Some([start, _, end]) = step {
            self.extension.follow(start, &mut self.states[1]);
            self.extension.follow(end, &mut self.states[2]);
        }
        // This comes last, so that its Jacobians are the ones that remain.
        self.extension.follow(state, &mut self.states[0]);
    }
}

impl Dynamics {
    /// `state` with the stack's mapped and held slots after it.
    #[inline]
    pub(crate) fn whole<'a>(&'a mut self, state: &'a State) -> (&'a State, &'a mut Parts) {
        (whole(&mut self.wide, state), &mut self.parts)
    }

    /// Every copy of the held slots, to be overwritten.
    pub(crate) fn held_states(&mut self) -> &mut [State] {
        self.wide.as_mut().map_or(&mut [], |wide| &mut wide.states)
    }

    /// The force of the fields on each held slot, and on the others as far as it is pulled back.
    pub(crate) fn whole_force(&mut self, state: &State) -> Result<&[Vec3], Fault> {
        self.scratch.fill(Vec3::zeros());
        self.parts.add_force(whole(&mut self.wide, state), Rayleigh::NONE, &mut self.scratch)?;
        Ok(&self.scratch)
    }

    /// The power of the fields on some ranges of slots, with that on the slots that follow them.
    pub(crate) fn power_on(
        &mut self,
        state: &State,
        ranges: impl Iterator<Item = Range<usize>> + Clone,
    ) -> Result<f64, Fault> {
        if ranges.clone().next().is_none() || self.parts.fields.is_empty() {
            return Ok(0.0);
        }
        self.whole_force(state)?;
        let whole = self.wide.as_ref().map_or(state, |wide| &wide.states[0]);
        self.wide.iter().for_each(|wide| wide.extension.pull(&mut self.scratch));
        Ok(ranges.flatten().map(|slot| self.scratch[slot].dot(&whole.velocity[slot])).sum())
    }

    pub(crate) fn kinetic_energy(&mut self, state: &State) -> f64 {
        let state = whole(&mut self.wide, state);
        self.scratch.fill(Vec3::zeros());
        self.parts.add_mass_product(state, 0.5, &state.velocity, &mut self.scratch);
        vector::dot(&self.scratch, &state.velocity)
    }

    /// With `step`, the force is the discrete one, and `state` is the step's middle.
    #[inline]
    fn sum_forces(
        &mut self,
        state: &State,
        step: Option<[&State; 3]>,
        rayleigh: Rayleigh,
        out: &mut [Vec3],
    ) -> Result<(), Fault> {
        let stopwatch = self.stats.start();
        self.stats.force_evaluations += 1;
        let Self { parts, weight, external, scratch, .. } = self;
        let mut add = |state: &State, step: Option<[&State; 3]>, sum: &mut [Vec3]| {
            sum.copy_from_slice(weight);
            vector::add_scaled(sum, 1.0, external);
            match step {
                Some(step) => parts.add_discrete_force(step, rayleigh, scratch, sum)?,
                None => parts.add_force(state, rayleigh, sum)?,
            }
            vector::first_non_finite(sum)
                .map_or(Ok(()), |slot| Err(parts.explain_non_finite(state, slot)))
        };
        match &mut self.wide {
            None => add(state, step, out)?,
            Some(wide) => {
                wide.follow(state, step);
                let [middle, start, end] = &wide.states;
                add(middle, step.map(|_| [start, middle, end]), &mut wide.sum)?;
                wide.extension.pull(&mut wide.sum);
                out.copy_from_slice(&wide.sum[..out.len()]);
                if rayleigh.stiffness != 0.0 && wide.extension.is_damped() {
                    self.add_damping_of_mappings(state, rayleigh.stiffness, out)?;
                }
            }
        }
        self.stats.stop(Phase::Forces, stopwatch);
        Ok(())
    }

    /// Adds `stiffness * (dF/dq) v` for the geometric stiffness of the mappings.
    fn add_damping_of_mappings(
        &mut self,
        state: &State,
        stiffness: f64,
        out: &mut [Vec3],
    ) -> Result<(), Fault> {
        self.load_mappings(state, stiffness)?;
        add_product(
            &mut self.wide,
            (state, &state.velocity, out),
            |state, velocity, out, extension| {
                let mut tangent =
                    Tangent::into_product(TangentKind::Customary, [stiffness, 0.0], velocity, out);
                if let Some(extension) = extension {
                    extension.add_damped_stiffness(state, &self.scratch, &mut tangent);
                }
            },
        );
        Ok(())
    }

    /// Leaves the force on each mapped slot in `scratch`, if the mappings have a stiffness.
    fn load_mappings(&mut self, state: &State, by_position: f64) -> Result<bool, Fault> {
        let Some(wide) =
            self.wide.as_mut().filter(|wide| by_position != 0.0 && !wide.extension.is_linear())
        else {
            return Ok(false);
        };
        wide.follow(state, None);
        self.scratch.copy_from_slice(&self.weight);
        self.parts.add_force(&wide.states[0], Rayleigh::NONE, &mut self.scratch)?;
        wide.extension.pull(&mut self.scratch);
        Ok(true)
    }

    #[inline]
    fn sum_tangents(
        &mut self,
        state: &State,
        step: Option<[&State; 3]>,
        weights: &Weights,
    ) -> Result<(), Fault> {
        let stopwatch = self.stats.start();
        self.stats.tangent_evaluations += 1;
        self.matrix.hints.revision += 1;
        let damping = weights.by_velocity * weights.rayleigh.stiffness;
        let is_loaded = self.load_mappings(state, weights.by_position.abs() + damping.abs())?;
        self.matrix.hints.is_symmetric = match &mut self.wide {
            None => {
                self.matrix.clear();
                let mut tangent = Tangent::into_matrix(weights.kind, [0.0; 2], &mut self.matrix);
                self.parts.add_tangent(state, step, weights, &mut tangent)?
            }
            Some(wide) => {
                wide.follow(state, step);
                let mut weights = *weights;
                if let Some(acceleration) = weights.acceleration {
                    wide.extension.push(acceleration, &mut wide.direction);
                    weights.acceleration = Some(&wide.direction);
                }
                let [middle, start, end] = &wide.states;
                wide.matrix.clear();
                let mut tangent = Tangent::into_matrix(weights.kind, [0.0; 2], &mut wide.matrix);
                let step = step.map(|_| [start, middle, end]);
                let is_symmetric = self.parts.add_tangent(middle, step, &weights, &mut tangent)?;
                if is_loaded {
                    wide.extension.add_geometric_stiffness(middle, &self.scratch, &mut tangent);
                }
                if is_loaded && damping != 0.0 && weights.kind == TangentKind::Exact {
                    (tangent.kind, tangent.by_position) = (TangentKind::Customary, damping);
                    wide.extension.add_damped_stiffness(middle, &self.scratch, &mut tangent);
                }
                wide.extension.reduce(&wide.matrix, &mut self.matrix);
                is_symmetric && !is_loaded
            }
        };
        self.projection.constrain(&mut self.matrix);
        self.matrix.hints.position.copy_from_slice(&state.position);
        self.stats.stop(Phase::Tangents, stopwatch);
        Ok(())
    }
}

#[inline]
fn whole<'a>(wide: &'a mut Option<Box<Wide>>, state: &'a State) -> &'a State {
    let Some(wide) = wide else { return state };
    wide.follow(state, None);
    &wide.states[0]
}

/// Adds to `out` the product with `vector` of a matrix that `multiply` applies on all slots.
#[inline]
fn add_product<R>(
    wide: &mut Option<Box<Wide>>,
    (state, vector, out): (&State, &[Vec3], &mut [Vec3]),
    multiply: impl FnOnce(&State, &[Vec3], &mut [Vec3], Option<&Extension>) -> R,
) -> R {
    let Some(wide) = wide else { return multiply(state, vector, out, None) };
    wide.follow(state, None);
    wide.extension.push(vector, &mut wide.direction);
    wide.sum.fill(Vec3::zeros());
    let result = multiply(&wide.states[0], &wide.direction, &mut wide.sum, Some(&wide.extension));
    wide.extension.pull(&mut wide.sum);
    vector::add_scaled(out, 1.0, &wide.sum[..vector.len()]);
    result
}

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
        add_product(&mut self.wide, (state, vector, out), |state, vector, out, _| {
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
        add_product(&mut self.wide, (state, vector, out), |state, vector, out, extension| {
            let mut tangent = Tangent::into_product(kind, [0.0; 2], vector, out);
            self.parts.add_tangent(
                state,
                None,
                &Weights::new(kind, 0.0, by_velocity, by_position),
                &mut tangent,
            )?;
            if let Some(extension) = extension.filter(|_| is_loaded) {
                extension.add_geometric_stiffness(state, &self.scratch, &mut tangent);
            }
            Ok(())
        })?;
        self.stats.stop(Phase::Tangents, stopwatch);
        Ok(())
    }

    fn add_repeated_damping(&mut self, state: &State, out: &mut [Vec3]) -> Result<(), Fault> {
        add_product(&mut self.wide, (state, &state.velocity, out), |state, velocity, out, _| {
            for inertia in self.parts.masses.iter().filter(|inertia| inertia.own_damping != 0.0) {
                inertia.mass.add_product(state, -inertia.own_damping, velocity, out);
            }
            self.parts.for_fields(|field| {
                match [field.own_damping, field.law.repeats_damping().into()] {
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
    }

    fn settle(&self, start: f64, state: &mut State) {
        self.parts.constraints.iter().for_each(|(_, constraint)| constraint.settle(start, state));
    }

    fn max_step(&mut self, state: &State, direction: &[Vec3]) -> f64 {
        let (state, direction) = match &mut self.wide {
            None => (state, direction),
            Some(wide) => {
                wide.follow(state, None);
                wide.extension.push(direction, &mut wide.direction);
                (&wide.states[0], &wide.direction[..])
            }
        };
        self.parts
            .fields
            .iter()
            .fold(1.0, |most, field| field.law.max_step(state, direction).min(most))
    }

    fn potential_energy(&mut self, state: &State) -> f64 {
        let state = whole(&mut self.wide, state);
        self.parts.stored_energy(state) - vector::dot(&self.weight, &state.position)
    }

    fn power(&mut self, state: &State) -> Result<Power, Fault> {
        self.parts.power(whole(&mut self.wide, state), &mut self.scratch)
    }
}
