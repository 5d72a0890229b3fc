//! `Felt`.

use mech_core::{Build, Context, Result};

use super::declare::connector;
use super::law::{ConnectorLaw, Family, FeltLaw};

connector! {
    /// The felt of a piano hammer: a one-sided spring with a power law, and a damper that grows with it.
    ///
    /// Its elongation `q` is how far it is crushed, so the second marker is the hammer and the first
    /// is what the hammer strikes. With `c = q / L`,
    ///
    /// ```text
    /// f = F c^B + (A L / B) c^(B - 1) dq/dt    for q > 0, and otherwise 0
    /// ```
    ///
    /// Its elongation and outputs are those of a [`SaturatingSpring`](super::SaturatingSpring).
    #[component(kind = ForceField)]
    pub struct Felt {
        /// The felt's thickness at rest.
        #[param(name = "L", default = 0.01, unit = "m", above = 0)]
        thickness: f64,
        /// The elastic force when it is crushed by its thickness.
        #[param(name = "F", default = 10.0, unit = "N", min = 0)]
        force: f64,
        /// The strength of the damper.
        #[param(name = "A", default = 100.0, unit = "N s/m^2", min = 0)]
        damping: f64,
        /// The power of the law; raising it softens the first touch.
        #[param(name = "B", default = 2.5, above = 0)]
        exponent: f64,
    }
}

impl Build for Felt {
    fn build(&self, context: &mut Context) -> Result<()> {
        let FeltLaw(constants) =
            FeltLaw::new(self.thickness, self.force, self.damping, self.exponent);
        let law = ConnectorLaw::new(Family::Felt, constants).damped(self.damping != 0.0);
        self.placement().connect(law, context)
    }
}
