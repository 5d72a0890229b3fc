//! The equations of motion of one stack: its forces and tangents, summed over its parts.

mod chain;
mod constraints;
mod discrete;
mod linearize;
mod mapped;
mod parts;
mod prepare;
mod sums;
mod system;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use mech_core::matrix::BlockMatrix;
use mech_core::{Couplings, Fault, Mat3, Phase, Rayleigh, Restrictions, State, Stats};
use mech_core::{Tangent, TangentKind, Vec3, Weights, vector};

use chain::MappingChain;
use mapped::{MappedWorkspace, add_product, whole};
use parts::Parts;

use crate::inner_points::InnerBody;
use crate::projection::Projection;

const INTERRUPTED: Fault = Fault::new("it was interrupted", "the last good state is kept");

#[derive(Default)]
pub(crate) struct Dynamics {
    pub(crate) parts: Parts,
    /// Present if the stack has mapped or held slots.
    mapped: Option<Box<MappedWorkspace>>,
    /// The weight of each slot, mapped ones too.
    weight: Vec<Vec3>,
    /// Forces from outside the stack, constant during a step; empty if there are none.
    pub(crate) external: Vec<Vec3>,
    /// Directions that no constraint names: the padding of points, and idle points.
    standing: Restrictions,
    /// What the constraints named last, and room to ask them again.
    restrictions: [Restrictions; 2],
    /// The time for which they were asked last.
    asked_at: f64,
    inner_bodies: Vec<InnerBody>,
    pub(crate) projection: Projection,
    couplings: Couplings,
    pub(crate) matrix: BlockMatrix,
    scratch: Vec<Vec3>,
    pub(crate) stats: Stats,
    /// While this flag is set, every evaluation of the forces is a fault.
    pub(crate) interrupt: Option<Arc<AtomicBool>>,
}

impl Dynamics {
    /// `state` with the stack's mapped and held slots after it.
    #[inline]
    pub(crate) fn whole<'a>(&'a mut self, state: &'a State) -> (&'a State, &'a mut Parts) {
        (whole(&mut self.mapped, state), &mut self.parts)
    }

    /// Every copy of the held slots, to be overwritten.
    pub(crate) fn held_states(&mut self) -> &mut [State] {
        self.mapped.as_mut().map_or(&mut [], |mapped| &mut mapped.states)
    }

    /// The force of the fields on each held slot, and on the others as far as it is pulled back.
    pub(crate) fn whole_force(&mut self, state: &State) -> Result<&[Vec3], Fault> {
        self.scratch.fill(Vec3::zeros());
        self.parts.add_force(whole(&mut self.mapped, state), Rayleigh::NONE, &mut self.scratch)?;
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
        let whole = self.mapped.as_ref().map_or(state, |mapped| &mapped.states[0]);
        self.mapped.iter().for_each(|mapped| mapped.chain.pull(&mut self.scratch));
        Ok(ranges.flatten().map(|slot| self.scratch[slot].dot(&whole.velocity[slot])).sum())
    }

    pub(crate) fn kinetic_energy(&mut self, state: &State) -> f64 {
        let state = whole(&mut self.mapped, state);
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
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(INTERRUPTED.without_retry());
        }
        let stopwatch = self.stats.start();
        self.stats.force_evaluations += 1;
        let Self { parts, weight, external, scratch, .. } = self;
        let mut add = |state: &State, step: Option<[&State; 3]>, sum: &mut [Vec3]| {
            parts.start_from_weight(weight, sum);
            vector::add_scaled(sum, 1.0, external);
            match step {
                Some(step) => parts.add_discrete_force(step, rayleigh, scratch, sum)?,
                None => parts.add_force(state, rayleigh, sum)?,
            }
            vector::first_non_finite(sum)
                .map_or(Ok(()), |slot| Err(parts.explain_non_finite(state, slot)))
        };
        match &mut self.mapped {
            None => add(state, step, out)?,
            Some(mapped) => {
                mapped.follow(state, step);
                let [middle, start, end] = &mapped.states;
                add(middle, step.map(|_| [start, middle, end]), &mut mapped.sum)?;
                mapped.chain.pull(&mut mapped.sum);
                out.copy_from_slice(&mapped.sum[..out.len()]);
                if rayleigh.stiffness != 0.0 && mapped.chain.is_damped() {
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
            &mut self.mapped,
            (state, &state.velocity, out),
            |state, velocity, out, chain| {
                let mut tangent =
                    Tangent::into_product(TangentKind::Customary, [stiffness, 0.0], velocity, out);
                if let Some(chain) = chain {
                    chain.add_damped_stiffness(state, &self.scratch, &mut tangent);
                }
            },
        );
        Ok(())
    }

    /// Leaves the force on each mapped slot in `scratch`, if the mappings have a stiffness.
    fn load_mappings(&mut self, state: &State, by_position: f64) -> Result<bool, Fault> {
        let Some(mapped) =
            self.mapped.as_mut().filter(|mapped| by_position != 0.0 && !mapped.chain.is_linear())
        else {
            return Ok(false);
        };
        mapped.follow(state, None);
        self.parts.start_from_weight(&self.weight, &mut self.scratch);
        self.parts.add_force(&mapped.states[0], Rayleigh::NONE, &mut self.scratch)?;
        mapped.chain.pull(&mut self.scratch);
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
        self.matrix.hints.is_symmetric = match &mut self.mapped {
            None => {
                self.matrix.clear();
                let mut tangent = Tangent::into_matrix(weights.kind, [0.0; 2], &mut self.matrix);
                self.parts.add_tangent(state, step, weights, &mut tangent)?
            }
            Some(mapped) => {
                mapped.follow(state, step);
                let mut weights = *weights;
                if let Some(acceleration) = weights.acceleration {
                    mapped.chain.push(acceleration, &mut mapped.direction);
                    weights.acceleration = Some(&mapped.direction);
                }
                let [middle, start, end] = &mapped.states;
                mapped.matrix.clear();
                let mut tangent = Tangent::into_matrix(weights.kind, [0.0; 2], &mut mapped.matrix);
                let step = step.map(|_| [start, middle, end]);
                let is_symmetric = self.parts.add_tangent(middle, step, &weights, &mut tangent)?;
                if is_loaded {
                    mapped.chain.add_geometric_stiffness(middle, &self.scratch, &mut tangent);
                }
                if is_loaded && damping != 0.0 && weights.kind == TangentKind::Exact {
                    (tangent.kind, tangent.by_position) = (TangentKind::Customary, damping);
                    mapped.chain.add_damped_stiffness(middle, &self.scratch, &mut tangent);
                }
                mapped.chain.reduce(&mapped.matrix, &mut self.matrix);
                is_symmetric && !is_loaded
            }
        };
        self.matrix.hints.is_approximate = self.parts.approximate_fields(weights).next().is_some();
        self.matrix.hints.mass_weight = weights.mass;
        for (slot, &stiffness) in weights.springs.iter().enumerate() {
            self.matrix.add_anywhere(slot, slot, Mat3::identity() * stiffness);
        }
        self.projection.constrain(&mut self.matrix);
        self.matrix.hints.position.copy_from_slice(&state.position);
        self.stats.stop(Phase::Tangents, stopwatch);
        Ok(())
    }
}
