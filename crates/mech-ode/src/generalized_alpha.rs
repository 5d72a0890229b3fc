//! The generalised-alpha method.
//!
//! Chung and Hulbert, "A time integration algorithm for structural dynamics with improved numerical
//! dissipation", Journal of Applied Mechanics 60, 1993, in the form of Arnold and Brüls, "Convergence of the
//! generalized-alpha scheme for constrained mechanical systems", Multibody System Dynamics 18, 2007.

use mech_core::implicit::{Differences, Form, Formula, RayleighParameters, Stage};
use mech_core::seam::Features;
use mech_core::{Accuracy, Archive, Build, Component, Context, Fault, Integrator, Link, Outcome};
use mech_core::{Rayleigh, Result, State, Stats, System, Vec3};

use crate::mass_solver::{MassSolver, accelerate_constrained};

/// The fraction of a step over which pressures and multipliers shape the first acceleration. Its square is
/// the error that this leaves, as a share of the method's own.
const INSTANT: f64 = 0.01;

/// The generalised-alpha method: implicit, of second order, with a chosen damping of fast vibrations.
///
/// It has the form of Arnold and Brüls, in which the forces balance at the end of each step.
/// Newmark's formulas use an auxiliary acceleration `a`, which follows the true one `dv/dt` by
/// `(1 - am) a' + am a = (1 - af) dv'/dt + af dv/dt`. For the spectral radius `r`,
/// `am = (2 r - 1) / (r + 1)`, `af = r / (r + 1)`, `gamma = 1/2 + af - am` and
/// `beta = (gamma + 1/2)^2 / 4`. Both accelerations start as the consistent one.
#[derive(Clone, Debug, Component)]
#[component(kind = Integrator)]
pub struct GeneralizedAlphaSolver {
    /// What a step leaves of a vibration far too fast for it: 1 keeps it all, 0 removes it at once.
    #[param(default = 0.9, min = 0, max = 1)]
    spectral_radius: f64,
    /// Rayleigh damping.
    #[param(flatten)]
    rayleigh: RayleighParameters,
    /// The nonlinear solver, if not the node's first.
    newton_solver: Link,
    /// The linear solver, if not the node's first.
    linear_solver: Link,
}

impl Build for GeneralizedAlphaSolver {
    fn build(&self, context: &mut Context) -> Result<()> {
        let stage = Stage::new(context, &self.newton_solver, &self.linear_solver)?;
        let (weights, rayleigh) =
            (Coefficients::new(self.spectral_radius), self.rayleigh.damping());
        let velocities = Differences::for_prediction(0);
        let (acceleration, lead, base, offset) = Default::default();
        context.add_integrator(Alpha {
            stage,
            weights,
            rayleigh,
            velocities,
            acceleration,
            lead,
            base,
            offset,
        });
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Coefficients {
    gamma: f64,
    beta: f64,
    /// `a' = new dv'/dt + old dv/dt - memory a`.
    new: f64,
    old: f64,
    memory: f64,
}

impl Coefficients {
    fn new(radius: f64) -> Self {
        let (am, af) = ((2.0 * radius - 1.0) / (radius + 1.0), radius / (radius + 1.0));
        let gamma = 0.5 + af - am;
        let [new, old, memory] = [1.0 - af, af, am].map(|weight| weight / (1.0 - am));
        Self { gamma, beta: 0.25 * (gamma + 0.5).powi(2), new, old, memory }
    }
}

struct Alpha {
    stage: Stage,
    weights: Coefficients,
    rayleigh: Rayleigh,
    velocities: Differences,
    /// The true acceleration.
    acceleration: Vec<Vec3>,
    /// `(a - dv/dt) / dt`. Since `a` is the acceleration of a time that is off by a fraction of the
    /// step, this is what stays the same when the step changes.
    lead: Vec<Vec3>,
    base: Vec<Vec3>,
    offset: Vec<Vec3>,
}

impl Alpha {
    #[cold]
    fn begin(
        &mut self,
        system: &mut dyn System,
        state: &State,
        dt: f64,
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        for vector in [&mut self.acceleration, &mut self.lead, &mut self.base, &mut self.offset] {
            vector.clear();
            vector.resize(state.slots(), Vec3::zeros());
        }
        system.force(state, self.rayleigh, &mut self.acceleration)?;
        let (linear, accuracy) = (&mut *self.stage.linear, Accuracy::Required(1e-10));
        if system.matrix().hints.is_saddle_point() {
            accelerate_constrained(
                system,
                state,
                INSTANT * dt,
                linear,
                &mut self.acceleration,
                stats,
            )?;
        } else {
            MassSolver::default().accelerate(
                system,
                state,
                linear,
                accuracy,
                &mut self.acceleration,
                stats,
            )?;
        }
        self.velocities.push(0.0, &state.velocity);
        Ok(())
    }
}

impl Integrator for Alpha {
    fn step(
        &mut self,
        system: &mut dyn System,
        state: &mut State,
        dt: f64,
        stats: &mut Stats,
    ) -> Result<f64, Fault> {
        if self.velocities.is_empty() {
            self.begin(system, state, dt, stats)?;
        }
        let Coefficients { gamma, beta, new, old, memory } = self.weights;
        let (step, reach) = (dt * gamma * new, dt * beta / gamma);
        self.base.resize(state.slots(), Vec3::zeros());
        self.offset.resize(state.slots(), Vec3::zeros());
        let past = state.velocity.iter().zip(&self.acceleration).zip(&self.lead);
        for (((v, true_a), lead), (base, offset)) in
            past.zip(self.base.iter_mut().zip(&mut self.offset))
        {
            let a = true_a + lead * dt;
            let coasting = v + a * (dt * (1.0 - gamma));
            *base = coasting + (true_a * old - a * memory) * (dt * gamma);
            *offset = (v + a * (dt * (0.5 - beta))) * dt - coasting * reach;
        }

        let mut formula = Formula::new(Form::Endpoint, dt, &self.base, self.rayleigh);
        (formula.step, formula.reach, formula.offset) = (step, reach, &self.offset);
        formula.history = Some(&self.velocities);
        let outcome = self.stage.solve(system, state, &formula, stats)?;
        stats.unconverged_steps += u64::from(outcome == Outcome::Capped);
        state.copy_from(self.stage.end());
        self.velocities.push(dt, &state.velocity);

        let (per_step, per_dt) = (1.0 / step, 1.0 / dt);
        let present = state.velocity.iter().zip(&self.base);
        for ((true_a, lead), (v, base)) in
            self.acceleration.iter_mut().zip(&mut self.lead).zip(present)
        {
            let carried = *true_a * old - (*true_a + *lead * dt) * memory;
            *true_a = (v - base) * per_step;
            *lead = (*true_a * (new - 1.0) + carried) * per_dt;
        }
        Ok(dt)
    }

    fn restart(&mut self) {
        self.velocities.clear();
        self.stage.restart();
    }

    fn rayleigh(&self) -> Rayleigh {
        self.rayleigh
    }

    fn features(&self) -> Features {
        Features::ALL
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.velocities)?;
        archive.item(&mut self.acceleration)?;
        archive.item(&mut self.lead)?;
        self.stage.persist(archive)
    }
}
