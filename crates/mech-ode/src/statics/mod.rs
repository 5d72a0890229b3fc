//! `StaticSolver`.

mod components;
mod continuation;
mod free_bodies;
mod increment;
mod load_path;
mod ray;
mod relaxation;
mod single_solve;
mod solver;
mod step_size;
mod tracer;

use mech_core::implicit::Stage;
use mech_core::sofa::StoppingRules;
use mech_core::{Build, Component, Context, Diagnostic, Link, Result};

use continuation::Continuation;
use single_solve::SingleSolve;
use tracer::Tracer;

/// Finds the positions at which the forces balance, `F(q) = 0`, anew at each step.
///
/// Mass counts only as weight. A step goes to the loads and the prescribed motion of its end, in
/// increments of the solver's own choosing. It ends in a stable balance, warns that the balance is
/// unstable, or fails with the share of the load that was carried.
///
/// With a Newton solver that has its own caps, a step is SOFA's instead: one solve at the loads of its
/// start, after which the constraints move their points.
#[derive(Clone, Debug, Component)]
#[component(kind = Integrator, quiet = ["should_diverge_when_residual_is_growing"])]
pub struct StaticSolver {
    /// The nonlinear solver, if not the node's first.
    newton_solver: Link,
    /// The linear solver, if not the node's first.
    linear_solver: Link,
    /// With no nonlinear solver named, its `maxNbIterationsNewton`.
    #[param(name = "newton_iterations")]
    newton_iterations: Option<u32>,
    /// With no nonlinear solver named, its `absoluteEstimateDifferenceThreshold`.
    #[param(name = "absolute_correction_tolerance_threshold", unit = "m")]
    absolute_correction: Option<f64>,
    /// With no nonlinear solver named, its `relativeEstimateDifferenceThreshold`.
    #[param(name = "relative_correction_tolerance_threshold")]
    relative_correction: Option<f64>,
    /// With no nonlinear solver named, its `absoluteResidualStoppingThreshold`.
    #[param(name = "absolute_residual_tolerance_threshold", unit = "N")]
    absolute_residual: Option<f64>,
    /// Like `relative_correction_tolerance_threshold`, which it overrides, as in SOFA.
    #[param(name = "relative_residual_tolerance_threshold")]
    relative_residual: Option<f64>,
}

impl Build for StaticSolver {
    fn build(&self, context: &mut Context) -> Result<()> {
        let mut stage = Stage::new(context, &self.newton_solver, &self.linear_solver)?;
        let mut rules = StoppingRules::default();
        rules.iterations = self.newton_iterations;
        rules.absolute_residual = self.absolute_residual;
        rules.absolute_change = self.absolute_correction;
        rules.relative_change = self.relative_residual.or(self.relative_correction);
        let overridden = ["relative_correction_tolerance_threshold"];
        context.overrides("relative_residual_tolerance_threshold", &overridden);
        if rules != StoppingRules::default() && !stage.nonlinear.adopt(&rules) {
            let message = "its own stopping rules give way to those of the nonlinear solver";
            context.warn(Diagnostic::new(message).help("set them on the NewtonRaphsonSolver"));
        }
        if stage.nonlinear.is_automatic() {
            let tracer = Tracer::new(stage, context.spare_linear_solver()?, context.log());
            context.add_integrator(Continuation { tracer });
        } else {
            context.add_integrator(SingleSolve { stage });
        }
        Ok(())
    }
}
