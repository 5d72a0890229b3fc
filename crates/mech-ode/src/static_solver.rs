//! SOFA's `StaticSolver`.

use mech_core::implicit::{Form, Formula, Stage};
use mech_core::seam::Features;
use mech_core::sofa::StoppingRules;
use mech_core::{Archive, Build, Component, Context, Diagnostic, Fault, Integrator, Link, Outcome};
use mech_core::{Rayleigh, Result, State, Stats, System, Vec3, vector};

/// Finds the positions at which the forces balance, `F(q) = 0`, anew at each step.
///
/// Mass counts only as weight, and velocities stay as they are. As in SOFA, loads are those of the
/// time at which the step starts, and constraints move their points after the solve.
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
        if rules != StoppingRules::default() && !stage.nonlinear.adopt(&rules) {
            let message = "its own stopping rules give way to those of the nonlinear solver";
            context.warn(Diagnostic::new(message).help("set them on the NewtonRaphsonSolver"));
        }
        context.add_integrator(Static { stage });
        Ok(())
    }
}

/// A move of this many times the size of the positions is checked for balance.
const FAR: f64 = 1e6;

const RUNAWAY: Fault = Fault::new(
    "the body runs away, and its load is still not balanced",
    "hold the body with a constraint or a spring",
);

/// A shorter step has the same loads, so it is no remedy for a solver that fails.
fn explain(mut fault: Fault) -> Fault {
    if fault.field.is_none() {
        fault.remedy =
            "hold the body with a constraint or a spring, or raise the load over several steps";
    }
    fault.without_retry()
}

struct Static {
    stage: Stage,
}

impl Static {
    /// An iterative solver sends a body that nothing holds so far that its load passes for rounding.
    fn refuse_runaway(&self, system: &mut dyn System, start: &State) -> Result<(), Fault> {
        let moved = self.stage.solution();
        let size = vector::norm(&start.position);
        if size == 0.0 || vector::norm(moved) <= FAR * size {
            return Ok(());
        }
        let mut imbalance = |state: &State| {
            let mut force = vec![Vec3::zeros(); state.slots()];
            system.force(state, Rayleigh::NONE, &mut force)?;
            system.project(&mut force);
            Ok::<_, Fault>(vector::norm(&force))
        };
        if imbalance(self.stage.end())? <= 0.5 * imbalance(start)? {
            return Ok(());
        }
        let farthest =
            (0..moved.len()).max_by(|&a, &b| moved[a].amax().total_cmp(&moved[b].amax()));
        Err(RUNAWAY.at_slot(farthest.unwrap_or(0)))
    }
}

impl Integrator for Static {
    fn order(&self) -> usize {
        0
    }

    fn step(
        &mut self,
        system: &mut dyn System,
        state: &mut State,
        dt: f64,
        stats: &mut Stats,
    ) -> Result<f64, Fault> {
        let mut formula = Formula::new(Form::Equilibrium, 1.0, &[], Rayleigh::NONE);
        (formula.is_customary, formula.tolerance) = (true, 1e-10);
        let outcome = self.stage.solve(system, state, &formula, stats).map_err(explain)?;
        self.refuse_runaway(system, state).map_err(Fault::without_retry)?;
        stats.unconverged_steps += u64::from(outcome == Outcome::Capped);
        let start = state.time;
        state.copy_from(self.stage.end());
        state.time = start + dt;
        system.settle(start, state);
        Ok(dt)
    }

    fn restart(&mut self) {
        self.stage.restart();
    }

    fn features(&self) -> Features {
        Features::ALL
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        self.stage.persist(archive)
    }
}
