//! Joining the pieces of a data set into one mesh, without the ghost cells that each copies from its neighbours.

use std::collections::HashMap;

use mech_core::{Mesh, Vec3};

use super::cells::{CellList, FACE, POLY_LINE, POLY_VERTEX};
use crate::cells;

/// The arrays of cell data that mark ghosts, each with the bits that do so: duplicate, refined or
/// hidden in the first, and any level in the older second.
pub(super) const GHOST_ARRAYS: [(&str, u8); 2] =
    [("vtkGhostType", 1 | 8 | 32), ("vtkGhostLevels", u8::MAX)];

/// One piece as a file holds it. A legacy file is a single piece.
#[derive(Default)]
pub(super) struct Piece {
    pub(super) points: Vec<Vec3>,
    pub(super) lists: Vec<CellList>,
    /// For each cell, whether it is a ghost; empty if the file does not say.
    pub(super) is_ghost: Vec<bool>,
}

impl Piece {
    pub(super) fn cell_count(&self) -> usize {
        self.lists.iter().map(|list| list.ends.len()).sum()
    }

    /// Takes the values of one of the [`GHOST_ARRAYS`].
    pub(super) fn mark_ghosts(&mut self, values: &[f64], bits: u8) {
        self.is_ghost = values.iter().map(|&value| value as u8 & bits != 0).collect();
    }

    /// The mesh, without the ghost cells and the points that only they have.
    pub(super) fn into_mesh(self) -> Result<Mesh, String> {
        let (mut mesh, mut ghost_points) = (Mesh::default(), Vec::new());
        mesh.points = self.points;
        // Cell data counts vertices, lines, polygons and strips in that order, wherever they stand.
        let rank = |list: &CellList| {
            let order = [POLY_VERTEX, POLY_LINE, FACE];
            order.iter().position(|kind| list.types.first() == Some(kind)).unwrap_or(order.len())
        };
        for list in &self.lists {
            let earlier = self.lists.iter().filter(|other| rank(other) < rank(list));
            let first: usize = earlier.map(|other| other.ends.len()).sum();
            list.add_to(&mut mesh, self.is_ghost.get(first..).unwrap_or(&[]), &mut ghost_points)?;
        }
        if !ghost_points.is_empty() {
            let mut is_kept = vec![true; mesh.points.len()];
            ghost_points.iter().for_each(|&point| is_kept[point as usize] = false);
            cells::corners_mut(&mut mesh).for_each(|point| is_kept[*point as usize] = true);
            cells::retain_points(&mut mesh, &is_kept);
        }
        Ok(mesh)
    }
}

/// Joins pieces. A point at the very place of one in an earlier piece is that point.
pub(super) fn join(pieces: Vec<Mesh>) -> Mesh {
    // Adding zero turns -0 into 0.
    let key = |point: &Vec3| [point.x, point.y, point.z].map(|x| (x + 0.0).to_bits());
    let mut pieces = pieces.into_iter();
    let (mut whole, mut earlier, mut indexed) =
        (pieces.next().unwrap_or_default(), HashMap::new(), 0);
    for mut piece in pieces {
        for (i, point) in whole.points.iter().enumerate().skip(indexed) {
            earlier.entry(key(point)).or_insert(i as u32);
        }
        indexed = whole.points.len();
        let number = |point: &Vec3| {
            earlier.get(&key(point)).copied().unwrap_or_else(|| {
                whole.points.push(*point);
                whole.points.len() as u32 - 1
            })
        };
        let numbers: Vec<u32> = piece.points.iter().map(number).collect();
        cells::corners_mut(&mut piece).for_each(|point| *point = numbers[*point as usize]);
        whole.edges.extend(piece.edges);
        whole.triangles.extend(piece.triangles);
        whole.quads.extend(piece.quads);
        whole.tetrahedra.extend(piece.tetrahedra);
        whole.hexahedra.extend(piece.hexahedra);
        whole.second_order.edges.extend(piece.second_order.edges);
        whole.second_order.faces.extend(piece.second_order.faces);
        whole.second_order.cells.extend(piece.second_order.cells);
    }
    whole
}
