//! SOFA's `NewmarkImplicitSolver`: Newmark's method with one linear solve a step.
//!
//! Newmark, "A method of computation for structural dynamics", Journal of the Engineering Mechanics
//! Division 85, 1959.

use mech_core::implicit::RayleighParameters;
use mech_core::seam::Features;
use mech_core::{Accuracy, Archive, Build, Component, Context, Fault, Integrator, Link, Rayleigh};
use mech_core::{Result, State, Stats, System, TangentKind, Vec3, Weights, vector};

use crate::linearized::LinearStep;
use crate::mass_solver::MassSolver;

/// A right side that is so many times the forces has lost their last seven digits to rounding, and
/// with them the weight of a very stiff body.
const SWAMPED: f64 = 1e9;

/// Newmark's method, linearised about the start of the step: one linear solve a step.
///
/// The new acceleration `a'` balances the forces at `v' = v + h ((1 - gamma) a + gamma a')` and
/// `q' = q + h v + h^2 ((1/2 - beta) a + beta a')`, as the customary tangents extrapolate them. The
/// defaults give the trapezoidal rule. As in SOFA, a SOFA damper whose tangent has a `dF/dv`
/// acts twice; [`GeneralizedAlphaSolver`](crate::GeneralizedAlphaSolver) has no such oddity.
#[derive(Clone, Debug, Component)]
#[component(kind = Integrator, aliases = ["Newmark"], quiet = ["threadSafeVisitor", "verbose"])]
pub struct NewmarkImplicitSolver {
    /// Rayleigh damping.
    #[param(flatten)]
    rayleigh: RayleighParameters,
    /// After each step of `h`, velocities are multiplied by `exp(-h vdamping)`.
    #[param(unit = "1/s")]
    vdamping: f64,
    /// The weight of the new acceleration in the velocity. Above 1/2 it damps, and the order is 1.
    #[param(default = 0.5, min = 0)]
    gamma: f64,
    /// Its weight in the position. From `gamma / 2` up, any step is stable on a linear system.
    #[param(default = 0.25, min = 0)]
    beta: f64,
    /// The linear solver, if not the node's first.
    linear_solver: Link,
}

impl Build for NewmarkImplicitSolver {
    fn build(&self, context: &mut Context) -> Result<()> {
        let step = LinearStep::new(context, &self.linear_solver, self.vdamping)?;
        let Self { gamma, beta, .. } = *self;
        let rayleigh = self.rayleigh.damping();
        context.add_integrator(Newmark { step, rayleigh, gamma, beta, acceleration: Vec::new() });
        Ok(())
    }
}

struct Newmark {
    step: LinearStep,
    rayleigh: Rayleigh,
    gamma: f64,
    beta: f64,
    /// That of the last step; empty before the first.
    acceleration: Vec<Vec3>,
}

impl Newmark {
    /// The first acceleration leaves out Rayleigh damping, and is zero under a consistent mass.
    fn begin(
        &mut self,
        system: &mut dyn System,
        state: &mut State,
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        let (mut mass_solver, mut first) =
            (MassSolver::default(), vec![Vec3::zeros(); state.slots()]);
        system.settle(state.time, state);
        mass_solver.measure(system, state);
        if mass_solver.is_diagonal() || !state.orientation.is_empty() {
            system.force(state, Rayleigh::NONE, &mut first)?;
            mass_solver.accelerate(
                system,
                state,
                &mut *self.step.linear,
                Accuracy::Own,
                &mut first,
                stats,
            )?;
        }
        self.acceleration = first;
        Ok(())
    }

    /// The force at the end of the step if the new acceleration were `-shift` times the old one, less
    /// the inertia of that. Returns how many times the old acceleration has enlarged it.
    fn load(
        &mut self,
        system: &mut dyn System,
        state: &State,
        dt: f64,
        shift: f64,
    ) -> Result<f64, Fault> {
        let (Rayleigh { mass, stiffness }, load) = (self.rayleigh, &mut self.step.load);
        let kind = TangentKind::Customary;
        system.force(state, Rayleigh { mass, stiffness: stiffness + dt }, load)?;
        system.add_repeated_damping(state, load)?;
        let plain = vector::norm(load);
        // SOFA leaves the old acceleration out in this one case, and so its effect through dampers.
        if self.rayleigh != Rayleigh::NONE || self.beta != 0.5 {
            let by_velocity = dt * (1.0 - self.gamma - shift * self.gamma);
            let by_position =
                by_velocity * stiffness + dt * dt * (0.5 - self.beta - shift * self.beta);
            system.add_tangent_product(
                state,
                kind,
                [by_position, by_velocity],
                &self.acceleration,
                load,
            )?;
            system.add_mass_product(state, shift - by_velocity * mass, &self.acceleration, load);
        }
        Ok(vector::norm(load) / plain)
    }
}

impl Integrator for Newmark {
    fn step(
        &mut self,
        system: &mut dyn System,
        state: &mut State,
        dt: f64,
        stats: &mut Stats,
    ) -> Result<f64, Fault> {
        if self.acceleration.len() != state.slots() {
            self.begin(system, state, stats)?;
        }
        self.step.begin(state);
        let mut shift = 0.0;
        if self.load(system, state, dt, shift)? > SWAMPED && self.beta > 0.0 {
            // This guess moves no point, so the stiffness does not multiply the old acceleration.
            shift = (0.5 - self.beta) / self.beta;
            self.load(system, state, dt, shift)?;
        }
        let Self { step, rayleigh, gamma, beta, acceleration } = self;
        let (to_velocity, to_position) = (dt * *gamma, dt * dt * *beta);
        let by_position = to_position + to_velocity * rayleigh.stiffness;
        let mass = 1.0 + to_velocity * rayleigh.mass;
        step.solve(
            system,
            state,
            &Weights::new(TangentKind::Customary, mass, [-by_position, -to_velocity]),
            stats,
        )?;

        if shift != 0.0 {
            vector::add_scaled(&mut step.solution, -shift, acceleration);
        }
        step.mean_velocity.copy_from_slice(&state.velocity);
        vector::add_scaled(&mut step.mean_velocity, dt * (0.5 - *beta), acceleration);
        vector::add_scaled(&mut step.mean_velocity, dt * *beta, &step.solution);
        vector::add_scaled(&mut state.velocity, dt - to_velocity, acceleration);
        vector::add_scaled(&mut state.velocity, to_velocity, &step.solution);
        step.finish(system, state, (dt, *rayleigh), stats)?;
        acceleration.copy_from_slice(&step.solution);
        Ok(dt)
    }

    fn restart(&mut self) {
        self.acceleration.clear();
    }

    fn rayleigh(&self) -> Rayleigh {
        self.rayleigh
    }

    fn features(&self) -> Features {
        Features::ALL
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.acceleration)?;
        self.step.persist(archive)
    }
}
