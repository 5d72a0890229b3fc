//! Cells that a topology should not give.

use mech_core::*;
use mech_testkit::*;

/// Three points, with any edges.
#[derive(Component)]
#[component(kind = Topology)]
struct Wires {
    /// The edges.
    edges: Vec<[u32; 2]>,
}

impl Build for Wires {
    fn build(&self, context: &mut Context) -> Result<()> {
        let mut mesh = Mesh::default();
        (mesh.points, mesh.edges) = (vec![Vec3::x(), Vec3::y(), Vec3::z()], self.edges.clone());
        context.provide(mesh);
        Ok(())
    }
}

#[test]
fn each_mistake_in_a_mesh_is_named() {
    let check = |last| {
        let wires = Wires::default().edges([[0, 1], last]).named("wires");
        check_mesh(Node::new("root").with(wires), "wires")
    };
    check([1, 2]).unwrap();
    for (last, words) in [([1, 3], "past the 3"), ([2, 2], "repeats"), ([1, 0], "edge 0 again")] {
        assert!(check(last).unwrap_err().to_string().contains(words), "{last:?}");
    }
}
