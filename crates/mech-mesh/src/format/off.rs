//! Geomview's `.off`, in text.

use mech_core::{File, Mesh, Result, text};

use super::reader::{Reader, Scalar};
use super::{MeshFormat, add_polygon};

pub(crate) static OFF: MeshFormat = MeshFormat::new(&["off"], parse);

fn parse(file: &File) -> Result<Mesh> {
    let decoded = text::decode(&file.bytes);
    let mut reader = Reader::new(file, decoded.as_bytes());
    let mut next_line = || {
        let line = std::iter::from_fn(|| reader.line()).find(|line| !line.is_blank());
        line.ok_or_else(|| super::error(file, "the file ends before all that it announces"))
    };
    let mut header = next_line()?;
    if !["OFF", "COFF", "NOFF", "CNOFF"].iter().any(|keyword| header.accept(keyword)) {
        return Err(header.error("an OFF file opens with OFF"));
    }
    if header.is_blank() {
        header = next_line()?;
    }
    let (mut mesh, points, faces) = (Mesh::default(), header.count()?, header.count()?);
    for _ in 0..points {
        mesh.points.push(next_line()?.point(Scalar::Double)?);
    }
    for _ in 0..faces {
        let mut line = next_line()?;
        let corners = (0..line.count()?).map(|_| match line.count()? {
            corner if corner < points => Ok(corner as u32),
            corner => {
                Err(line.error(format!("there is no vertex {corner}: the file has {points}")))
            }
        });
        match corners.collect::<Result<Vec<_>>>()?.as_slice() {
            &[a, b] => mesh.edges.push([a, b]),
            corners => add_polygon(&mut mesh, corners),
        }
    }
    match next_line() {
        Ok(line) => {
            Err(line.error(format!("the file goes on after the {faces} faces that it announces")))
        }
        Err(_) => Ok(mesh),
    }
}
