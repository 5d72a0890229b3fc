//! Points and the cells between them.

use crate::{Product, Value, Vec3};

/// What a loader reads and a topology holds. Cells list the indices of their corners.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// The points; empty if the topology has only cells.
    pub points: Vec<Vec3>,
    /// Line segments.
    pub edges: Vec<[u32; 2]>,
    /// Triangles.
    pub triangles: Vec<[u32; 3]>,
    /// Quadrilaterals, with their corners in a ring.
    pub quads: Vec<[u32; 4]>,
    /// Tetrahedra of either handedness.
    pub tetrahedra: Vec<[u32; 4]>,
    /// Hexahedra: the ring of one face, then the corners opposite those.
    pub hexahedra: Vec<[u32; 8]>,
    /// The further points of second-order cells, which the lists above give by their corners.
    pub second_order: SecondOrder,
    /// The share of each hexahedron that material fills; empty unless the mesh is a sparse grid.
    pub fill: Vec<f64>,
    /// Set if the mesh is a regular grid.
    pub grid: Option<Grid>,
    #[doc(hidden)]
    pub quirks: crate::sofa::MeshQuirks,
}

/// The points that second-order cells have besides their corners.
///
/// Each is listed after the corners that it lies between, in any order. So the lists stay true when
/// cells are turned, renumbered or left out.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SecondOrder {
    /// The two ends of an edge, and its middle.
    pub edges: Vec<[u32; 3]>,
    /// The four corners of a quadrilateral, and its centre. Hexahedra of 20 points have none.
    pub faces: Vec<[u32; 5]>,
    /// The eight corners of a hexahedron, and its centre. Hexahedra of 20 points have none.
    pub cells: Vec<[u32; 9]>,
}

impl SecondOrder {
    /// Whether the mesh is of first order.
    pub fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }
}

/// The shape of a regular grid, whose points are numbered along x first, then y, then z.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// The number of points along each axis.
    pub counts: [usize; 3],
    /// Whether the grid is bent, as into a cylinder, so that its cells are not boxes along the axes.
    pub is_bent: bool,
}

impl Grid {
    /// A grid with this many points along each axis.
    pub fn new(counts: [usize; 3]) -> Self {
        Self { counts, is_bent: false }
    }
}

impl Product for Mesh {
    fn field(&self, name: &str) -> Option<Value> {
        Some(match name {
            "position" | "points" | "vertices" => Value::from_points(&self.points),
            "edges" | "lines" => Value::from_indices(self.edges.as_flattened()),
            "triangles" => Value::from_indices(self.triangles.as_flattened()),
            "quads" => Value::from_indices(self.quads.as_flattened()),
            "tetrahedra" | "tetras" => Value::from_indices(self.tetrahedra.as_flattened()),
            "hexahedra" | "hexas" => Value::from_indices(self.hexahedra.as_flattened()),
            "edgeMiddles" => Value::from_indices(self.second_order.edges.as_flattened()),
            "faceCentres" => Value::from_indices(self.second_order.faces.as_flattened()),
            "cellCentres" => Value::from_indices(self.second_order.cells.as_flattened()),
            _ => return None,
        })
    }
}
