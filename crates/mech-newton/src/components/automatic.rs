//! The nonlinear solver of a scene that names none.

use mech_core::{Build, Component, Context, Result};

use crate::Newton;

/// Newton's method with a tolerance that knows no units. It serves where a scene names no solver.
///
/// It stops when the error that is left, estimated from the last correction and the rate of
/// convergence, is within what the integrator asks: as a rule 1e-8 of the step's change of
/// velocity. If it cannot get there, the step fails and is retried in smaller ones.
#[derive(Clone, Debug, Component)]
#[component(kind = NonlinearSolver, fallback)]
#[non_exhaustive]
pub struct AutomaticNewtonSolver {}

impl AutomaticNewtonSolver {
    /// The solver itself.
    pub fn solver(&self) -> Newton {
        Newton::automatic()
    }
}

impl Build for AutomaticNewtonSolver {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.add_nonlinear_solver(self.solver().with_log(context.log()));
        Ok(())
    }
}
