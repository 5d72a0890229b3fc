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
    /// The share of each hexahedron that material fills; empty unless the mesh is a sparse grid.
    pub fill: Vec<f64>,
    /// Set if the mesh is a regular grid.
    pub grid: Option<Grid>,
    /// Whether a set container holds it. SOFA picks the cell for a mapped point differently there.
    #[doc(hidden)]
    pub is_in_container: bool,
}

impl Mesh {
    /// The corners of the six tetrahedra into which SOFA cuts a hexahedron.
    #[doc(hidden)]
    pub const SIXTHS: [[usize; 4]; 6] =
        [[0, 5, 1, 6], [0, 1, 3, 6], [1, 3, 6, 2], [6, 3, 0, 7], [6, 7, 0, 5], [7, 5, 4, 0]];

    /// The [sixths](Self::SIXTHS) of each hexahedron, each with whether its handedness is reversed.
    ///
    /// With `alternate`, neighbours in a grid are mirror images, so that their faces match.
    #[doc(hidden)]
    pub fn split_hexahedra(&self, alternate: bool) -> impl Iterator<Item = ([u32; 4], bool)> {
        let [nx, ny, _] = self.grid.map_or([2, 1, 0], |grid| grid.counts.map(|n| n.max(2) - 1));
        self.hexahedra.iter().enumerate().flat_map(move |(number, corners)| {
            let place = [number % nx + 1, number / nx % ny, number / (nx * ny)];
            let [x, y, z] = place.map(|at| usize::from(alternate && at % 2 == 1));
            // A mirror along x, y or z flips these bits of a corner's number.
            let flips = x ^ (3 * y) ^ (4 * z);
            Self::SIXTHS.map(|sixth| (sixth.map(|corner| corners[corner ^ flips]), x ^ y ^ z == 1))
        })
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
            _ => return None,
        })
    }
}
