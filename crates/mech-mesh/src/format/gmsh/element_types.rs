//! Gmsh's element types, with their nodes as in "Node ordering" of its reference manual.

use mech_core::quadratic::Basis;

use crate::format::cell_type::CellType;

/// An element of one node, which is no cell.
pub(super) const POINT: usize = 15;

/// The further points of solids, which VTK lists in another order.
const TETRAHEDRON: &[&[usize]] = &[&[0, 1], &[1, 2], &[2, 0], &[3, 0], &[3, 2], &[3, 1]];
#[rustfmt::skip]
const HEXAHEDRON: &[&[usize]] = &[
    &[0, 1], &[0, 3], &[0, 4], &[1, 2], &[1, 5], &[2, 3], &[2, 6], &[3, 7], &[4, 5], &[4, 7], &[5, 6], &[6, 7],
    &[0, 3, 2, 1], &[0, 1, 5, 4], &[0, 4, 7, 3], &[1, 2, 6, 5], &[2, 3, 7, 6], &[4, 5, 6, 7],
    &[0, 1, 2, 3, 4, 5, 6, 7],
];

/// The type with this number. The error names one that mech lacks.
pub(super) fn by_number(number: usize) -> Result<CellType, String> {
    Ok(match number {
        1 => CellType::edge(2),
        2 => CellType::new(Basis::Triangle, 3),
        3 => CellType::new(Basis::Quadrilateral, 4),
        4 => CellType::new(Basis::Tetrahedron, 4),
        5 => CellType::new(Basis::Hexahedron, 8),
        8 => CellType::edge(3),
        9 => CellType::new(Basis::Triangle, 6),
        10 => CellType::new(Basis::Quadrilateral, 9),
        11 => CellType::with_order(Basis::Tetrahedron, TETRAHEDRON),
        12 => CellType::with_order(Basis::Hexahedron, HEXAHEDRON),
        16 => CellType::new(Basis::Quadrilateral, 8),
        17 => CellType::with_order(Basis::Hexahedron, &HEXAHEDRON[..12]),
        _ => {
            return Err(format!(
                "mech lacks Gmsh element type {number}, which is {}",
                name(number)
            ));
        }
    })
}

fn name(number: usize) -> &'static str {
    match number {
        6 => "a prism",
        7 => "a pyramid",
        13 | 18 => "a second-order prism",
        14 | 19 => "a second-order pyramid",
        20..=25 => "a triangle of order 3 or more",
        26..=28 => "a line of order 3 or more",
        29..=31 => "a tetrahedron of order 3 or more",
        92 | 93 => "a hexahedron of order 3 or more",
        _ => "of high order, or unknown",
    }
}
