//! The fixture that every force field passes.

mod probe;

use mech_core::math::exp_rotation;
use mech_core::{Scene, State, Vec3};
use mech_engine::Simulation;

use crate::failure::{Checked, Failure, compare, ensure, largest};
use crate::sample::{self, moved_rigidly, scaled};
use probe::{DIFFERENCE, Probe, ROUNDING};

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
    energy_tolerance: f64,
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
            energy_tolerance: 5.0 * DIFFERENCE,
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

    /// For a field whose tangent leaves out terms that vanish without stress: holds derivatives to finite differences only at the scene's start
    /// and its rigid motions, and does not hold the force to the gradient of the energy elsewhere.
    #[must_use]
    pub fn exact_only_at_rest(self) -> Self {
        Self { is_exact_only_at_rest: true, ..self }
    }

    /// How far the force may be from the gradient of the energy, as a share of the largest force.
    ///
    /// It is for SOFA's corotational forces, which are that gradient only to first order in the strain.
    #[doc(hidden)]
    #[must_use]
    pub fn energy_tolerance(self, energy_tolerance: f64) -> Self {
        Self { energy_tolerance, ..self }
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
            probe.check_energy(&state, self.energy_tolerance)?;
        }
        if state.orientation.is_empty() {
            let end =
                probe.wander(&state, &noise[2 * slots..3 * slots], reach.map(|reach| reach / 3.0));
            probe.check_discrete_work(&state, end, reach[0] / self.speed.unwrap_or(probe.size))?;
        }
        let force = probe.force(&state)?;
        if self.is_invariant {
            let mut other = moved_rigidly(&state, &turn, &shift);
            let mut turned: Vec<_> = force.iter().map(|force| turn * force).collect();
            // A pressure is no place, and does not turn.
            for slot in (0..slots).filter(|&it| probe.system.matrix().hints.is_algebraic(it)) {
                (other.position[slot], turned[slot]) = (state.position[slot], force[slot]);
            }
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
