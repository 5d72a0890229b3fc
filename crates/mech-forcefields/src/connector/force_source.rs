//! `ForceSource`.

use mech_core::expression::{Compiled, Expression};
use mech_core::{Build, Context, Fault, Result};

use super::declare::connector;
use super::law::{AxialState, ConnectorLaw, Drive};

connector! {
    /// A tension between two markers that follows a signal in time.
    ///
    /// Tension is positive, and pulls the markers together: between 1D points the second gets
    /// `-signal(t)`. The outputs are those of a [`SpringDamper`](super::SpringDamper).
    #[component(kind = ForceField, unsupported = [("type", "force")])]
    pub struct ForceSource {
        /// The tension, as an expression in the time `t`.
        #[param(unit = "N")]
        signal: Expression,
    }
}

impl Build for ForceSource {
    fn build(&self, context: &mut Context) -> Result<()> {
        let signal = self.signal.compile(&["t"]).map_err(|error| error.attribute("signal"))?;
        self.placement().connect(ConnectorLaw::driven(Signal(signal)), context)
    }
}

struct Signal(Compiled);

impl Drive for Signal {
    fn tension(&self, axial: &AxialState) -> Result<f64, Fault> {
        const NOT_FINITE: Fault =
            Fault::new("the signal is not finite", "give it a value at every time");
        Some(self.0.value(&[axial.time])).filter(|tension| tension.is_finite()).ok_or(NOT_FINITE)
    }
}
