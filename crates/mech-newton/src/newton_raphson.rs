//! SOFA's `NewtonRaphsonSolver`.

use mech_core::sofa::StoppingRules;
use mech_core::{Build, Component, Context, Result};

use crate::Newton;
use crate::criteria::{Criteria, Thresholds};
use crate::line_search::LineSearch;

/// Newton's method with a line search, which stops at the first of five thresholds that it meets.
///
/// Each iteration solves `r'(x) d = -r(x)` and moves to `x + a d`. Under a time integrator `x` is
/// the new velocity and `r` a momentum, in N s; under the static solver they are a position and a
/// force. Norms are Euclidean, and a threshold of 0 is switched off. A step that meets no
/// threshold within the cap is kept, and counted as unconverged.
#[derive(Clone, Debug, Component)]
#[component(
    kind = NonlinearSolver,
    quiet = ["status", "residualGraph", "warnWhen*", "updateStateWhenDiverged"]
)]
pub struct NewtonRaphsonSolver {
    /// The cap on iterations in one solve.
    #[param(default = 1)]
    max_nb_iterations_newton: u32,
    /// Stops once a single iteration leaves less than this fraction of the residual.
    #[param(default = 1e-5)]
    relative_successive_stopping_threshold: f64,
    /// Stops once less than this fraction of the first residual is left.
    #[param(default = 1e-5)]
    relative_initial_stopping_threshold: f64,
    /// Stops once the residual is below this. It depends on the scene's units.
    #[param(default = 1e-5, unit = "N s")]
    absolute_residual_stopping_threshold: f64,
    /// Stops once a correction is less than this fraction of the unknowns.
    relative_estimate_difference_threshold: f64,
    /// Stops once a correction is below this. It depends on the scene's units.
    #[param(unit = "m/s")]
    absolute_estimate_difference_threshold: f64,
    /// How many lengths of a correction are tried in search of a lower residual.
    #[param(default = 1)]
    max_nb_iterations_line_search: u32,
    /// The ratio of each length that is tried to the one before.
    #[param(default = 0.5, above = 0, max = 1)]
    line_search_coefficient: f64,
}

impl NewtonRaphsonSolver {
    /// The solver that these parameters describe.
    pub fn solver(&self) -> Newton {
        let thresholds = Thresholds {
            iterations: self.max_nb_iterations_newton,
            successive_ratio: self.relative_successive_stopping_threshold,
            initial_ratio: self.relative_initial_stopping_threshold,
            residual: self.absolute_residual_stopping_threshold,
            relative_change: self.relative_estimate_difference_threshold,
            change: self.absolute_estimate_difference_threshold,
            search: LineSearch::Residual {
                tries: self.max_nb_iterations_line_search.max(1),
                ratio: self.line_search_coefficient,
            },
        };
        Newton::new(Criteria::Named(thresholds))
    }

    /// The defaults, but for what `rules` gives.
    pub(crate) fn with_rules(rules: &StoppingRules) -> Self {
        let defaults = Self::default();
        Self {
            max_nb_iterations_newton: rules.iterations.unwrap_or(defaults.max_nb_iterations_newton),
            absolute_residual_stopping_threshold: rules
                .absolute_residual
                .unwrap_or(defaults.absolute_residual_stopping_threshold),
            relative_estimate_difference_threshold: rules.relative_change.unwrap_or_default(),
            absolute_estimate_difference_threshold: rules.absolute_change.unwrap_or_default(),
            ..defaults
        }
    }
}

impl Build for NewtonRaphsonSolver {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.add_nonlinear_solver(self.solver().with_log(context.log()));
        Ok(())
    }
}
