//! `IdentityMapping`.

use mech_core::{Build, Component, Context, Link, Result};

use crate::ends::MappingOptions;
use crate::subset::Copies;

/// Makes each output point a copy of the input point of the same number: `y_i = x_i`.
///
/// The output takes the input's number of points. Frames map to frames, or to their origins.
#[derive(Clone, Debug, Component)]
#[component(kind = Mapping, quiet = ["mapConstraints", "mapMatrices"])]
pub struct IdentityMapping {
    /// The state to follow; by default the parent node's.
    input: Link,
    /// The state or surface that follows; by default this node's.
    output: Link,
    /// The options of every mapping.
    #[param(flatten)]
    options: MappingOptions,
}

impl Build for IdentityMapping {
    fn build(&self, context: &mut Context) -> Result<()> {
        self.options.connect(context, [&self.input, &self.output], |_, ends| {
            Copies::new(ends, (0..ends.from.len()).map(Some).collect())
        })
    }
}
