//! The legacy format, versions 2 to 5.1.

use mech_core::{File, Mesh, Result, text};

use super::{Cells, FACE, POLY_LINE, POLY_VERTEX, STRIP, lacking_dataset};
use crate::format::reader::{ByteOrder, Reader, Scalar};

const INT: Scalar = Scalar::Signed(4);

pub(super) fn parse(file: &File) -> Result<Mesh> {
    let mut raw = Reader::new(file, &file.bytes);
    if encoding(&mut raw) == Some(true) {
        raw.binary = Some(ByteOrder::Big);
        return dataset(raw);
    }
    let decoded = text::decode(&file.bytes);
    let mut reader = Reader::new(file, decoded.as_bytes());
    match encoding(&mut reader) {
        Some(false) => dataset(reader),
        _ => Err(reader.error_at(
            0,
            "a VTK file opens with its version, a title, ASCII or BINARY, and DATASET",
        )),
    }
}

/// Reads up to the word `DATASET`, and tells whether the numbers are binary.
fn encoding(reader: &mut Reader) -> Option<bool> {
    // The title is free text, and may be blank or missing.
    (0..16).find_map(|_| {
        reader.finish_line();
        let is_binary = reader.accept("BINARY");
        ((is_binary || reader.accept("ASCII")) && reader.accept("DATASET")).then_some(is_binary)
    })
}

fn dataset(mut reader: Reader) -> Result<Mesh> {
    let is_grid = reader.accept("UNSTRUCTURED_GRID");
    if !is_grid && !reader.accept("POLYDATA") {
        let message = lacking_dataset(reader.word()?);
        return Err(reader.error(message).help("convert it to an unstructured grid"));
    }
    let (mut mesh, mut untyped, mut has_cells) = (Mesh::default(), None, false);
    while let Some(keyword) = reader.next_word() {
        let mut list = |kind| -> Result<_> {
            let cells = cells(&mut reader)?;
            Ok((vec![kind; cells.ends.len()], cells))
        };
        let (types, cells) = match keyword.to_ascii_uppercase().as_str() {
            "VERTICES" => list(POLY_VERTEX)?,
            "LINES" => list(POLY_LINE)?,
            "POLYGONS" => list(FACE)?,
            "TRIANGLE_STRIPS" => list(STRIP)?,
            "CELL_TYPES" => (cell_types(&mut reader)?, untyped.take().unwrap_or_default()),
            "POINT_DATA" | "CELL_DATA" if untyped.is_none() => return Ok(mesh),
            other => {
                match other {
                    "POINTS" => points(&mut reader, &mut mesh)?,
                    "CELLS" => untyped = Some(cells(&mut reader)?),
                    "FIELD" => skip_field(&mut reader)?,
                    _ => {
                        return Err(reader.error(format!(
                            "expected a keyword, found {}",
                            text::quoted(keyword)
                        )));
                    }
                }
                continue;
            }
        };
        has_cells = true;
        cells.add_to(&mut mesh, 0, &types).map_err(|why| reader.error(why))?;
    }
    match untyped {
        None if is_grid && !has_cells => {
            Err(reader.error("the file ends before its CELLS").help("it may be cut short"))
        }
        Some(_) => {
            Err(reader.error("CELL_TYPES never follows CELLS").help("the file may be cut short"))
        }
        None => Ok(mesh),
    }
}

/// Reads the type that ends the heading of an array.
fn array_type(reader: &mut Reader) -> Result<Scalar> {
    let scalar = super::scalar(reader.word()?).map_err(|why| reader.error(why))?;
    start_data(reader);
    Ok(scalar)
}

fn start_data(reader: &mut Reader) {
    if reader.binary.is_some() {
        reader.finish_line();
    }
}

/// Skips the block that may follow an array. Each of its parts runs to a blank line.
fn skip_metadata(reader: &mut Reader) {
    if reader.accept("METADATA") {
        while ["COMPONENT_NAMES", "INFORMATION", "NAME", "DATA"]
            .iter()
            .any(|part| reader.accept(part))
        {
            reader.finish_line();
            while reader.line().is_some_and(|line| !line.is_blank()) {}
        }
    }
}

fn points(reader: &mut Reader, mesh: &mut Mesh) -> Result<()> {
    let (count, scalar) = (reader.count()?, array_type(reader)?);
    for _ in 0..count {
        mesh.points.push(reader.point(scalar)?);
    }
    skip_metadata(reader);
    Ok(())
}

fn array(reader: &mut Reader, count: usize) -> Result<Vec<f64>> {
    let scalar = array_type(reader)?;
    let values = (0..count).map(|_| reader.value(scalar)).collect();
    skip_metadata(reader);
    values
}

fn cells(reader: &mut Reader) -> Result<Cells> {
    let (count, size) = (reader.count()?, reader.count()?);
    if reader.accept("OFFSETS") {
        let ends = array(reader, count)?.into_iter().skip(1).collect();
        reader.expect("CONNECTIVITY")?;
        return Ok(Cells { ends, corners: array(reader, size)? });
    }
    start_data(reader);
    let mut cells = Cells::default();
    for _ in 0..count {
        for _ in 0..reader.index(INT)? {
            cells.corners.push(reader.value(INT)?);
        }
        cells.ends.push(cells.corners.len() as f64);
    }
    Ok(cells)
}

fn cell_types(reader: &mut Reader) -> Result<Vec<usize>> {
    let count = reader.count()?;
    start_data(reader);
    (0..count).map(|_| reader.index(INT)).collect()
}

fn skip_field(reader: &mut Reader) -> Result<()> {
    reader.word()?;
    for _ in 0..reader.count()? {
        if reader.word()? == "NULL_ARRAY" {
            continue;
        }
        let count = reader.count()?.saturating_mul(reader.count()?);
        if reader.accept("string") {
            reader.finish_line();
            match reader.binary {
                Some(_) => (0..count).try_for_each(|_| skip_binary_string(reader))?,
                None => skip_text_strings(reader),
            }
        } else {
            let scalar = array_type(reader)?;
            reader.skip(count, scalar)?;
        }
        skip_metadata(reader);
    }
    Ok(())
}

/// Each string is one word or none on its own line, and the heading that follows has several.
fn skip_text_strings(reader: &mut Reader) {
    let is_string = |mut line: Reader| line.next_word() != Some("METADATA") && line.is_blank();
    while reader.clone().line().is_some_and(is_string) {
        reader.line();
    }
}

/// A string follows its length, whose two highest bits give its own size.
fn skip_binary_string(reader: &mut Reader) -> Result<()> {
    let first = reader.take(1)?[0];
    let rest = reader.take((8 >> (first >> 6)) - 1)?;
    let length =
        rest.iter().fold(usize::from(first & 0x3f), |sum, &byte| sum << 8 | usize::from(byte));
    reader.take(length).map(drop)
}
