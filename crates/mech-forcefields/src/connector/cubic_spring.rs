//! `CubicSpring`.

use mech_core::{Build, Context, Result};

use super::declare::connector;
use super::law::{ConnectorLaw, Family};

connector! {
    /// A spring with a linear and a cubic term.
    ///
    /// With `s` the elongation over `xref`, the tension is `f = F1 s + F3 s^3`. Its elongation and
    /// outputs are those of a [`SaturatingSpring`](super::SaturatingSpring).
    #[component(kind = ForceField, aliases = ["Springcubic"])]
    pub struct CubicSpring {
        /// The linear term's tension at `xref`.
        #[param(name = "F1", default = 10.0, unit = "N")]
        f1: f64,
        /// The cubic term's tension at `xref`.
        #[param(name = "F3", default = 10.0, unit = "N")]
        f3: f64,
        /// The elongation at which the two terms are given.
        #[param(default = 0.01, unit = "m", above = 0)]
        xref: f64,
    }
}

impl Build for CubicSpring {
    fn build(&self, context: &mut Context) -> Result<()> {
        let constants = [self.f1 / self.xref, self.f3 / self.xref.powi(3), 0.0, 0.0];
        self.placement().connect(ConnectorLaw::new(Family::Cubic, constants), context)
    }
}
