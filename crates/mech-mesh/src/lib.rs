//! Topologies, grids, regions and mesh files for mech.
//!
//! Points and cells are numbered as SOFA numbers them, so the indices in a scene keep their meaning.
//! The readers also work without a scene:
//!
//! ```
//! use mech_core::File;
//!
//! let file = File::new("sheet.obj".into(), b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 -1\n".to_vec());
//! let mesh = mech_mesh::read_mesh(&file)?;
//! assert_eq!(mesh.triangles, [[0, 1, 2]]);
//! # Ok::<(), mech_core::Error>(())
//! ```

#![forbid(unsafe_code)]

mod cells;
mod display;
mod format;
mod loader;
mod polygon;
mod region;
mod second_order;
mod topology;
mod transform;

pub use display::OglModel;
pub use format::read_mesh;
pub use loader::{
    MeshGmshLoader, MeshOBJLoader, MeshOffLoader, MeshSTLLoader, MeshVTKLoader, SphereLoader,
};
pub use region::{BoxROI, PlaneROI, SphereROI};
pub use topology::{
    CylinderGridTopology, EdgeSetTopologyContainer, Hexa2QuadTopologicalMapping,
    Hexa2TetraTopologicalMapping, HexahedronSetTopologyContainer, MeshTopology, PointList,
    PointSetTopologyContainer, Quad2TriangleTopologicalMapping, QuadSetTopologyContainer,
    RegularGridTopology, SparseGridTopology, Tetra2TriangleTopologicalMapping,
    TetrahedronSetTopologyContainer, Triangle2EdgeTopologicalMapping, TriangleSetTopologyContainer,
};
pub use transform::TransformEngine;
