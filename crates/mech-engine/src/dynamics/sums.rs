//! Forces, derivatives and energies summed over the parts of a stack, on all its slots.

use mech_core::seam::Exactness;
use mech_core::{Fault, Power, Rayleigh, State, Tangent, TangentKind, Vec3, Weights, vector};

use super::parts::{Field, Parts};

pub(super) const NOT_FINITE: Fault = Fault::new(
    "the force is not finite",
    "lower dt, and check the component's parameters and units",
);
const UNDECLARED: Fault = Fault::new(
    "the component's tangent couples slots that it did not declare",
    "list them in its `couplings` function",
);

impl Parts {
    /// Calls `work` on each field, and blames that field for a fault.
    #[inline]
    pub(super) fn for_fields(
        &mut self,
        mut work: impl FnMut(&mut Field) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        self.fields.iter_mut().enumerate().try_for_each(|(number, field)| {
            work(field).map_err(|mut fault| {
                fault.field = Some(number);
                fault
            })
        })
    }

    /// Sets `sum` to the weight, as far as it is applied.
    #[inline]
    pub(super) fn start_from_weight(&self, weight: &[Vec3], sum: &mut [Vec3]) {
        sum.copy_from_slice(weight);
        if let Some(factor) = self.load_factor {
            vector::scale(sum, factor);
        }
    }

    /// Adds every force but the weight.
    #[inline]
    pub(super) fn add_force(
        &mut self,
        state: &State,
        rayleigh: Rayleigh,
        out: &mut [Vec3],
    ) -> Result<(), Fault> {
        if let Some(factor) = self.load_factor {
            self.add_partly_loaded_force(state, factor, out)?;
        } else if rayleigh.stiffness == 0.0 {
            self.for_fields(|field| field.law.add_force(state, out))?;
        } else {
            self.for_fields(|field| field.law.add_damped_force(state, rayleigh.stiffness, out))?;
        }
        self.add_inertial_force(state, rayleigh, out);
        Ok(())
    }

    /// Adds the fields' forces with the loads scaled, and without Rayleigh's stiffness term.
    #[cold]
    fn add_partly_loaded_force(
        &mut self,
        state: &State,
        factor: f64,
        out: &mut [Vec3],
    ) -> Result<(), Fault> {
        let mut loads = std::mem::take(&mut self.loads);
        loads.clear();
        loads.resize(out.len(), Vec3::zeros());
        self.for_fields(|field| {
            field.law.add_force(state, if field.properties.is_load { &mut loads } else { out })
        })?;
        vector::add_scaled(out, factor, &loads);
        self.loads = loads;
        Ok(())
    }

    /// The components that give less than their true derivatives, although `weights` ask for those.
    pub(crate) fn approximate_fields(&self, weights: &Weights) -> impl Iterator<Item = usize> {
        let is_approximate = |field: &&Field| match field.properties.exactness {
            Exactness::Exact => false,
            Exactness::Costly => weights.allows_approximation,
            Exactness::Approximate => true,
        };
        let fields = if weights.kind == TangentKind::Exact { &self.fields[..] } else { &[] };
        fields.iter().filter(is_approximate).map(|field| field.owners[0])
    }

    #[inline]
    pub(super) fn add_inertial_force(&self, state: &State, rayleigh: Rayleigh, out: &mut [Vec3]) {
        if rayleigh.mass != 0.0 {
            self.add_mass_product(state, -rayleigh.mass, &state.velocity, out);
        }
        if !state.orientation.is_empty() {
            let turning = self.masses.iter().filter(|inertia| inertia.mass.turns());
            turning.for_each(|inertia| inertia.mass.add_gyroscopic_force(state, out));
        }
    }

    #[inline]
    pub(super) fn add_mass_product(
        &self,
        state: &State,
        scale: f64,
        vector: &[Vec3],
        out: &mut [Vec3],
    ) {
        self.masses.iter().for_each(|inertia| inertia.mass.add_product(state, scale, vector, out));
    }

    /// Finds the field behind a force that is not finite at `slot`.
    #[cold]
    pub(super) fn explain_non_finite(&mut self, state: &State, slot: usize) -> Fault {
        let mut force = vec![Vec3::zeros(); state.slots()];
        let found = self.for_fields(|field| {
            field.law.add_force(state, &mut force)?;
            vector::first_non_finite(&force).map_or(Ok(()), |slot| Err(NOT_FINITE.at_slot(slot)))
        });
        found.err().unwrap_or(NOT_FINITE.at_slot(slot))
    }

    /// Adds the weighted sum to `tangent`, and returns whether it is symmetric.
    ///
    /// With `step`, the derivatives are those of the discrete force, and `state` is its middle.
    #[inline]
    pub(super) fn add_tangent(
        &mut self,
        state: &State,
        step: Option<[&State; 3]>,
        weights: &Weights,
        tangent: &mut Tangent,
    ) -> Result<bool, Fault> {
        let Weights { kind, by_position, by_velocity, rayleigh, .. } = *weights;
        let is_customary = kind == TangentKind::Customary;
        let mut is_symmetric = true;
        let load_factor = self.load_factor.unwrap_or(1.0);
        self.for_fields(|Field { law, own_damping, properties, .. }| {
            let is_spared =
                properties.exactness == Exactness::Costly && weights.allows_approximation;
            let kind = if is_spared { TangentKind::Customary } else { kind };
            let by_position =
                if properties.is_load { by_position * load_factor } else { by_position };
            let damping =
                by_velocity * (rayleigh.stiffness + if is_customary { *own_damping } else { 0.0 });
            let needs_second_pass = damping != 0.0
                && (step.is_some() || kind == TangentKind::Exact && law.has_customary_tangent());
            let with_damping = if needs_second_pass { by_position } else { by_position + damping };
            if with_damping != 0.0 || by_velocity != 0.0 {
                (tangent.kind, tangent.by_position, tangent.by_velocity) =
                    (kind, with_damping, by_velocity);
                match step {
                    Some(step) => law.add_discrete_tangent(step, tangent)?,
                    None => law.add_tangent(state, tangent)?,
                }
                is_symmetric &= law.is_symmetric(kind) && tangent.keeps_symmetry();
            }
            if needs_second_pass {
                (tangent.kind, tangent.by_position, tangent.by_velocity) =
                    (TangentKind::Customary, damping, 0.0);
                law.add_tangent(state, tangent)?;
                is_symmetric &= law.is_symmetric(TangentKind::Customary);
            }
            tangent
                .undeclared_row()
                .map_or(Ok(()), |row| Err(UNDECLARED.at_slot(row).without_retry()))
        })?;

        (tangent.kind, tangent.by_position, tangent.by_velocity) = (kind, by_position, by_velocity);
        for inertia in &self.masses {
            let damping = rayleigh.mass + if is_customary { inertia.own_damping } else { 0.0 };
            let scale = weights.mass - by_velocity * damping;
            if scale != 0.0 {
                inertia.mass.add_matrix(state, scale, tangent);
            }
            if (by_position != 0.0 || by_velocity != 0.0) && inertia.mass.turns() {
                inertia.mass.add_gyroscopic_tangent(state, weights.acceleration, tangent)?;
                is_symmetric = false;
            }
        }
        tangent
            .undeclared_row()
            .map_or(Ok(is_symmetric), |row| Err(UNDECLARED.at_slot(row).without_retry()))
    }

    pub(crate) fn stored_energy(&self, state: &State) -> f64 {
        self.fields
            .iter()
            .filter_map(|field| field.law.energy(state))
            .fold(0.0, |sum, energy| sum + energy)
    }

    pub(super) fn power(&mut self, state: &State, scratch: &mut [Vec3]) -> Result<Power, Fault> {
        let mut sum = Power::default();
        self.for_fields(|field| {
            if field.has_energy {
                sum += field.law.power(state)?;
            } else {
                scratch.fill(Vec3::zeros());
                field.law.add_force(state, scratch)?;
                sum.supplied += vector::dot(scratch, &state.velocity);
            }
            Ok(())
        })?;
        Ok(sum)
    }
}
