//! SOFA's `EulerImplicitSolver`: backward Euler with one linear solve a step.
//!
//! Baraff and Witkin, "Large steps in cloth simulation", SIGGRAPH 1998.

use mech_core::implicit::RayleighParameters;
use mech_core::seam::Features;
use mech_core::{
    Archive, Build, Component, Context, Diagnostic, Fault, Integrator, Link, Rayleigh,
};
use mech_core::{Result, State, Stats, System, TangentKind, Weights, vector};

use crate::linearized::LinearStep;

/// Backward Euler, linearised about the start of the step: one linear solve a step.
///
/// With the customary `K = dF/dq` and `B = dF/dv`, and `a` and `b` for the Rayleigh coefficients, it
/// solves `((1 + h a) M - h B - h (h + b) K) dv = h (F - a M v + (h + b) K v)`, then moves by
/// `h (v + dv)`. Forces are taken at the time of the start.
#[derive(Clone, Debug, Component)]
#[component(
    kind = Integrator,
    aliases = ["EulerImplicit", "ImplicitEuler", "ImplicitEulerSolver"],
    quiet = ["threadSafeVisitor", "computeResidual", "residual", "verbose", "solveConstraint"]
)]
pub struct EulerImplicitSolver {
    /// Rayleigh damping.
    #[param(flatten)]
    rayleigh: RayleighParameters,
    /// After each step of `h`, velocities are multiplied by `exp(-h vdamping)`.
    #[param(unit = "1/s")]
    vdamping: f64,
    /// Solves `M dq/dt = F` instead, as for diffusion. There is no damping then.
    first_order: bool,
    /// Takes the mean of the forces at both ends of the step. Positions still move with the end velocity.
    trapezoidal_scheme: bool,
    /// The linear solver, if not the node's first.
    linear_solver: Link,
}

impl Build for EulerImplicitSolver {
    fn build(&self, context: &mut Context) -> Result<()> {
        if self.trapezoidal_scheme {
            let message = "as in SOFA, positions move with the end velocity, so the order is 1";
            let help = "for order 2 use GeneralizedAlphaSolver or NewmarkImplicitSolver";
            context.warn(Diagnostic::new(message).attribute("trapezoidalScheme").help(help));
        }
        let step = LinearStep::new(context, &self.linear_solver, self.vdamping)?;
        let rayleigh = if self.first_order { Rayleigh::NONE } else { self.rayleigh.damping() };
        let share = if self.trapezoidal_scheme { 0.5 } else { 1.0 };
        context.add_integrator(ImplicitEuler {
            step,
            rayleigh,
            share,
            is_first_order: self.first_order,
        });
        Ok(())
    }
}

struct ImplicitEuler {
    step: LinearStep,
    rayleigh: Rayleigh,
    /// The weight of the end of the step in the force.
    share: f64,
    is_first_order: bool,
}

impl Integrator for ImplicitEuler {
    fn step(
        &mut self,
        system: &mut dyn System,
        state: &mut State,
        dt: f64,
        stats: &mut Stats,
    ) -> Result<f64, Fault> {
        let (step, ahead) = (&mut self.step, self.share * dt);
        step.begin(state);
        if self.is_first_order {
            system.force(state, Rayleigh::NONE, &mut step.load)?;
            step.solve(
                system,
                state,
                &Weights::new(TangentKind::Customary, 1.0, [-ahead, 0.0]),
                stats,
            )?;
            state.velocity.copy_from_slice(&step.solution);
        } else {
            let Rayleigh { mass, stiffness } = self.rayleigh;
            let stiffness = stiffness + ahead;
            system.force(state, Rayleigh { mass, stiffness }, &mut step.load)?;
            step.load.iter_mut().for_each(|force| *force *= dt);
            let weights = Weights::new(
                TangentKind::Customary,
                1.0 + ahead * mass,
                [-ahead * stiffness, -ahead],
            );
            step.solve(system, state, &weights, stats)?;
            vector::add_scaled(&mut state.velocity, 1.0, &step.solution);
        }
        step.mean_velocity.copy_from_slice(&state.velocity);
        step.finish(system, state, (dt, self.rayleigh), stats)
    }

    fn rayleigh(&self) -> Rayleigh {
        self.rayleigh
    }

    fn features(&self) -> Features {
        Features::ALL
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        self.step.persist(archive)
    }
}
