//! `SpringDamper`.

use mech_core::{Build, Context, Fault, Result};

use super::law::{Law, Stroke};
use super::placement::Placement;
use super::user_function::SpringFunction;

/// The types that `itemNumber` counts.
const CONNECTORS: &[&str] =
    &["SpringDamper", "SaturatingSpring", "CubicSpring", "Felt", "ForceSource"];

connector! {
    /// A spring, a damper and a constant force along the line between two markers.
    ///
    /// With `L` the distance between the markers, the tension is
    ///
    /// ```text
    /// f = stiffness (L - referenceLength) + damping (dL/dt - velocityOffset) + force
    /// ```
    ///
    /// or else the value of a [`SpringFunction`]. Tension is positive, and pulls the markers together.
    /// The derivatives are exact, and so not symmetric where there is damping or a lever arm.
    ///
    /// | Output | |
    /// |---|---|
    /// | `Distance` | `L` |
    /// | `Displacement`, `Velocity` | Of the second marker, less that of the first |
    /// | `ForceLocal` | `f` |
    /// | `Force` | `f` times the unit vector from the first marker to the second |
    /// | `Elongation`, `ElongationRate` | `L - referenceLength + preload`, and `dL/dt` |
    /// | `energy` | What the spring stores |
    #[component(kind = ForceField, aliases = ["ObjectConnectorSpringDamper", "ConnectorSpringDamper"])]
    pub struct SpringDamper {
        /// Tension per unit of elongation.
        #[param(unit = "N/m", min = 0)]
        stiffness: f64,
        /// Tension per unit of the rate of elongation.
        #[param(unit = "N s/m", min = 0)]
        damping: f64,
        /// A constant tension, as of an actuator.
        #[param(unit = "N")]
        force: f64,
        /// The rate of elongation at which the damper exerts nothing.
        #[param(unit = "m/s")]
        velocity_offset: f64,
        /// The tension, as a function of `t`, `deltaL`, `deltaL_t`, `stiffness`, `damping`, `force` and `itemNumber`.
        spring_force_user_function: SpringFunction,
        /// Whether the length is the second marker's x less the first's, as in a netlist, and not their distance.
        signed_length: bool,
    }
}

impl Build for SpringDamper {
    fn build(&self, context: &mut Context) -> Result<()> {
        let Self { stiffness, damping, force, velocity_offset, .. } = *self;
        let linear = Linear { stiffness, damping, force, velocity_offset };
        let placement = Placement { is_signed: Some(self.signed_length), ..self.placement() };
        let user_law = self.spring_force_user_function.law(linear, context.ordinal(CONNECTORS));
        match user_law.map_err(|error| error.attribute("springForceUserFunction"))? {
            Some(law) => placement.connect(law, context),
            None => placement.connect(linear, context),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Linear {
    pub(super) stiffness: f64,
    pub(super) damping: f64,
    pub(super) force: f64,
    pub(super) velocity_offset: f64,
}

impl Law for Linear {
    fn energy(&self, q: f64) -> f64 {
        0.5 * self.stiffness * q * q
    }

    fn spring(&self, q: f64) -> [f64; 2] {
        [self.stiffness * q, self.stiffness]
    }

    fn mean_spring(&self, from: f64, to: f64) -> f64 {
        0.5 * self.stiffness * (from + to)
    }

    fn drive(&self, stroke: &Stroke) -> Result<f64, Fault> {
        Ok(self.damping * (stroke.rate - self.velocity_offset) + self.force)
    }

    fn drive_slopes(&self, _: &Stroke) -> Result<[f64; 2], Fault> {
        Ok([0.0, self.damping])
    }

    fn linear(&self) -> Option<[f64; 3]> {
        Some([self.stiffness, self.damping, self.force - self.damping * self.velocity_offset])
    }

    fn is_damped(&self) -> bool {
        self.damping != 0.0
    }

    fn dissipation(&self, stroke: &Stroke) -> f64 {
        self.damping * (stroke.rate - self.velocity_offset).powi(2)
    }
}
