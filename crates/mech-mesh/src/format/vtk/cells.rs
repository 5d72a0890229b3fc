//! VTK's lists of cells, and what their types mean.

use mech_core::Mesh;
use mech_core::quadratic::Basis;

use crate::format::cell_type::CellType;
use crate::format::reader::whole;
use crate::format::{KNOWN_CELLS_ONLY, add_polygon};
use crate::polygon;

/// The cell types of the four lists of polygon data.
pub(super) const POLY_VERTEX: usize = 2;
pub(super) const POLY_LINE: usize = 4;
pub(super) const STRIP: usize = 6;
/// Not one of VTK's: a polygon that stays a quad if it has four corners.
pub(super) const FACE: usize = usize::MAX;

/// Cells as VTK lists them, before their types give them a meaning.
#[derive(Default)]
pub(super) struct CellList {
    pub(super) points: Vec<f64>,
    /// Where the points of each cell end.
    pub(super) ends: Vec<f64>,
    pub(super) types: Vec<usize>,
}

impl CellList {
    /// Adds the cells to a mesh that has their points, but for those that `is_ghost` marks.
    ///
    /// The points of those are added to `ghost_points`.
    pub(super) fn add_to(
        &self,
        mesh: &mut Mesh,
        is_ghost: &[bool],
        ghost_points: &mut Vec<u32>,
    ) -> Result<(), String> {
        let (cells, types) = (self.ends.len(), self.types.len());
        if cells != types {
            return Err(format!("there are {cells} cells, but {types} cell types"));
        }
        let (mut start, mut cell, count) = (0, Vec::new(), mesh.points.len());
        for (i, (&end, &kind)) in self.ends.iter().zip(&self.types).enumerate() {
            let listed = self.points.get(start..whole(end)?);
            cell.clear();
            for &point in listed.ok_or_else(|| format!("the offset of cell {i} is out of range"))? {
                let point = whole(point)?;
                if point >= count {
                    return Err(format!(
                        "cell {i} names point {point}, but there are {count} points"
                    ));
                }
                cell.push(point as u32);
            }
            if is_ghost.get(i) == Some(&true) {
                ghost_points.extend(&cell);
            } else {
                add_cell(mesh, kind, &cell).map_err(|why| format!("cell {i} {why}"))?;
            }
            start += cell.len();
        }
        Ok(())
    }
}

fn add_cell(mesh: &mut Mesh, kind: usize, points: &[u32]) -> Result<(), String> {
    match (kind, points) {
        (0..=POLY_VERTEX, _) => {}
        (POLY_LINE, _) => mesh.edges.extend(points.windows(2).map(|it| [it[0], it[1]])),
        (STRIP, _) => {
            let turned = |(i, it): (usize, &[u32])| [it[i % 2], it[1 - i % 2], it[2]];
            mesh.triangles.extend(points.windows(3).enumerate().map(turned));
        }
        (7, _) => polygon::triangulate(&mesh.points, points, &mut mesh.triangles),
        (FACE, _) => add_polygon(mesh, points),
        // A pixel and a voxel list their corners row by row.
        (8, &[a, b, d, c]) => mesh.quads.push([a, b, c, d]),
        (11, &[a, b, d, c, e, f, h, g]) => mesh.hexahedra.push([a, b, c, d, e, f, g, h]),
        _ => cell_type(kind, points.len())?.add_to(mesh, points),
    }
    Ok(())
}

/// Types 68 to 72 are Lagrange cells, whose number of points gives their order. That of 27 points is
/// left out, since VTK has changed the order of its points.
fn cell_type(kind: usize, count: usize) -> Result<CellType, String> {
    Ok(match (kind, count) {
        (3 | 68, 2) | (21 | 68, 3) => CellType::edge(count),
        (5 | 69, 3) | (22 | 69, 6) => CellType::new(Basis::Triangle, count),
        (9 | 70, 4) | (23, 8) | (28 | 70, 9) => CellType::new(Basis::Quadrilateral, count),
        (10 | 71, 4) | (24 | 71, 10) => CellType::new(Basis::Tetrahedron, count),
        (12 | 72, 8) | (25, 20) | (29, 27) => CellType::new(Basis::Hexahedron, count),
        (3..=12 | 21..=25 | 28 | 29, _) => {
            return Err(format!("is of type {kind}, which cannot have {count} points"));
        }
        _ => {
            let name = name(kind);
            return Err(format!("is of type {kind}, {name}, which mech lacks: {KNOWN_CELLS_ONLY}"));
        }
    })
}

fn name(kind: usize) -> &'static str {
    match kind {
        13 => "a wedge",
        14 => "a pyramid",
        15 | 16 => "a prism of five or six sides",
        26 | 31 | 32 => "a second-order wedge",
        27 | 37 => "a second-order pyramid",
        30 => "a quadrangle of 6 points",
        33 => "a hexahedron of 24 points",
        34 => "a triangle of 7 points",
        41 | 42 => "a polyhedron",
        68..=81 => "a Lagrange or Bezier cell",
        _ => "an unknown cell",
    }
}
