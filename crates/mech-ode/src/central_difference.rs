//! SOFA's `CentralDifferenceSolver`.

use mech_core::{Build, Component, Context, Fault, Link, Rayleigh, Result, State, Vec3};

use crate::explicit::{Rates, Scheme, add_explicit};
use crate::stability::Limits;

/// The leapfrog method: symplectic Euler, with damping on the mean of the old and new velocity.
///
/// `(1 + h a / 2) v' = (1 - h a / 2) v + h F / M` and `q' = q + h v'`, where `a` is `rayleighMass`.
/// It is of second order if the velocities are read as those of half a step earlier.
#[derive(Clone, Debug, Component)]
#[component(kind = Integrator, aliases = ["CentralDifference"], quiet = ["threadSafeVisitor"])]
pub struct CentralDifferenceSolver {
    /// Damping in proportion to the mass.
    #[param(unit = "1/s", min = 0)]
    rayleigh_mass: f64,
}

impl Build for CentralDifferenceSolver {
    fn build(&self, context: &mut Context) -> Result<()> {
        add_explicit(
            context,
            &Link::NEAREST,
            Limits::EULER,
            Leapfrog { damping: self.rayleigh_mass },
        )
    }
}

struct Leapfrog {
    damping: f64,
}

impl Scheme for Leapfrog {
    fn advance(
        &mut self,
        rates: &mut Rates,
        state: &mut State,
        dt: f64,
        mean: &mut [Vec3],
    ) -> Result<(), Fault> {
        let half = 0.5 * dt * self.damping;
        for (velocity, acceleration) in state.velocity.iter_mut().zip(&*rates.acceleration) {
            *velocity = (*velocity * (1.0 - half) + acceleration * dt) / (1.0 + half);
        }
        mean.copy_from_slice(&state.velocity);
        Ok(())
    }

    fn rayleigh(&self) -> Rayleigh {
        Rayleigh { mass: self.damping, stiffness: 0.0 }
    }
}
