//! `MeshTopology`.

use mech_core::{Build, Component, Context, Mesh, Result, Vec3};

use crate::second_order::SecondOrderLists;

/// Holds points and cells of any kind, for the other components of its node.
///
/// A list of edges, triangles or quads that is left empty is filled from the cells above it.
#[derive(Clone, Debug, Component)]
#[component(
    kind = Topology,
    aliases = ["Mesh"],
    quiet = ["uv", "texcoords", "computeAllBuffers"],
    unsupported = [("prisms", ""), ("pyramids", "")],
)]
pub struct MeshTopology {
    /// A mesh file to take everything from.
    #[param(aliases = ["fileTopology"])]
    filename: String,
    /// The points.
    #[param(unit = "m", aliases = ["points"])]
    position: Vec<Vec3>,
    /// The ends of each edge.
    #[param(aliases = ["lines"])]
    edges: Vec<[u32; 2]>,
    /// The corners of each triangle.
    triangles: Vec<[u32; 3]>,
    /// The corners of each quad, in a ring.
    quads: Vec<[u32; 4]>,
    /// The corners of each tetrahedron.
    #[param(aliases = ["tetras"])]
    tetrahedra: Vec<[u32; 4]>,
    /// The corners of each hexahedron: the ring of one face, then those opposite.
    #[param(aliases = ["hexas"])]
    hexahedra: Vec<[u32; 8]>,
    /// The further points of second-order cells.
    #[param(flatten)]
    second_order: SecondOrderLists,
}

impl Build for MeshTopology {
    fn build(&self, context: &mut Context) -> Result<()> {
        if let Some(mesh) = super::read_if_named(context, &self.filename)? {
            let listed = ["position", "edges", "triangles", "quads", "tetrahedra", "hexahedra"];
            context.overrides("filename", &listed);
            return super::provide(context, mesh);
        }
        let mut mesh = Mesh::default();
        mesh.points.clone_from(&self.position);
        mesh.edges.clone_from(&self.edges);
        mesh.triangles.clone_from(&self.triangles);
        mesh.quads.clone_from(&self.quads);
        mesh.tetrahedra.clone_from(&self.tetrahedra);
        mesh.hexahedra.clone_from(&self.hexahedra);
        mesh.second_order = self.second_order.resolve(context)?;
        super::provide(context, mesh)
    }
}
