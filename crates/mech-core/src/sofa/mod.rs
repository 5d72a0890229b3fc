//! Every hook that exists only so that scenes move as they do in SOFA. Not part of the public API.

pub(crate) mod external_force;
mod hexahedra;
mod quirks;

pub use hexahedra::{SIXTHS, split_hexahedra};
pub use quirks::{FieldQuirks, MappingQuirks, MeshQuirks, StoppingRules};

use crate::internal::Part;
use crate::{Context, Handle, Kind};

/// The nearest `f32`, as which SOFA reads a few attributes. A number past their range is kept.
pub fn single_precision(number: f64) -> f64 {
    let rounded = number as f32;
    if rounded.is_normal() { rounded.into() } else { number }
}

/// SOFA's `template` attribute of a component, which need not have been built; empty if it has none.
pub fn template_of<'a>(context: &'a Context, component: Handle) -> &'a str {
    let attribute = context.host.object(component).attribute("template");
    attribute.and_then(|attribute| attribute.value.as_text()).unwrap_or_default().trim()
}

/// Refuses any component of `kind` that acts on `state`, or on a state that follows it.
///
/// It serves flags such as `mapForces="0"`, by which SOFA drops those loads. The error blames `attribute`.
pub fn forbid_kind_on_state(
    context: &mut Context,
    state: Handle,
    kind: Kind,
    attribute: &'static str,
) {
    context.host.add(Part::Barrier { state, kind, attribute });
}
