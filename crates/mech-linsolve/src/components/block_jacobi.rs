//! The block Jacobi preconditioner.

use mech_core::{Build, Component, Context, Link, Result};

use super::{relaxation, systems};
use crate::krylov::Diagonal;

/// Preconditions with the 3x3 blocks on the diagonal of the matrix, one for each point.
#[derive(Component)]
#[component(kind = LinearSolver, quiet = ["verbose", "parallelInverseProduct"])]
pub struct BlockJacobiPreconditioner {
    /// The linear-system component that goes with the solver.
    linear_system: Link,
}

impl Build for BlockJacobiPreconditioner {
    fn build(&self, context: &mut Context) -> Result<()> {
        systems::linked(context, &self.linear_system)?;
        relaxation::offer(context, Diagonal::of_blocks());
        Ok(())
    }
}
