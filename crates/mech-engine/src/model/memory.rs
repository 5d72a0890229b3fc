//! Refusing a scene that cannot fit in memory, before its masses and elements are built.

use mech_core::{Kind, Link, Mesh, Result, memory};

use super::Model;
use crate::stack::Stack;

impl Model {
    /// Estimates the need from the slots of the stacks, and from each mesh that carries elements.
    pub(super) fn require_memory(&self, stacks: &[Stack]) -> Result<()> {
        let tree = &self.tree;
        let fields = tree
            .all(Kind::ForceField)
            .filter(|&field| tree.objects[field].spec.is_some_and(memory::has_elements));
        let topology_of = |field: usize| {
            let given = tree.objects[field].object.attribute("topology");
            let link = given.and_then(|it| it.value.as_text()).map_or(Link::NEAREST, Link::from);
            tree.find(field, &link, Kind::Topology).ok().flatten()
        };
        let mut topologies: Vec<_> = fields.filter_map(topology_of).collect();
        topologies.sort_unstable();
        topologies.dedup();
        let meshes = topologies.into_iter().filter_map(|topology| self.product::<Mesh>(topology));
        let elements = meshes.map(|mesh| {
            memory::of_elements(mesh.hexahedra.len(), mesh.tetrahedra.len(), mesh.points.len())
        });
        let slots: usize = stacks.iter().map(|stack| stack.layout.slots()).sum();
        let bytes = memory::PER_SLOT * slots as f64 + elements.sum::<f64>();
        memory::require(bytes, || format!("its {} unknowns", 3 * slots))
    }
}
