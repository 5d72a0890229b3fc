//! `SpringDamper`.

use mech_core::{Build, Context, Result};

use super::declare::connector;
use super::law::{ConnectorLaw, Family, LinearLaw};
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
        let linear = LinearLaw([stiffness, damping, force, velocity_offset]);
        let placement = Placement { is_signed: Some(self.signed_length), ..self.placement() };
        let user_law = self.spring_force_user_function.law(linear, context.ordinal(CONNECTORS));
        let user_law = user_law.map_err(|error| error.attribute("springForceUserFunction"))?;
        let linear = ConnectorLaw::new(Family::Linear, linear.0).damped(damping != 0.0);
        placement.connect(user_law.unwrap_or(linear), context)
    }
}
