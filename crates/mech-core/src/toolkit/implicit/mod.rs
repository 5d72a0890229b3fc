//! What implicit integrators share: their parameters, the stage that they solve, and their history.

mod differences;
mod equations;
mod formula;
mod norm;
mod recurrence;
mod stage;

pub use differences::Differences;
pub use formula::{Form, Formula};
#[doc(hidden)]
pub use norm::{ScaledNorm, is_rounding};
pub use stage::Stage;

use crate::{Parameters, Rayleigh};

/// The parameters of Rayleigh damping, for an integrator to flatten into its own. It will gain no field.
#[derive(Clone, Debug, Parameters)]
pub struct RayleighParameters {
    /// Damping in proportion to the mass. Raising it slows all motion, rigid motion too.
    #[param(unit = "1/s", min = 0)]
    rayleigh_mass: f64,
    /// Damping in proportion to the stiffness. Raising it quiets the fast vibrations first.
    #[param(unit = "s", min = 0)]
    rayleigh_stiffness: f64,
}

impl RayleighParameters {
    /// The damping that they describe.
    pub fn damping(&self) -> Rayleigh {
        Rayleigh { mass: self.rayleigh_mass, stiffness: self.rayleigh_stiffness }
    }
}

impl From<Rayleigh> for RayleighParameters {
    fn from(Rayleigh { mass, stiffness }: Rayleigh) -> Self {
        Self { rayleigh_mass: mass, rayleigh_stiffness: stiffness }
    }
}
