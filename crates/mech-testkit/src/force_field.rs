//! The fixture that every force field passes.

use mech_core::math::exp_rotation;
use mech_core::{Rayleigh, Scene, State, System, TangentKind, Vec3, Weights, vector};
use mech_engine::Simulation;

use crate::failure::{
    Checked, Failure, compare, compare_columns, ensure, entry, largest, transposed,
};
use crate::sample::{self, moved, moved_rigidly, scaled};

/// The relative accuracy that a central difference can vouch for.
const DIFFERENCE: f64 = 2e-6;
/// The relative accuracy of two ways to compute the same thing.
const ROUNDING: f64 = 1e-9;

/// Runs a [`ForceFieldCheck`] with its defaults.
pub fn check_force_field(scene: impl Into<Scene>) -> Result<(), Failure> {
    ForceFieldCheck::new(scene).run()
}

/// Checks the forces of a small scene at seeded random states about its start.
///
/// The scene needs a state and the force field, and no integrator. The check holds that
/// - the exact derivatives by position and velocity match finite differences;
/// - assembled matrices, products and Rayleigh damping agree, for both kinds of tangent;
/// - a tangent is symmetric, and the customary one is the exact one, where the field says so;
/// - the force is minus the gradient of the energy, apart from the power that the field declares;
/// - the discrete force does the work that the energy and the power call for;
/// - the force is not zero throughout.
///
/// Mappings and gyroscopic torques in the scene are checked along with the field.
#[derive(Clone, Debug)]
pub struct ForceFieldCheck {
    scene: Scene,
    displacement: Option<f64>,
    speed: Option<f64>,
    time: f64,
    is_invariant: bool,
    is_exact_only_at_rest: bool,
}

impl ForceFieldCheck {
    /// A check of the forces in `scene`.
    pub fn new(scene: impl Into<Scene>) -> Self {
        let scene = scene.into();
        Self {
            scene,
            displacement: None,
            speed: None,
            time: 0.3,
            is_invariant: false,
            is_exact_only_at_rest: false,
        }
    }

    /// How far points are moved along each axis; by default 3% of the scene's extent.
    #[must_use]
    pub fn displacement(self, most: f64) -> Self {
        Self { displacement: Some(most), ..self }
    }

    /// How fast points move along each axis; by default the scene's extent in a second.
    #[must_use]
    pub fn speed(self, most: f64) -> Self {
        Self { speed: Some(most), ..self }
    }

    /// The time of the states; 0.3 by default.
    #[must_use]
    pub fn time(self, time: f64) -> Self {
        Self { time, ..self }
    }

    /// Also holds that a rigid motion leaves the energy alone and turns the forces with it.
    #[must_use]
    pub fn invariant(self) -> Self {
        Self { is_invariant: true, ..self }
    }

    /// For corotational fields: holds derivatives to finite differences only at the scene's start
    /// and its rigid motions, and does not hold the force to the gradient of the energy elsewhere.
    #[must_use]
    pub fn exact_only_at_rest(self) -> Self {
        Self { is_exact_only_at_rest: true, ..self }
    }

    /// Runs the check.
    pub fn run(&self) -> Result<(), Failure> {
        let mut simulation = Simulation::new(self.scene.clone())?;
        let mut has_force = false;
        for (system, start) in simulation.systems().filter(|(_, start)| start.slots() > 0) {
            let slots = start.slots();
            let mut probe = Probe {
                units: sample::unit_vectors(system, slots),
                size: sample::extent(start),
                system,
            };
            sample::for_all(4, 3 * slots + 2, |noise| {
                has_force |= self.check_sample(&mut probe, start, noise)?;
                Ok(())
            })?;
        }
        ensure(has_force, || "the force is zero in every sample, so nothing was checked".into())
    }

    /// Returns whether there was any force.
    fn check_sample(&self, probe: &mut Probe, start: &State, noise: &[Vec3]) -> Checked<bool> {
        let slots = start.slots();
        let (turn, shift) =
            (exp_rotation(&(1.7 * noise[3 * slots])), noise[3 * slots + 1] * probe.size);
        let reach = [self.displacement.unwrap_or(0.03 * probe.size), 0.3];
        let mut start = start.clone();
        start.time = self.time;
        let mut state = probe.wander(&start, &noise[..slots], reach);
        state.velocity = scaled(
            probe.system,
            &state,
            &noise[slots..2 * slots],
            [self.speed.unwrap_or(probe.size), 1.0],
        );

        probe.check_agreement(&state)?;
        if self.is_exact_only_at_rest {
            probe.check_derivatives(&start)?;
            probe.check_derivatives(&moved_rigidly(&start, &turn, &shift))?;
        } else {
            probe.check_derivatives(&state)?;
            probe.check_energy(&state)?;
        }
        if state.rotation.is_empty() {
            let end =
                probe.wander(&state, &noise[2 * slots..3 * slots], reach.map(|reach| reach / 3.0));
            probe.check_discrete_work(&state, end, reach[0] / self.speed.unwrap_or(probe.size))?;
        }
        let force = probe.force(&state)?;
        if self.is_invariant {
            let other = moved_rigidly(&state, &turn, &shift);
            let turned: Vec<_> = force.iter().map(|force| turn * force).collect();
            compare(
                "the force after a rigid motion",
                &probe.force(&other)?,
                &turned,
                ROUNDING * largest(&force),
            )?;
            let [before, after] =
                [&state, &other].map(|state| probe.system.potential_energy(state));
            ensure((after - before).abs() <= ROUNDING * largest(&force) * probe.size, || {
                format!("a rigid motion changes the energy from {before:e} to {after:e}")
            })?;
        }
        Ok(largest(&force) > 0.0)
    }
}

struct Probe<'a> {
    system: &'a mut dyn System,
    units: Vec<Vec<Vec3>>,
    size: f64,
}

impl Probe<'_> {
    fn wander(&mut self, from: &State, noise: &[Vec3], reach: [f64; 2]) -> State {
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

    fn force(&mut self, state: &State) -> Checked<Vec<Vec3>> {
        self.damped_force(state, Rayleigh::NONE)
    }

    fn assembled(
        &mut self,
        state: &State,
        kind: TangentKind,
        [by_position, by_velocity]: [f64; 2],
    ) -> Checked<Vec<Vec<Vec3>>> {
        self.system.assemble(state, &Weights::new(kind, 0.0, by_velocity, by_position))?;
        Ok(sample::matrix_columns(self.system, &self.units))
    }

    /// The step of a finite difference along the unit vector with this index.
    fn increment(&self, state: &State, index: usize) -> f64 {
        1e-6 * if sample::is_rotation(state, index / 3) { 1.0 } else { self.size }
    }

    fn check_derivatives(&mut self, state: &State) -> Checked {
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

    fn check_agreement(&mut self, state: &State) -> Checked {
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
            &Weights::new(TangentKind::Exact, 0.0, 1.0, 0.0).with_rayleigh(rayleigh),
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
    fn check_energy(&mut self, state: &State) -> Checked {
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
                (found - expected).abs() <= 5.0 * DIFFERENCE * largest(&force) + 1e-14 * energy / h,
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

    fn check_discrete_work(&mut self, start: &State, mut end: State, dt: f64) -> Checked {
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
