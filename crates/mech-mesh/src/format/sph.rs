//! SOFA's `.sph`: a line `sphe INDEX X Y Z RADIUS` for each sphere.

use mech_core::{File, Mesh, Result, text};

use super::reader::{Reader, Scalar};
use super::{MeshFormat, tidy};

pub(crate) static SPH: MeshFormat = MeshFormat::new(&["sph"], |file| Ok(read(file)?.0));

/// The centres and the radii.
pub(crate) fn read(file: &File) -> Result<(Mesh, Vec<f64>)> {
    let decoded = text::decode(&file.bytes);
    let mut reader = Reader::new(file, decoded.as_bytes());
    let (mut mesh, mut radii) = (Mesh::default(), Vec::new());
    while let Some(mut line) = reader.line() {
        if line.is_blank() || line.accept("sph") || line.accept("nums") {
            continue;
        }
        line.expect("sphe")?;
        line.number()?;
        mesh.points.push(line.point(Scalar::Double)?);
        radii.push(line.number()?);
    }
    Ok((tidy(file, mesh)?, radii))
}
