//! The comparisons of a force with its derivatives and its energy, at one state.

use mech_core::{Rayleigh, State, System, TangentKind, Vec3, Weights, vector};

use crate::failure::{Checked, compare, compare_columns, ensure, entry, largest, transposed};
use crate::sample::{self, moved, scaled};

/// The relative accuracy that a central difference can vouch for.
pub(super) const DIFFERENCE: f64 = 2e-6;
/// The relative accuracy of two ways to compute the same thing.
pub(super) const ROUNDING: f64 = 1e-9;

/// A system with its free unit vectors and its extent.
pub(super) struct Probe<'a> {
    pub(super) system: &'a mut dyn System,
    pub(super) units: Vec<Vec<Vec3>>,
    pub(super) size: f64,
}

impl Probe<'_> {
    pub(super) fn wander(&mut self, from: &State, noise: &[Vec3], reach: [f64; 2]) -> State {
        let direction = scaled(self.system, from, noise, reach);
        let fraction = self.system.max_step(from, &direction);
        moved(from, if fraction < 1.0 { 0.7 * fraction } else { 1.0 }, &direction)
    }

    fn damped_force(&mut self, state: &State, rayleigh: Rayleigh) -> Checked<Vec<Vec3>> {
        let mut force = vec![Vec3::zeros(); state.slots()];
        self.system.force(state, rayleigh, &mut force)?;
        self.system.project(&mut force);
        Ok(force)
    }

    pub(super) fn force(&mut self, state: &State) -> Checked<Vec<Vec3>> {
        self.damped_force(state, Rayleigh::NONE)
    }

    fn assembled(
        &mut self,
        state: &State,
        kind: TangentKind,
        [by_position, by_velocity]: [f64; 2],
    ) -> Checked<Vec<Vec<Vec3>>> {
        self.system.assemble(state, &Weights::new(kind, 0.0, [by_position, by_velocity]))?;
        Ok(sample::matrix_columns(self.system, &self.units))
    }

    /// The step of a finite difference along the unit vector with this index.
    fn increment(&self, state: &State, index: usize) -> f64 {
        1e-6 * if sample::is_rotation(state, index / 3) { 1.0 } else { self.size }
    }

    pub(super) fn check_derivatives(&mut self, state: &State) -> Checked {
        let force_size = largest(&self.force(state)?);
        for (what, weights) in [("dF/dq", [1.0, 0.0]), ("dF/dv", [0.0, 1.0])] {
            let mut differences = Vec::new();
            for (index, unit) in self.units.clone().iter().enumerate() {
                let h = self.increment(state, index);
                let [ahead, behind] = [h, -h].map(|h| {
                    let mut varied = moved(state, h * weights[0], unit);
                    vector::add_scaled(&mut varied.velocity, h * weights[1], unit);
                    self.force(&varied)
                });
                differences.push(
                    ahead?
                        .iter()
                        .zip(behind?)
                        .map(|(a, b)| (a - b) / (2.0 * h))
                        .collect::<Vec<_>>(),
                );
            }
            let tolerance =
                DIFFERENCE * largest(differences.iter().flatten()) + 1e-8 * force_size / self.size;
            let found = self.assembled(state, TangentKind::Exact, weights)?;
            compare_columns(
                &format!("{what} against finite differences"),
                &found,
                &differences,
                tolerance,
            )?;
        }
        Ok(())
    }

    pub(super) fn check_agreement(&mut self, state: &State) -> Checked {
        for kind in [TangentKind::Exact, TangentKind::Customary] {
            let weights = [0.7, -1.3];
            let matrix = self.assembled(state, kind, weights)?;
            let tolerance = ROUNDING * largest(matrix.iter().flatten());
            if self.system.matrix().hints.is_symmetric {
                let what =
                    format!("the {kind:?} tangent, which claims symmetry, against its transpose");
                compare_columns(&what, &matrix, &transposed(&matrix), tolerance)?;
            }
            let mut products = vec![vec![Vec3::zeros(); state.slots()]; self.units.len()];
            for (unit, product) in self.units.iter().zip(&mut products) {
                self.system.add_tangent_product(state, kind, weights, unit, product)?;
                self.system.project(product);
            }
            compare_columns(
                &format!("the {kind:?} product against the matrix"),
                &products,
                &matrix,
                tolerance,
            )?;
        }

        // The exact dF/dv of Rayleigh damping is the customary dF/dq, whatever the field claims.
        let rayleigh = Rayleigh { mass: 0.0, stiffness: 0.4 };
        let plain = self.assembled(state, TangentKind::Exact, [0.0, 1.0])?;
        self.system.assemble(
            state,
            &Weights::new(TangentKind::Exact, 0.0, [0.0, 1.0]).with_rayleigh(rayleigh),
        )?;
        let mut expected = self.force(state)?;
        for ((damped, plain), speed) in sample::matrix_columns(self.system, &self.units)
            .iter()
            .zip(&plain)
            .zip(state.velocity.iter().flatten())
        {
            vector::add_scaled(&mut expected, *speed, damped);
            vector::add_scaled(&mut expected, -speed, plain);
        }
        let what =
            "the force with Rayleigh damping against its tangent (is has_customary_tangent right?)";
        compare(
            what,
            &self.damped_force(state, rayleigh)?,
            &expected,
            ROUNDING * largest(&expected),
        )
    }

    /// Holds `F.v = supplied - dissipated - dE/dt` for a motion along each axis of each slot.
    pub(super) fn check_energy(&mut self, state: &State, tolerance: f64) -> Checked {
        let energy = self.system.potential_energy(state).abs();
        for (index, unit) in self.units.clone().into_iter().enumerate() {
            let h = self.increment(state, index);
            let [ahead, behind] =
                [h, -h].map(|h| self.system.potential_energy(&moved(state, h, &unit)));
            let mut moving = state.clone();
            moving.velocity = unit;
            let (force, power) = (self.force(&moving)?, self.system.power(&moving)?);
            let found = vector::dot(&force, &moving.velocity);
            let expected = power.supplied - power.dissipated - (ahead - behind) / (2.0 * h);
            ensure(
                (found - expected).abs() <= tolerance * largest(&force) + 1e-14 * energy / h,
                || {
                    format!(
                        "the force at {} is {found:e}, but the energy and the power call for {expected:e}",
                        entry(index)
                    )
                },
            )?;
        }
        Ok(())
    }

    pub(super) fn check_discrete_work(
        &mut self,
        start: &State,
        mut end: State,
        dt: f64,
    ) -> Checked {
        let mut change = vec![Vec3::zeros(); start.slots()];
        end.displacement_from(start, &mut change);
        let mut middle = moved(start, 0.5, &change);
        middle.velocity = change.iter().map(|change| change / dt).collect();
        (middle.time, end.time) = (start.time + 0.5 * dt, start.time + dt);
        let mut force = change.clone();
        self.system.discrete_force([start, &middle, &end], Rayleigh::NONE, &mut force)?;
        let (work, power) = (vector::dot(&force, &change), self.system.power(&middle)?);
        let [before, after] = [start, &end].map(|state| self.system.potential_energy(state));
        let expected = before - after + dt * (power.supplied - power.dissipated);
        let size = before.abs() + after.abs() + vector::norm(&force) * vector::norm(&change);
        ensure((work - expected).abs() <= ROUNDING * size, || {
            format!(
                "the discrete force does the work {work:e}, but the energy and the power call for {expected:e}"
            )
        })
    }
}
