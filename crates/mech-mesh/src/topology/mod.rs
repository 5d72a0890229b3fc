//! Components that hold the mesh of a node, make one, or turn one into another.

mod containers;
mod cylinder_grid;
mod grid;
mod mappings;
mod mesh_topology;
mod regular_grid;
mod sparse_grid;
mod voxels;

pub use containers::{
    EdgeSetTopologyContainer, HexahedronSetTopologyContainer, PointList, PointSetTopologyContainer,
    QuadSetTopologyContainer, TetrahedronSetTopologyContainer, TriangleSetTopologyContainer,
};
pub use cylinder_grid::CylinderGridTopology;
use grid::GridOptions;
pub use mappings::{
    Hexa2QuadTopologicalMapping, Hexa2TetraTopologicalMapping, Quad2TriangleTopologicalMapping,
    Tetra2TriangleTopologicalMapping, Triangle2EdgeTopologicalMapping,
};
use mech_core::{Context, Mesh, Result};
pub use mesh_topology::MeshTopology;
pub use regular_grid::RegularGridTopology;
pub use sparse_grid::SparseGridTopology;

use crate::{cells, loader, polygon, read_mesh, second_order};

/// The mesh in `filename`, if a file is named.
fn read_if_named(context: &mut Context, filename: &str) -> Result<Option<Mesh>> {
    (!filename.is_empty()).then(|| read_mesh(&loader::open(context, filename)?)).transpose()
}

/// Checks a mesh that a scene lists, and provides it with its edges and faces.
fn provide(context: &mut Context, mut mesh: Mesh) -> Result<()> {
    if !mesh.points.is_empty() {
        cells::check_corners(&mesh, mesh.points.len())?;
    }
    second_order::count_once(&mut mesh.second_order)?;
    cells::count_once(&mut mesh);
    polygon::restart_concave_quads(&mut mesh);
    cells::require_memory(&mesh)?;
    cells::derive(&mut mesh);
    context.provide(mesh);
    Ok(())
}
