//! Gmsh's `.msh`: versions 1, 2, 4.0 and 4.1, text and binary.

mod element_types;

use std::collections::HashMap;

use mech_core::{File, Mesh, Result, text};

use crate::format::reader::{ByteOrder, Reader, Scalar};
use crate::format::{KNOWN_CELLS_ONLY, MeshFormat};

pub(crate) static GMSH: MeshFormat =
    MeshFormat::new(&["msh", "gmsh", "msh1", "msh2", "msh22", "msh4"], parse);

const INT: Scalar = Scalar::Signed(4);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Version {
    One,
    Two,
    Four,
    FourOne,
}

struct Parser<'a> {
    reader: Reader<'a>,
    version: Version,
    /// The type of version 4's counts.
    size: Scalar,
    tags: Tags,
    mesh: Mesh,
}

/// Numbers node tags in the order of the file.
#[derive(Default)]
struct Tags {
    /// How many nodes at the start have the tags 1, 2, 3 and so on.
    consecutive: usize,
    others: HashMap<usize, u32>,
}

impl Tags {
    fn index(&self, tag: usize) -> Option<u32> {
        if (1..=self.consecutive).contains(&tag) {
            Some(tag as u32 - 1)
        } else {
            self.others.get(&tag).copied()
        }
    }

    /// Returns whether the tag is new.
    fn push(&mut self, tag: usize) -> bool {
        if self.others.is_empty() && tag == self.consecutive + 1 {
            self.consecutive = tag;
            return true;
        }
        let index = (self.consecutive + self.others.len()) as u32;
        self.index(tag).is_none() && self.others.insert(tag, index).is_none()
    }
}

fn parse(file: &File) -> Result<Mesh> {
    let mut header = Reader::new(file, &file.bytes);
    let is_binary =
        header.accept("$MeshFormat") && header.next_word().is_some() && header.accept("1");
    let decoded = (!is_binary).then(|| text::decode(&file.bytes));
    let reader = Reader::new(file, decoded.as_deref().map_or(&file.bytes, str::as_bytes));
    let (version, size) = (Version::One, Scalar::Unsigned(8));
    let mut parser = Parser { reader, version, size, tags: Tags::default(), mesh: Mesh::default() };
    let mut has_elements = false;
    while let Some(section) = parser.reader.next_word() {
        has_elements |= parser.section(section)?;
    }
    if !has_elements {
        let error = parser.reader.error("the file ends before its elements");
        return Err(error.help("it was cut short, or saved before it was meshed"));
    }
    Ok(parser.mesh)
}

impl Parser<'_> {
    /// Reads a section, and returns whether it was the elements.
    fn section(&mut self, opening: &str) -> Result<bool> {
        let Some(name) = opening.strip_prefix('$') else {
            let found = text::quoted(opening);
            return Err(self
                .reader
                .error(format!("expected a Gmsh section such as $Nodes, found {found}")));
        };
        let lower = name.to_ascii_lowercase();
        let has_blocks = matches!(self.version, Version::Four | Version::FourOne);
        match lower.as_str() {
            "meshformat" => self.header()?,
            "nod" | "nodes" if has_blocks => self.blocks(Self::node_block)?,
            "nod" | "nodes" => self.nodes(false)?,
            "parametricnodes" => self.nodes(true)?,
            "elm" | "elements" if has_blocks => self.blocks(Self::element_block)?,
            "elm" | "elements" => self.elements()?,
            _ => return self.reader.skip_past(&format!("$End{name}")).map(|()| false),
        }
        let closing = self.reader.expect(&format!("$End{name}"));
        closing
            .map_err(|error| error.help("a count in this section does not match what it holds"))?;
        Ok(matches!(lower.as_str(), "elm" | "elements"))
    }

    fn header(&mut self) -> Result<()> {
        let reader = &mut self.reader;
        self.version = match reader.number()? {
            2.0..3.0 => Version::Two,
            4.0 => Version::Four,
            4.1 => Version::FourOne,
            other => {
                let error = reader.error(format!("mech does not read Gmsh format {other}"));
                return Err(error.help("save the mesh in format 2.2 or 4.1"));
            }
        };
        let (is_binary, size) = (reader.count()? == 1, reader.count()?);
        if !is_binary {
            return Ok(());
        }
        match (self.version, size) {
            (_, 8) | (Version::FourOne, 4) => self.size = Scalar::Unsigned(size),
            _ => return Err(reader.error(format!("numbers cannot have {size} bytes"))),
        }
        reader.finish_line();
        reader.binary = Some(match reader.take(4)? {
            [1, 0, 0, 0] => ByteOrder::Little,
            [0, 0, 0, 1] => ByteOrder::Big,
            _ => return Err(reader.error("the mark of the byte order is damaged")),
        });
        Ok(())
    }

    fn start_data(&mut self) {
        if self.reader.binary.is_some() {
            self.reader.finish_line();
        }
    }

    fn tag(&mut self, scalar: Scalar) -> Result<()> {
        let tag = self.reader.index(scalar)?;
        if self.tags.push(tag) {
            Ok(())
        } else {
            Err(self.reader.error(format!("node {tag} is listed twice")))
        }
    }

    fn point(&mut self, parameters: usize) -> Result<()> {
        self.mesh.points.push(self.reader.point(Scalar::Double)?);
        self.reader.skip(parameters, Scalar::Double)
    }

    /// The nodes of versions 1 and 2.
    fn nodes(&mut self, is_parametric: bool) -> Result<()> {
        let count = self.reader.count()?;
        self.start_data();
        for listed in 0..count {
            if self.reader.binary.is_none()
                && (self.reader.accept("$EndNodes") || self.reader.accept("$EndNod"))
            {
                return Err(self
                    .reader
                    .error(format!("{count} nodes are announced, but {listed} listed")));
            }
            self.tag(INT)?;
            self.point(0)?;
            if is_parametric {
                let dimension = self.reader.index(INT)?;
                self.reader.skip(1, INT)?;
                self.reader.skip(dimension % 3, Scalar::Double)?;
            }
        }
        Ok(())
    }

    /// The elements of versions 1 and 2.
    fn elements(&mut self) -> Result<()> {
        let mut left = self.reader.count()?;
        self.start_data();
        while left > 0 {
            let reader = &mut self.reader;
            let (kind, count, labels) = if reader.binary.is_some() {
                (reader.index(INT)?, reader.index(INT)?, 1 + reader.index(INT)?)
            } else {
                reader.count()?;
                (reader.count()?, 1, if self.version == Version::One { 3 } else { reader.count()? })
            };
            (0..count).try_for_each(|_| self.element(kind, labels, INT))?;
            left = left.saturating_sub(count);
        }
        Ok(())
    }

    /// A section of version 4, with `block(self, kind, dimension, count)` for each of its blocks.
    fn blocks(&mut self, block: fn(&mut Self, usize, usize, usize) -> Result<()>) -> Result<()> {
        self.start_data();
        let (blocks, announced) = (self.reader.index(self.size)?, self.reader.index(self.size)?);
        let is_latest = self.version == Version::FourOne;
        self.reader.skip(if is_latest { 2 } else { 0 }, self.size)?;
        let mut listed = 0;
        for _ in 0..blocks {
            let entity = [self.reader.value(INT)?, self.reader.value(INT)?];
            let (kind, count) = (self.reader.index(INT)?, self.reader.index(self.size)?);
            block(self, kind, entity[usize::from(!is_latest)] as usize, count)?;
            listed += count;
        }
        if listed != announced {
            return Err(self
                .reader
                .error(format!("the section announces {announced} entries, but lists {listed}")));
        }
        Ok(())
    }

    fn node_block(&mut self, is_parametric: usize, dimension: usize, count: usize) -> Result<()> {
        let parameters = if is_parametric == 0 { 0 } else { dimension };
        if self.version == Version::Four {
            return (0..count)
                .try_for_each(|_| self.tag(INT).and_then(|()| self.point(parameters % 3)));
        }
        (0..count).try_for_each(|_| self.tag(self.size))?;
        (0..count).try_for_each(|_| self.point(parameters))
    }

    fn element_block(&mut self, kind: usize, _: usize, count: usize) -> Result<()> {
        let scalar = if self.version == Version::Four { INT } else { self.size };
        (0..count).try_for_each(|_| self.element(kind, 1, scalar))
    }

    /// Reads an element's nodes, which follow so many `labels`.
    fn element(&mut self, kind: usize, labels: usize, scalar: Scalar) -> Result<()> {
        self.reader.skip(labels, scalar)?;
        if kind == element_types::POINT {
            return self.node(scalar).map(drop);
        }
        let cell_type = element_types::by_number(kind)
            .map_err(|why| self.reader.error(why).help(KNOWN_CELLS_ONLY))?;
        let mut nodes = [0; 27];
        for node in &mut nodes[..cell_type.point_count()] {
            *node = self.node(scalar)?;
        }
        cell_type.add_to(&mut self.mesh, &nodes);
        Ok(())
    }

    fn node(&mut self, scalar: Scalar) -> Result<u32> {
        let tag = self.reader.index(scalar)?;
        let unknown =
            || self.reader.error(format!("an element names node {tag}, which is not listed"));
        self.tags.index(tag).ok_or_else(unknown)
    }
}
