//! Loads that reach a quadratic body through a mapping, which knows nothing of its inner points.

use mech_core::{Diagnostic, Kind, Link, Mesh};

use super::Simulation;
use crate::layout::Role;

impl Simulation {
    /// Warns of each mapped state that spreads forces or mass over the corners of quadratic cells alone.
    ///
    /// A mapped state has slots only if something acts on it. One or two points are loads at points,
    /// which dent any mesh.
    pub(super) fn warn_of_loads_mapped_to_corners(&mut self) {
        let is_first_order = |state: usize| {
            let topology = self.model.tree.find(state, &Link::NEAREST, Kind::Topology);
            let mesh = topology.ok().flatten().and_then(|it| self.model.product::<Mesh>(it));
            mesh.is_none_or(|mesh| mesh.second_order.is_empty())
        };
        let warning = Diagnostic::new(
            "what acts on it reaches only the corners of quadratic cells, so the displacements near it can be far off",
        )
        .help("put the load in the solid's own node, with `indices`, or use a second-order mesh");
        let mut warnings = Vec::new();
        for layout in self.stacks.iter().map(|stack| &stack.layout) {
            for member in layout.members.iter().filter(|member| member.body.len() > 2) {
                if let Role::Mapped { .. } = member.role
                    && let Some((input, _)) = self.model.data[member.object].follows
                    && layout.inner_bodies.iter().any(|inner| inner.object == input)
                    && is_first_order(input)
                {
                    warnings.push(self.model.tree.blame(member.object, warning.clone()));
                }
            }
        }
        self.model.warnings.extend(warnings);
    }
}
