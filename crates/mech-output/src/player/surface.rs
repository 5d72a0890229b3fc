//! The part of a shape that can be seen, made coarser if it is too fine for a page.

use std::collections::{BTreeMap, HashMap};

use mech_core::Vec3;

use crate::cells::{CellKind, Cells};

/// Stands for the fourth corner of a triangle.
const NONE: u32 = u32::MAX;

/// Each face runs anticlockwise as seen from outside.
const TETRAHEDRON_FACES: &[&[usize]] = &[&[0, 2, 1], &[0, 1, 3], &[1, 2, 3], &[0, 3, 2]];
const HEXAHEDRON_FACES: &[&[usize]] =
    &[&[0, 3, 2, 1], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7]];

/// Faces, edges and lone points, by the numbers of a shape's points.
#[derive(Default)]
pub(super) struct Surface {
    pub(super) triangles: Vec<[u32; 3]>,
    pub(super) edges: Vec<[u32; 2]>,
    pub(super) dots: Vec<u32>,
}

impl Surface {
    pub(super) fn of(cells: &Cells) -> Self {
        let mut this = Self::default();
        let mut faces = Vec::new();
        for (kind, corners) in cells.iter() {
            match kind {
                CellKind::Vertex => this.dots.extend(corners),
                CellKind::Edge => match cells.points(kind, corners)[..] {
                    [a, b, middle] => this.edges.extend([[a, middle], [middle, b]]),
                    _ => this.edges.push([corners[0], corners[1]]),
                },
                CellKind::Triangle | CellKind::Quad => this.add_face(cells, corners),
                CellKind::Tetrahedron => faces.extend(faces_of(TETRAHEDRON_FACES, corners)),
                CellKind::Hexahedron => faces.extend(faces_of(HEXAHEDRON_FACES, corners)),
            }
        }
        // A face that two cells share is inside.
        let key = |face: &[u32; 4]| {
            let mut sorted = *face;
            sorted.sort_unstable();
            sorted
        };
        let mut faces: Vec<_> = faces.into_iter().map(|face| (key(&face), face)).collect();
        faces.sort_unstable_by_key(|&(key, _)| key);
        for alike in faces.chunk_by(|a, b| a.0 == b.0) {
            if let [(_, face)] = alike {
                this.add_face(cells, &face[..if face[3] == NONE { 3 } else { 4 }]);
            }
        }
        this.edges.iter_mut().for_each(|edge| edge.sort_unstable());
        this.edges.sort_unstable();
        this.edges.dedup();
        this
    }

    /// A face of second order is drawn through all its points, so that its curved sides show.
    fn add_face(&mut self, cells: &Cells, corners: &[u32]) {
        let count = corners.len();
        let points =
            cells.points(if count == 3 { CellKind::Triangle } else { CellKind::Quad }, corners);
        let Some(middles) = points.get(count..2 * count) else {
            self.edges.extend(sides(corners));
            return self.add_fan(corners);
        };
        for (&corner, [before, after]) in corners.iter().cycle().skip(1).zip(sides(middles)) {
            self.edges.extend([[before, corner], [corner, after]]);
            self.triangles.push([before, corner, after]);
        }
        match points.get(2 * count) {
            Some(&centre) => self.triangles.extend(sides(middles).map(|[a, b]| [centre, a, b])),
            None => self.add_fan(middles),
        }
    }

    fn add_fan(&mut self, ring: &[u32]) {
        self.triangles.extend(ring[1..].windows(2).map(|pair| [ring[0], pair[0], pair[1]]));
    }

    /// The points that it uses, in rising order.
    pub(super) fn points(&self) -> Vec<u32> {
        let mut points =
            [self.triangles.as_flattened(), self.edges.as_flattened(), &self.dots].concat();
        points.sort_unstable();
        points.dedup();
        points
    }

    /// How much room it takes: its points, or a share of its faces and edges where those are many.
    pub(super) fn size(&self) -> usize {
        self.points().len().max(self.triangles.len() / 2).max(self.edges.len() / 3)
    }

    /// Merges the points within each box of ever coarser grids, until the size is at most `most`.
    pub(super) fn coarsen(&mut self, points: &[Vec3], most: usize) {
        let Some(first) = points.first() else { return };
        let (low, high) = points.iter().fold((*first, *first), |(a, b), it| (a.inf(it), b.sup(it)));
        let mut boxes = most as f64;
        while self.size() > most {
            let scale = boxes / (high - low).max();
            let mut merged = HashMap::new();
            self.renumber(|point| {
                let place = (points[point as usize] - low).map(|along| (along * scale) as u32);
                *merged.entry([place.x, place.y, place.z]).or_insert(point)
            });
            // The count of boxes on a surface grows with the square of their number along an edge.
            boxes = (0.8 * boxes).min(4.0 * (most as f64).sqrt());
        }
    }

    /// Gives each point a new number, and drops what then has collapsed or is there twice.
    pub(super) fn renumber(&mut self, mut number: impl FnMut(u32) -> u32) {
        let corners = self.triangles.as_flattened_mut().iter_mut();
        for point in corners.chain(self.edges.as_flattened_mut()).chain(&mut self.dots) {
            *point = number(*point);
        }
        distinct(&mut self.triangles);
        distinct(&mut self.edges);
        self.dots.sort_unstable();
        self.dots.dedup();
    }
}

fn sides(ring: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    (0..ring.len()).map(|at| [ring[at], ring[(at + 1) % ring.len()]])
}

fn distinct<const N: usize>(cells: &mut Vec<[u32; N]>) {
    let keyed = cells.iter().filter_map(|&cell| {
        let mut key = cell;
        key.sort_unstable();
        key.windows(2).all(|pair| pair[0] != pair[1]).then_some((key, cell))
    });
    *cells = keyed.collect::<BTreeMap<_, _>>().into_values().collect();
}

fn faces_of(faces: &[&[usize]], corners: &[u32]) -> impl Iterator<Item = [u32; 4]> {
    faces.iter().map(|face| std::array::from_fn(|at| face.get(at).map_or(NONE, |&it| corners[it])))
}
