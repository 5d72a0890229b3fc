//! Wavefront's `.obj`. Materials are never opened.

use mech_core::{File, Mesh, Result, text};

use super::reader::{Reader, Scalar};
use super::{MeshFormat, add_polygon, tidy};
use crate::{cells, polygon};

pub(crate) static OBJ: MeshFormat =
    MeshFormat::new(&["obj"], |file| Ok(Obj::parse(file)?.into_mesh(false)));

/// A corner's point, texture coordinate and normal, each counted from 0; -1 if it has none.
type Corner = [i32; 3];

#[derive(Default)]
struct Obj {
    mesh: Mesh,
    corners: Vec<Corner>,
    /// Where each element's corners end, and whether it is a face and not a line.
    elements: Vec<(usize, bool)>,
}

/// Reads a file as its loader does. If seams are split, the file's point for each point comes too.
pub(crate) fn read(file: &File, triangulate: bool, split_seams: bool) -> Result<(Mesh, Vec<u32>)> {
    let mut obj = Obj::parse(file)?;
    let origins = if split_seams { obj.split_seams() } else { Vec::new() };
    Ok((tidy(file, obj.into_mesh(triangulate))?, origins))
}

impl Obj {
    fn parse(file: &File) -> Result<Self> {
        let decoded = text::decode(&file.bytes);
        let mut reader = Reader::new(file, decoded.as_bytes());
        let (mut obj, mut counts) = (Self::default(), [0; 3]);
        // A face may name a point that comes later, so the highest is checked at the end.
        let mut highest: Option<(i32, Reader)> = None;
        while let Some(mut line) = reader.line() {
            let Some(keyword) = line.next_word() else { continue };
            let is = |name: &str| keyword.eq_ignore_ascii_case(name);
            if is("v") {
                obj.mesh.points.push(line.point(Scalar::Double)?);
                counts[0] += 1;
            } else if is("vt") || is("vn") {
                counts[1 + usize::from(is("vn"))] += 1;
            } else if is("f") || is("l") {
                let point = obj.element(&mut line, counts, is("f"))?;
                if highest.as_ref().is_none_or(|(highest, _)| point > *highest) {
                    highest = Some((point, line));
                }
            } else if is("surf") || is("curv") {
                return Err(line
                    .error("mech lacks free-form curves and surfaces")
                    .help("export polygons"));
            }
        }
        match highest {
            Some((point, line)) if point >= counts[0] => Err(line.error(format!(
                "there is no vertex {}: the file has {}",
                point + 1,
                counts[0]
            ))),
            _ => Ok(obj),
        }
    }

    /// Reads a face or a line, and returns its highest point.
    fn element(&mut self, line: &mut Reader, counts: [i32; 3], is_face: bool) -> Result<i32> {
        let start = self.corners.len();
        while let Some(word) = line.next_word() {
            let mut corner = [-1; 3];
            for ((index, part), count) in corner.iter_mut().zip(word.split('/')).zip(counts) {
                *index = match part.parse::<i32>() {
                    Ok(number @ 1..) => number - 1,
                    Ok(back @ ..=-1) => count + back,
                    _ => -1,
                };
            }
            if corner[0] < 0 {
                let error = line.error(format!("{} names no vertex", text::quoted(word)));
                return Err(error.help("vertices count from 1, or back from -1"));
            }
            self.corners.push(corner);
        }
        self.elements.push((self.corners.len(), is_face));
        let highest = self.corners[start..].iter().map(|corner| corner[0]).max();
        highest
            .filter(|_| self.corners.len() > start + 1)
            .ok_or_else(|| line.error("the element has too few vertices"))
    }

    /// Gives each pair of a texture coordinate and a normal its own copy of a point.
    fn split_seams(&mut self) -> Vec<u32> {
        let mut distinct = self.corners.clone();
        distinct.sort_unstable();
        distinct.dedup();
        for corner in &mut self.corners {
            corner[0] = distinct.partition_point(|other| other < corner) as i32;
        }
        self.mesh.points =
            distinct.iter().map(|corner| self.mesh.points[corner[0] as usize]).collect();
        distinct.iter().map(|corner| corner[0] as u32).collect()
    }

    fn into_mesh(self, triangulate: bool) -> Mesh {
        let (mut mesh, mut start) = (self.mesh, 0);
        let points: Vec<_> = self.corners.iter().map(|corner| corner[0] as u32).collect();
        for (end, is_face) in self.elements {
            let corners = &points[start..end];
            if !is_face || corners.len() == 2 {
                mesh.edges.extend(corners.windows(2).map(|pair| cells::sorted([pair[0], pair[1]])));
            } else if triangulate {
                polygon::triangulate(&mesh.points, corners, &mut mesh.triangles);
            } else {
                add_polygon(&mut mesh, corners);
            }
            start = end;
        }
        mesh
    }
}
