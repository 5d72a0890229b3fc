//! VTK's unstructured grids and polygon data, in the legacy and the XML formats.

mod legacy;
mod packed;
mod xml;

use mech_core::{File, Mesh, Result, text};

use super::reader::{Scalar, whole};
use super::{FIRST_ORDER_ONLY, MESH_FORMATS, MeshFormat, add_polygon};
use crate::cells::fan;

#[linkme::distributed_slice(MESH_FORMATS)]
pub(crate) static VTK: MeshFormat = MeshFormat::new(&["vtk", "vtu", "vtp"], parse);

fn parse(file: &File) -> Result<Mesh> {
    let opening = &file.bytes[..file.bytes.len().min(256)];
    if text::decode(opening).trim_start().starts_with('<') {
        xml::parse(file)
    } else {
        legacy::parse(file)
    }
}

/// A number type by its legacy or its XML name.
fn scalar(name: &str) -> Result<Scalar, String> {
    Ok(match name.to_ascii_lowercase().trim_start_matches("vtktype") {
        "float" | "float32" => Scalar::Float,
        "double" | "float64" => Scalar::Double,
        "char" | "signed_char" | "int8" => Scalar::Signed(1),
        "short" | "int16" => Scalar::Signed(2),
        "int" | "vtkidtype" | "int32" => Scalar::Signed(4),
        "long" | "int64" => Scalar::Signed(8),
        "unsigned_char" | "uint8" => Scalar::Unsigned(1),
        "unsigned_short" | "uint16" => Scalar::Unsigned(2),
        "unsigned_int" | "uint32" => Scalar::Unsigned(4),
        "unsigned_long" | "uint64" => Scalar::Unsigned(8),
        _ => return Err(format!("{} is not a type of number", text::quoted(name))),
    })
}

/// Cells as VTK lists them, before their types give them a meaning.
#[derive(Default)]
struct Cells {
    corners: Vec<f64>,
    /// Where the corners of each cell end.
    ends: Vec<f64>,
}

/// The cell types of the four lists of polygon data.
const POLY_VERTEX: usize = 2;
const POLY_LINE: usize = 4;
const STRIP: usize = 6;
/// Not one of VTK's: a polygon that stays a quad if it has four corners.
const FACE: usize = usize::MAX;

impl Cells {
    /// Adds the cells with their types, on the points of `mesh` from `first` on.
    fn add_to(&self, mesh: &mut Mesh, first: usize, types: &[usize]) -> Result<(), String> {
        if types.len() != self.ends.len() {
            return Err(format!(
                "there are {} cells, but {} cell types",
                self.ends.len(),
                types.len()
            ));
        }
        let (mut start, mut cell, count) = (0, Vec::new(), mesh.points.len() - first);
        for (i, (&end, &kind)) in self.ends.iter().zip(types).enumerate() {
            let listed = self.corners.get(start..whole(end)?);
            cell.clear();
            for &corner in
                listed.ok_or_else(|| format!("the offset of cell {i} is out of range"))?
            {
                match whole(corner)? {
                    point if point < count => cell.push((first + point) as u32),
                    point => {
                        return Err(format!(
                            "cell {i} names point {point}, but there are {count} points"
                        ));
                    }
                }
            }
            add_cell(mesh, kind, &cell).map_err(|why| format!("cell {i} {why}"))?;
            start += cell.len();
        }
        Ok(())
    }
}

fn add_cell(mesh: &mut Mesh, kind: usize, corners: &[u32]) -> Result<(), String> {
    match (kind, corners) {
        (0..=POLY_VERTEX, _) => {}
        (3, [_, _]) | (POLY_LINE, _) => {
            mesh.edges.extend(corners.windows(2).map(|it| [it[0], it[1]]))
        }
        (5, [_, _, _]) | (7, _) => mesh.triangles.extend(fan(corners)),
        (STRIP, _) => {
            let turned = |(i, it): (usize, &[u32])| [it[i % 2], it[1 - i % 2], it[2]];
            mesh.triangles.extend(corners.windows(3).enumerate().map(turned));
        }
        (8, &[a, b, d, c]) | (9, &[a, b, c, d]) => mesh.quads.push([a, b, c, d]),
        (10, &[a, b, c, d]) => mesh.tetrahedra.push([a, b, c, d]),
        (11, &[a, b, d, c, e, f, h, g]) | (12, &[a, b, c, d, e, f, g, h]) => {
            mesh.hexahedra.push([a, b, c, d, e, f, g, h]);
        }
        (FACE, _) => add_polygon(mesh, corners),
        (3..=12, _) => {
            return Err(format!("is of type {kind}, which cannot have {} points", corners.len()));
        }
        _ => {
            return Err(format!(
                "is of type {kind}, {}, which mech lacks: {FIRST_ORDER_ONLY}",
                name_of(kind)
            ));
        }
    }
    Ok(())
}

fn name_of(kind: usize) -> &'static str {
    match kind {
        13 => "a wedge",
        14 => "a pyramid",
        15 | 16 => "a prism of five or six sides",
        21 => "a second-order line, as on the edges of second-order tetrahedra or triangles",
        22 | 34 => "a second-order triangle, as on the faces of second-order tetrahedra",
        23 | 28 | 30 => "a second-order quadrangle, as on the faces of second-order hexahedra",
        24 => "a second-order tetrahedron",
        25 | 29 | 33 => "a second-order hexahedron",
        26 | 31 | 32 => "a second-order wedge",
        27 | 37 => "a second-order pyramid",
        41 | 42 => "a polyhedron",
        68..=81 => "a Lagrange or Bezier cell",
        _ => "an unknown cell",
    }
}

fn lacking_dataset(name: &str) -> String {
    format!("mech reads unstructured grids and polygon data, not {}", text::quoted(name))
}
