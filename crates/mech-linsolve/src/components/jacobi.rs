//! The Jacobi preconditioner.

use mech_core::{Build, Component, Context, Link, Result};

use super::{relaxation, systems};
use crate::krylov::Diagonal;

/// Preconditions with the diagonal of the matrix: `P = diag(A)`.
#[derive(Component)]
#[component(kind = LinearSolver, aliases = ["JacobiLinearSolver", "JacobiSolver"], quiet = ["verbose", "parallelInverseProduct"])]
pub struct JacobiPreconditioner {
    /// The linear-system component that goes with the solver.
    linear_system: Link,
}

impl Build for JacobiPreconditioner {
    fn build(&self, context: &mut Context) -> Result<()> {
        systems::linked(context, &self.linear_system)?;
        relaxation::offer(context, Diagonal::of_entries());
        Ok(())
    }
}
