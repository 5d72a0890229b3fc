//! Stresses as a user sees them: the mean of each cell, and the value at a node.

use mech_core::nalgebra::{DMatrix, DVector};
use mech_core::quadratic::Sample;
use mech_core::results::Solid;

use crate::cells::{Rows, TENSORS};
use crate::geometry::{Cell, Patch};

/// The weighted sum of the stresses and of the strains of a cell's points, as `xx yy zz xy yz xz`.
fn blend(row: &[f64], weights: impl Iterator<Item = f64>) -> [[f64; 6]; 2] {
    let mut sum = [0.0; TENSORS];
    for (tensors, weight) in row.chunks_exact(TENSORS).zip(weights) {
        sum.iter_mut().zip(tensors).for_each(|(sum, entry)| *sum += entry * weight);
    }
    [0, 6].map(|first| [0, 1, 2, 5, 3, 4].map(|entry| sum[first + entry]))
}

/// A cell's number, its corners, and its mean stress and strain.
pub(crate) type CellMeans<'a> = (usize, &'a [u32], [[f64; 6]; 2]);

/// Adds the cells of a patch, given the record of their tensors.
pub(crate) fn add_cells<'a>(patch: &'a Patch, tensors: &Rows, cells: &mut Vec<CellMeans<'a>>) {
    for (cell, row) in patch.cells.iter().zip(tensors) {
        let volume: f64 = cell.volumes.iter().sum();
        let means = blend(row, cell.volumes.iter().map(|share| share / volume));
        cells.push((cell.number, patch.corners(cell), means));
    }
}

/// The picture of cells of one kind, in the order of the mesh.
pub(crate) fn picture(mut cells: Vec<CellMeans>, first_slot: usize) -> Solid {
    cells.sort_unstable_by_key(|&(number, ..)| number);
    let mut solid = Solid::default();
    for (_, corners, tensors) in cells {
        solid.corners = corners.len();
        solid.slots.extend(corners.iter().map(|corner| corner + first_slot as u32));
        solid.tensors.push(tensors);
    }
    solid
}

/// The stress at `node`, if the cell has it: the value there of the field that fits its points best.
///
/// That field is quadratic if the cell has enough points, and otherwise linear.
pub(crate) fn at_node(patch: &Patch, cell: &Cell, row: &[f64], node: u32) -> Option<[f64; 6]> {
    let Patch { basis, rule, .. } = patch;
    let there = basis.sample(basis.place(cell.nodes.iter().position(|&it| it == node)?));
    let is_quadratic = rule.len() >= cell.nodes.len();
    let values = |it: &Sample| {
        DVector::from_column_slice(if is_quadratic { &it.values } else { &it.linear })
    };
    let functions = DMatrix::from_columns(&rule.iter().map(values).collect::<Vec<_>>());
    let weighted = &functions * DMatrix::from_diagonal(&DVector::from_column_slice(&cell.volumes));
    let solution = (&weighted * functions.transpose()).cholesky()?.solve(&values(&there));
    Some(blend(row, weighted.tr_mul(&solution).iter().copied())[0])
}
