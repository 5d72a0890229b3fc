//! `.stl`, text and binary. Corners at the same place become one point.

use std::collections::HashMap;

use mech_core::{File, Mesh, Result, Vec3, text};

use super::MeshFormat;
use super::reader::{ByteOrder, Reader, Scalar};

pub(crate) static STL: MeshFormat = MeshFormat::new(&["stl"], parse);

const HEADER: usize = 80;
const FACET: usize = 50;

#[derive(Default)]
struct Welder {
    mesh: Mesh,
    known: HashMap<[u64; 3], u32>,
}

impl Welder {
    fn add(&mut self, corners: [Vec3; 3]) {
        let [a, b, c] = corners.map(|corner| {
            // Adding zero turns -0 into 0.
            let key = [corner.x, corner.y, corner.z].map(|x| (x + 0.0).to_bits());
            *self.known.entry(key).or_insert_with(|| {
                self.mesh.points.push(corner);
                self.mesh.points.len() as u32 - 1
            })
        });
        if a != b && b != c && c != a {
            self.mesh.triangles.push([a, b, c]);
        }
    }
}

fn parse(file: &File) -> Result<Mesh> {
    // A binary header may open with "solid" too, so the length decides first.
    let count = file
        .bytes
        .get(HEADER..HEADER + 4)
        .map(|it| Scalar::Unsigned(4).decode(it, ByteOrder::Little));
    if count
        .is_some_and(|count| (HEADER + 4) as f64 + count * FACET as f64 == file.bytes.len() as f64)
    {
        return binary(file);
    }
    let decoded = text::decode(&file.bytes);
    let mut reader = Reader::new(file, decoded.as_bytes());
    if !decoded.contains('\0') && reader.accept("solid") { solids(reader) } else { binary(file) }
}

fn binary(file: &File) -> Result<Mesh> {
    let (mut reader, mut welder) = (Reader::new(file, &file.bytes), Welder::default());
    reader.binary = Some(ByteOrder::Little);
    reader.take(HEADER)?;
    for _ in 0..reader.index(Scalar::Unsigned(4))? {
        reader.skip(3, Scalar::Float)?;
        let mut corner = || reader.point(Scalar::Float);
        welder.add([corner()?, corner()?, corner()?]);
        reader.take(2)?;
    }
    if reader.take(FACET).is_ok_and(|more| more.iter().any(|&byte| byte != 0)) {
        return Err(reader.error("the file goes on after the facets that it announces"));
    }
    Ok(welder.mesh)
}

/// Reads on from the first `solid`.
fn solids(mut reader: Reader) -> Result<Mesh> {
    let mut welder = Welder::default();
    loop {
        reader.finish_line();
        while !reader.accept("endsolid") && !reader.accept("end") {
            reader.expect("facet")?;
            if reader.accept("normal") {
                reader.skip(3, Scalar::Double)?;
            }
            ["outer", "loop"].iter().try_for_each(|word| reader.expect(word))?;
            let mut corner = || reader.expect("vertex").and_then(|()| reader.point(Scalar::Double));
            welder.add([corner()?, corner()?, corner()?]);
            ["endloop", "endfacet"].iter().try_for_each(|word| reader.expect(word))?;
        }
        reader.finish_line();
        if !reader.accept("solid") {
            return Ok(welder.mesh);
        }
    }
}
