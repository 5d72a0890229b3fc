//! SOFA's `RungeKutta2Solver` and `RungeKutta4Solver`.
//!
//! On frames they follow Munthe-Kaas, "Runge-Kutta methods on Lie groups", BIT 38, 1998.

use mech_core::math::turn_rate;
use mech_core::{Build, Component, Context, Fault, Link, Result, State, Vec3, vector};

use crate::explicit::{Rates, Scheme, add_explicit};
use crate::stability::Limits;

/// The explicit midpoint rule, of second order: a whole step at the rates after half an Euler step.
///
/// Loads and constraints that depend on the time are taken at the start of the step, as in SOFA.
#[derive(Clone, Debug, Component)]
#[component(kind = Integrator, aliases = ["RungeKutta2"])]
#[non_exhaustive]
pub struct RungeKutta2Solver {}

/// The classical explicit Runge-Kutta method, of fourth order, on rotations too.
///
/// It is stable while the step is below 2.8 over the highest angular frequency. Loads and
/// constraints that depend on the time are taken at the start of the step, as in SOFA.
#[derive(Clone, Debug, Component)]
#[component(kind = Integrator, aliases = ["RungeKutta4"])]
#[non_exhaustive]
pub struct RungeKutta4Solver {}

impl Build for RungeKutta2Solver {
    fn build(&self, context: &mut Context) -> Result<()> {
        add_explicit(
            context,
            &Link::NEAREST,
            Limits::EULER,
            RungeKutta::new(&[(0.0, 0.0), (0.5, 1.0)]),
        )
    }
}

impl Build for RungeKutta4Solver {
    fn build(&self, context: &mut Context) -> Result<()> {
        const STAGES: &[(f64, f64)] =
            &[(0.0, 1.0 / 6.0), (0.5, 1.0 / 3.0), (0.5, 1.0 / 3.0), (1.0, 1.0 / 6.0)];
        let limits = Limits { vibration: 8.0, decay: 2.785 };
        add_explicit(context, &Link::NEAREST, limits, RungeKutta::new(STAGES))
    }
}

/// A method in which each stage starts out along the rates of the one before.
struct RungeKutta {
    /// For each stage, how far into the step it lies, and its weight in the result.
    stages: &'static [(f64, f64)],
    stage: State,
    /// The rate of the last stage's displacement from the start.
    rate: Vec<Vec3>,
    mean_acceleration: Vec<Vec3>,
}

impl RungeKutta {
    fn new(stages: &'static [(f64, f64)]) -> Self {
        Self { stages, stage: State::default(), rate: Vec::new(), mean_acceleration: Vec::new() }
    }

    /// Evaluates the stage that lies `ahead` of `start`.
    fn visit(&mut self, rates: &mut Rates, start: &State, ahead: f64) -> Result<(), Fault> {
        self.stage.copy_from(start);
        self.stage.retract(start, ahead, &self.rate);
        vector::add_scaled(&mut self.stage.velocity, ahead, rates.acceleration);
        rates.system.settle(start.time, &mut self.stage);
        let mut rotations = start.rotation_slots().iter().peekable();
        for (slot, (rate, velocity)) in self.rate.iter_mut().zip(&self.stage.velocity).enumerate() {
            let is_rotation = rotations.next_if(|&&it| it as usize == slot).is_some();
            *rate = if is_rotation { turn_rate(&(*rate * ahead), velocity) } else { *velocity };
        }
        rates.evaluate(&self.stage)
    }
}

impl Scheme for RungeKutta {
    fn advance(
        &mut self,
        rates: &mut Rates,
        state: &mut State,
        dt: f64,
        mean: &mut [Vec3],
    ) -> Result<(), Fault> {
        self.rate.clone_from(&state.velocity);
        mean.fill(Vec3::zeros());
        self.mean_acceleration.clear();
        self.mean_acceleration.resize(state.slots(), Vec3::zeros());
        for &(fraction, weight) in self.stages {
            if fraction > 0.0 {
                self.visit(rates, state, fraction * dt)?;
            }
            vector::add_scaled(mean, weight, &self.rate);
            vector::add_scaled(&mut self.mean_acceleration, weight, rates.acceleration);
        }
        vector::add_scaled(&mut state.velocity, dt, &self.mean_acceleration);
        Ok(())
    }

    fn order(&self) -> usize {
        self.stages.len()
    }

    fn settles_first(&self) -> bool {
        true
    }
}
