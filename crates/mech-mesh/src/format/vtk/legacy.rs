//! The legacy format, versions 2 to 5.1.

use mech_core::{File, Mesh, Result, Vec3, text};

use super::cells::{CellList, FACE, POLY_LINE, POLY_VERTEX, STRIP};
use super::lacking_dataset;
use super::pieces::{GHOST_ARRAYS, Piece};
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
    let (mut piece, mut untyped) = (Piece::default(), None);
    while let Some(keyword) = reader.next_word() {
        let mut list = |kind| -> Result<_> {
            let cells = cells(&mut reader)?;
            Ok(CellList { types: vec![kind; cells.ends.len()], ..cells })
        };
        match keyword.to_ascii_uppercase().as_str() {
            "VERTICES" => piece.lists.push(list(POLY_VERTEX)?),
            "LINES" => piece.lists.push(list(POLY_LINE)?),
            "POLYGONS" => piece.lists.push(list(FACE)?),
            "TRIANGLE_STRIPS" => piece.lists.push(list(STRIP)?),
            "CELLS" => untyped = Some(cells(&mut reader)?),
            "CELL_TYPES" => {
                let types = cell_types(&mut reader)?;
                piece.lists.push(CellList { types, ..untyped.take().unwrap_or_default() });
            }
            "POINTS" => points(&mut reader, &mut piece.points)?,
            "FIELD" => skip_field(&mut reader)?,
            data @ ("POINT_DATA" | "CELL_DATA") if untyped.is_none() => {
                let mut rest = reader.clone();
                if data == "CELL_DATA" || rest.skip_past("\nCELL_DATA").is_ok() {
                    find_ghosts(&rest, &mut piece)?;
                }
                return piece.into_mesh().map_err(|why| reader.error(why));
            }
            _ => {
                let found = text::quoted(keyword);
                return Err(reader.error(format!("expected a keyword, found {found}")));
            }
        }
    }
    match untyped {
        None if is_grid && piece.lists.is_empty() => {
            Err(reader.error("the file ends before its CELLS").help("it may be cut short"))
        }
        Some(_) => {
            Err(reader.error("CELL_TYPES never follows CELLS").help("the file may be cut short"))
        }
        None => piece.into_mesh().map_err(|why| reader.error(why)),
    }
}

/// Looks through the cell data for the marks of ghost cells. Other arrays are passed over unread.
fn find_ghosts(cell_data: &Reader, piece: &mut Piece) -> Result<()> {
    for (name, bits) in GHOST_ARRAYS {
        let mut reader = cell_data.up_to("\nPOINT_DATA");
        if reader.skip_past(name).is_err() {
            continue;
        }
        // It is an array of a field, with its size, or else scalars, with a table of colours.
        let scalar = if reader.accept("1") {
            reader.count()?;
            array_type(&mut reader)?
        } else {
            let scalar = super::scalar(reader.word()?).map_err(|why| reader.error(why))?;
            reader.skip_past("LOOKUP_TABLE")?;
            reader.finish_line();
            scalar
        };
        let values = (0..piece.cell_count()).map(|_| reader.value(scalar));
        piece.mark_ghosts(&values.collect::<Result<Vec<_>>>()?, bits);
    }
    Ok(())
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

fn points(reader: &mut Reader, points: &mut Vec<Vec3>) -> Result<()> {
    let (count, scalar) = (reader.count()?, array_type(reader)?);
    for _ in 0..count {
        points.push(reader.point(scalar)?);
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

fn cells(reader: &mut Reader) -> Result<CellList> {
    let (count, size) = (reader.count()?, reader.count()?);
    if reader.accept("OFFSETS") {
        let ends = array(reader, count)?.into_iter().skip(1).collect();
        reader.expect("CONNECTIVITY")?;
        return Ok(CellList { ends, points: array(reader, size)?, types: Vec::new() });
    }
    start_data(reader);
    let mut cells = CellList::default();
    for _ in 0..count {
        for _ in 0..reader.index(INT)? {
            cells.points.push(reader.value(INT)?);
        }
        cells.ends.push(cells.points.len() as f64);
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
        skip_values(reader, count)?;
        skip_metadata(reader);
    }
    Ok(())
}

/// Skips the type of an array, and its `count` values.
fn skip_values(reader: &mut Reader, count: usize) -> Result<()> {
    let name = reader.word()?.to_ascii_lowercase();
    start_data(reader);
    match (name.as_str(), reader.binary.is_some()) {
        ("string" | "utf8_string", true) => (0..count).try_for_each(|_| skip_binary_string(reader)),
        ("string" | "utf8_string", false) => {
            reader.finish_line();
            skip_text_strings(reader);
            Ok(())
        }
        // Each is a line of text, with the number of its type and then its value.
        ("variant", _) => (0..count).try_for_each(|_| reader.word().map(|_| reader.finish_line())),
        ("bit", true) => reader.take(count.div_ceil(8)).map(drop),
        (_, true) => reader.skip(count, super::scalar(&name).map_err(|why| reader.error(why))?),
        (_, false) => reader.skip(count, Scalar::Double),
    }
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
