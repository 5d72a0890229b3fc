//! SOFA's `EulerExplicitSolver`.

use mech_core::{Build, Component, Context, Fault, Link, Result, State, Vec3, vector};

use crate::explicit::{Rates, Scheme, add_explicit};
use crate::stability::Limits;

/// Explicit Euler: `v += h F / M`, and `q += h v` with the new velocity or the old one.
///
/// The symplectic form is stable while `h` is below 2 over the highest angular frequency. The
/// other form gains energy at any step, unless there is damping.
#[derive(Clone, Debug, Component)]
#[component(
    kind = Integrator,
    aliases = ["Euler", "EulerSolver", "EulerExplicit", "ExplicitEuler", "ExplicitEulerSolver"],
    quiet = ["threadSafeVisitor", "optimizedForDiagonalMatrix"]
)]
pub struct EulerExplicitSolver {
    /// Moves the positions with the new velocity, which keeps the energy bounded.
    #[param(default = true)]
    symplectic: bool,
    /// The linear solver for a mass that is not diagonal, if not the node's first.
    linear_solver: Link,
}

impl Build for EulerExplicitSolver {
    fn build(&self, context: &mut Context) -> Result<()> {
        add_explicit(
            context,
            &self.linear_solver,
            Limits::EULER,
            Euler { is_symplectic: self.symplectic },
        )
    }
}

struct Euler {
    is_symplectic: bool,
}

impl Scheme for Euler {
    fn advance(
        &mut self,
        rates: &mut Rates,
        state: &mut State,
        dt: f64,
        mean: &mut [Vec3],
    ) -> Result<(), Fault> {
        mean.copy_from_slice(&state.velocity);
        vector::add_scaled(&mut state.velocity, dt, rates.acceleration);
        if self.is_symplectic {
            mean.copy_from_slice(&state.velocity);
        }
        Ok(())
    }
}
