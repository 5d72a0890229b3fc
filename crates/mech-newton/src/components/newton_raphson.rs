//! SOFA's `NewtonRaphsonSolver`.

use mech_core::{Build, Component, Context, Result};

use crate::Newton;
use crate::line_search::Backtracking;
use crate::raphson::Thresholds;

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
    #[param(default = Thresholds::DEFAULT.iterations)]
    max_nb_iterations_newton: u32,
    /// Stops once a single iteration leaves less than this fraction of the residual.
    #[param(default = Thresholds::DEFAULT.successive_ratio)]
    relative_successive_stopping_threshold: f64,
    /// Stops once less than this fraction of the first residual is left.
    #[param(default = Thresholds::DEFAULT.initial_ratio)]
    relative_initial_stopping_threshold: f64,
    /// Stops once the residual is below this. It depends on the scene's units.
    #[param(default = Thresholds::DEFAULT.residual, unit = "N s")]
    absolute_residual_stopping_threshold: f64,
    /// Stops once a correction is less than this fraction of the unknowns.
    relative_estimate_difference_threshold: f64,
    /// Stops once a correction is below this. It depends on the scene's units.
    #[param(unit = "m/s")]
    absolute_estimate_difference_threshold: f64,
    /// How many lengths of a correction are tried in search of a lower residual.
    #[param(default = Thresholds::DEFAULT.search.tries)]
    max_nb_iterations_line_search: u32,
    /// The ratio of each length that is tried to the one before.
    #[param(default = Thresholds::DEFAULT.search.ratio, above = 0, max = 1)]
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
            search: Backtracking {
                tries: self.max_nb_iterations_line_search.max(1),
                ratio: self.line_search_coefficient,
            },
        };
        Newton::raphson(thresholds)
    }
}

impl Build for NewtonRaphsonSolver {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.add_nonlinear_solver(self.solver().with_log(context.log()));
        Ok(())
    }
}
