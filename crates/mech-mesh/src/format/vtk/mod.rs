//! VTK's unstructured grids and polygon data, in the legacy and the XML formats.

mod cells;
mod legacy;
mod packed;
mod pieces;
mod xml;

use mech_core::{File, Mesh, Result, text};

use super::MeshFormat;
use super::reader::Scalar;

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
        "long" | "long_long" | "int64" => Scalar::Signed(8),
        "unsigned_char" | "uint8" => Scalar::Unsigned(1),
        "unsigned_short" | "uint16" => Scalar::Unsigned(2),
        "unsigned_int" | "uint32" => Scalar::Unsigned(4),
        "unsigned_long" | "unsigned_long_long" | "uint64" => Scalar::Unsigned(8),
        _ => return Err(format!("{} is not a type of number", text::quoted(name))),
    })
}

fn lacking_dataset(name: &str) -> String {
    format!("mech reads unstructured grids and polygon data, not {}", text::quoted(name))
}
