//! `Sensor`.

use crate::{Build, Component, Context, Error, Kind, Link, Result};

/// Reads one output of another component into the report, under the sensor's name.
///
/// | Of | Outputs |
/// |---|---|
/// | A state | `position`, `velocity` and `displacement` of the point `index` |
/// | A constraint | `reaction`, the total force that it puts on its points, and `reaction_torque`, the total torque about the origin |
/// | A force field | `energy`, and whatever else it offers, such as a connector's `Force` |
/// | A `SolidForceField` | Also `cauchy_stress` at the point `index`, as `xx yy zz xy yz xz` |
#[derive(Clone, Debug, Component)]
#[component(kind = Sensor)]
pub struct Sensor {
    /// The state, constraint or force field to read.
    object: Link,
    /// The name of the output.
    output: String,
    /// Which point of a state or a solid to read; needed if it has more than one.
    index: Option<usize>,
}

impl Build for Sensor {
    fn build(&self, context: &mut Context) -> Result<()> {
        let Some(target) = context.find(&self.object, Kind::State)? else {
            let error = Error::input("there is nothing to read").attribute("object");
            return Err(error.help("link to a state, a constraint or a force field"));
        };
        context.add_sensor(target, &self.output, self.index);
        Ok(())
    }
}
