//! The kinds of cell that files hold, and the order in which each lists its points.

use mech_core::Mesh;
use mech_core::quadratic::Basis;

/// A kind of cell. Its corners come first, and then any further points.
#[derive(Clone, Copy)]
pub(super) struct CellType {
    /// The kind of cell that the corners form; `None` for an edge.
    basis: Option<Basis>,
    /// The corners that each further point lies between.
    further: &'static [&'static [usize]],
}

impl CellType {
    /// An edge of two points, or of three.
    pub(super) fn edge(points: usize) -> Self {
        Self { basis: None, further: if points == 3 { &[&[0, 1]] } else { &[] } }
    }

    /// A cell of so many points, in VTK's order.
    pub(super) fn new(basis: Basis, points: usize) -> Self {
        Self::with_order(basis, &basis.nodes()[basis.corners()..points])
    }

    /// A cell with its `further` points in another order.
    pub(super) fn with_order(basis: Basis, further: &'static [&'static [usize]]) -> Self {
        Self { basis: Some(basis), further }
    }

    fn corner_count(self) -> usize {
        self.basis.map_or(2, Basis::corners)
    }

    pub(super) fn point_count(self) -> usize {
        self.corner_count() + self.further.len()
    }

    /// Adds a cell with [so many](Self::point_count) points.
    pub(super) fn add_to(self, mesh: &mut Mesh, points: &[u32]) {
        let point = |i: usize| points[i];
        match self.basis {
            None => mesh.edges.push(std::array::from_fn(point)),
            Some(Basis::Triangle) => mesh.triangles.push(std::array::from_fn(point)),
            Some(Basis::Quadrilateral) => mesh.quads.push(std::array::from_fn(point)),
            Some(Basis::Tetrahedron) => mesh.tetrahedra.push(std::array::from_fn(point)),
            Some(Basis::Hexahedron) => mesh.hexahedra.push(std::array::from_fn(point)),
        }
        let lists = &mut mesh.second_order;
        for (middle, corners) in (self.corner_count()..).zip(self.further) {
            let entry = |i: usize| points[corners.get(i).copied().unwrap_or(middle)];
            match corners.len() {
                2 => lists.edges.push(std::array::from_fn(entry)),
                4 => lists.faces.push(std::array::from_fn(entry)),
                _ => lists.cells.push(std::array::from_fn(entry)),
            }
        }
    }
}
