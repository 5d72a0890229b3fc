//! `SaturatingSpring`.

use mech_core::{Build, Context, Result};

use super::declare::connector;
use super::law::{ConnectorLaw, Family, SaturatingLaw};

connector! {
    /// A spring whose tension grows without bound as its elongation nears plus or minus `xsat`.
    ///
    /// With `q` the elongation, `u = pi q / (2 xsat)` and `c = 4 / (4 - pi)`,
    ///
    /// ```text
    /// H = K0 (q^2 / 2 - Ksat c (2 xsat / pi) (u^2 / 2 + ln cos u))
    /// f = K0 (q + Ksat c (tan u - u))
    /// ```
    ///
    /// The elongation is the length less `referenceLength`; between 1D points the length is their
    /// signed difference. No state leaves the range `|q| < xsat`. The outputs are those of a
    /// [`SpringDamper`](super::SpringDamper).
    #[component(kind = ForceField, aliases = ["Springsat"])]
    pub struct SaturatingSpring {
        /// The stiffness near rest.
        #[param(name = "K0", default = 1000.0, unit = "N/m", min = 0)]
        k0: f64,
        /// The weight of the saturating term; raising it hardens the spring sooner.
        #[param(name = "Ksat", default = 1000.0, unit = "m", min = 0)]
        ksat: f64,
        /// The elongation that the spring never reaches.
        #[param(default = 0.01, unit = "m", above = 0)]
        xsat: f64,
    }
}

impl Build for SaturatingSpring {
    fn build(&self, context: &mut Context) -> Result<()> {
        let SaturatingLaw(constants) = SaturatingLaw::new(self.k0, self.ksat, self.xsat);
        self.placement().connect(ConnectorLaw::new(Family::Saturating, constants), context)
    }
}
