//! The XML formats `.vtu` and `.vtp`.

use mech_core::{Error, File, Mesh, Result, Vec3, text};
use quick_xml::events::{BytesStart, Event};

use super::cells::{CellList, FACE, POLY_LINE, POLY_VERTEX, STRIP};
use super::lacking_dataset;
use super::packed::{Packing, Stream};
use super::pieces::{self, GHOST_ARRAYS, Piece};
use crate::format::reader::{ByteOrder, Reader, Scalar, find, whole};

/// The most numbers that the points and cells of a file may unpack to: 1 GiB as `f64`.
const MOST_VALUES: usize = 1 << 27;

/// Each list of cells, with the type of its cells unless it has an array of types.
const LISTS: [(&str, Option<usize>); 5] = [
    ("Cells", None),
    ("Verts", Some(POLY_VERTEX)),
    ("Lines", Some(POLY_LINE)),
    ("Strips", Some(STRIP)),
    ("Polys", Some(FACE)),
];

/// An opening tag, where it ends in the text, and the text that follows it.
struct Tag<'a> {
    start: BytesStart<'a>,
    end: usize,
    content: &'a str,
}

impl Tag<'_> {
    fn attribute(&self, name: &str) -> Option<String> {
        Some(self.start.try_get_attribute(name).ok()??.value.trim().to_owned())
    }

    fn is(&self, attribute: &str, value: &str) -> bool {
        self.attribute(attribute).is_some_and(|given| given.eq_ignore_ascii_case(value))
    }

    fn count(&self, name: &str) -> Result<usize, String> {
        self.attribute(name).map_or(Ok(0), |word| whole(text::number(&word)?))
    }
}

struct PieceMarkup<'a> {
    tag: Tag<'a>,
    /// Each array of points, cells or cell data, with the name of the element that holds it.
    arrays: Vec<(&'static str, Tag<'a>)>,
}

struct Document<'a> {
    /// For errors.
    reader: Reader<'a>,
    packing: Packing,
    appended: &'a [u8],
    is_appended_in_base64: bool,
    values_left: usize,
}

pub(super) fn parse(file: &File) -> Result<Mesh> {
    // Appended data is not XML, and may not even be text.
    let is_utf16 = matches!(file.bytes[..], [0 | 0xfe.., ..] | [_, 0, ..]);
    let recoded = is_utf16.then(|| text::decode(&file.bytes));
    let bytes = recoded.as_deref().map_or(&file.bytes[..], str::as_bytes);
    let start = find(bytes, b"<AppendedData").and_then(|at| Some(at + find(&bytes[at..], b"_")?));
    let (markup, appended) = start.map_or((bytes, &[][..]), |at| (&bytes[..at], &bytes[at + 1..]));
    let markup = text::decode(markup);
    let mut document = Document {
        reader: Reader::new(file, markup.as_bytes()),
        packing: Packing {
            order: ByteOrder::Little,
            header: Scalar::Unsigned(4),
            compressor: String::new(),
        },
        appended,
        is_appended_in_base64: true,
        values_left: MOST_VALUES,
    };
    let meshes = document.pieces(&markup)?.into_iter().map(|piece| document.mesh(&piece));
    meshes.collect::<Result<_>>().map(pieces::join)
}

impl Document<'_> {
    fn error(&self, tag: &Tag, message: String) -> Error {
        self.reader.error_at(tag.end, message)
    }

    fn pieces<'a>(&mut self, markup: &'a str) -> Result<Vec<PieceMarkup<'a>>> {
        let mut xml = quick_xml::Reader::from_str(markup);
        let (mut pieces, mut holder, mut is_complete) = (Vec::<PieceMarkup>::new(), None, false);
        loop {
            let event = xml.read_event();
            let end = xml.buffer_position() as usize;
            let start = match event.map_err(|why| self.reader.error_at(end, why.to_string()))? {
                Event::Start(start) | Event::Empty(start) => start,
                Event::End(closing) => {
                    is_complete |= matches!(closing.name().0, "UnstructuredGrid" | "PolyData");
                    continue;
                }
                Event::Eof if is_complete => return Ok(pieces),
                Event::Eof => {
                    return Err(self
                        .reader
                        .error_at(end, "the file ends before its data set does"));
                }
                _ => continue,
            };
            let content =
                markup.get(end..).and_then(|rest| rest.split('<').next()).unwrap_or_default();
            let tag = Tag { start, end, content };
            match (tag.start.name().0, pieces.last_mut()) {
                ("VTKFile", _) => self.header(&tag)?,
                ("AppendedData", _) => self.is_appended_in_base64 = !tag.is("encoding", "raw"),
                ("Piece", _) => pieces.push(PieceMarkup { tag, arrays: Vec::new() }),
                ("DataArray", Some(piece)) => {
                    piece.arrays.extend(holder.map(|holder| (holder, tag)))
                }
                ("InformationKey" | "Value" | "Array", _) => {}
                (name, _) => {
                    holder = LISTS
                        .iter()
                        .map(|list| list.0)
                        .chain(["Points", "CellData"])
                        .find(|&it| it == name)
                }
            }
        }
    }

    fn header(&mut self, tag: &Tag) -> Result<()> {
        if !tag.is("type", "UnstructuredGrid") && !tag.is("type", "PolyData") {
            let message = lacking_dataset(&tag.attribute("type").unwrap_or_default());
            return Err(self.error(tag, message).help("convert it to one unstructured grid"));
        }
        let compressor = tag.attribute("compressor").unwrap_or_default();
        self.packing = Packing {
            order: if tag.is("byte_order", "BigEndian") {
                ByteOrder::Big
            } else {
                ByteOrder::Little
            },
            header: Scalar::Unsigned(if tag.is("header_type", "UInt64") { 8 } else { 4 }),
            compressor,
        };
        Ok(())
    }

    fn mesh(&mut self, markup: &PieceMarkup) -> Result<Mesh> {
        let blame = |this: &Self, why| this.error(&markup.tag, why);
        let count = markup.tag.count("NumberOfPoints").map_err(|why| blame(self, why))?;
        let coordinates = self.array(markup, "Points", None, count * 3)?;
        if !coordinates.iter().all(|x| x.is_finite()) {
            return Err(blame(self, "a coordinate is not a finite number".into()));
        }
        let points = coordinates.chunks_exact(3).map(Vec3::from_column_slice).collect();
        let mut piece = Piece { points, ..Piece::default() };
        for (list, kind) in LISTS {
            let count =
                markup.tag.count(&format!("NumberOf{list}")).map_err(|why| blame(self, why))?;
            let ends = self.array(markup, list, Some("offsets"), count)?;
            let size =
                ends.last().map_or(Ok(0), |&end| whole(end)).map_err(|why| blame(self, why))?;
            let points = self.array(markup, list, Some("connectivity"), size)?;
            let types = match kind {
                Some(kind) => Ok(vec![kind; count]),
                None => {
                    self.array(markup, list, Some("types"), count)?.into_iter().map(whole).collect()
                }
            };
            piece.lists.push(CellList {
                points,
                ends,
                types: types.map_err(|why| blame(self, why))?,
            });
        }
        for (name, bits) in GHOST_ARRAYS {
            if markup.arrays.iter().any(|(of, tag)| *of == "CellData" && tag.is("Name", name)) {
                let values = self.array(markup, "CellData", Some(name), piece.cell_count())?;
                piece.mark_ghosts(&values, bits);
            }
        }
        piece.into_mesh().map_err(|why| blame(self, why))
    }

    /// The `count` values of an array.
    fn array(
        &mut self,
        piece: &PieceMarkup,
        holder: &str,
        name: Option<&str>,
        count: usize,
    ) -> Result<Vec<f64>> {
        if count == 0 {
            return Ok(Vec::new());
        }
        let Some(left) = self.values_left.checked_sub(count) else {
            return Err(self.error(
                &piece.tag,
                format!("the mesh would unpack to over {MOST_VALUES} numbers"),
            ));
        };
        self.values_left = left;
        let is_it = |(of, tag): &&(&str, Tag)| {
            *of == holder && name.is_none_or(|name| tag.is("Name", name))
        };
        let Some((_, tag)) = piece.arrays.iter().find(is_it) else {
            return Err(
                self.error(&piece.tag, format!("{holder} lacks its {}", name.unwrap_or("array")))
            );
        };
        self.values(tag, count).map_err(|why| self.error(tag, why))
    }

    fn values(&self, tag: &Tag, count: usize) -> Result<Vec<f64>, String> {
        let scalar = super::scalar(&tag.attribute("type").unwrap_or_default())?;
        if tag.is("format", "binary") {
            return self.packing.unpack(Stream::new(tag.content.as_bytes(), true), scalar, count);
        }
        if tag.is("format", "appended") {
            let bytes = self
                .appended
                .get(tag.count("offset")?..)
                .ok_or("the offset is past the end of the file")?;
            return self.packing.unpack(
                Stream::new(bytes, self.is_appended_in_base64),
                scalar,
                count,
            );
        }
        let words = tag.content.split_ascii_whitespace();
        // As in SOFA, text keeps all its digits here, though not in the legacy format.
        let values = words.map(|word| Scalar::Double.parse(word)).collect::<Result<Vec<_>, _>>()?;
        match values.len() {
            found if found == count => Ok(values),
            found => Err(format!(
                "the array has {found} numbers, where the counts of the piece call for {count}"
            )),
        }
    }
}
