//! The cells that stand for a shape in the files, and the stress in them.

use std::collections::HashMap;

use mech_core::Vec3;
use mech_core::quadratic::Basis;
use mech_core::results::{Shape, Solid};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CellKind {
    Vertex,
    Edge,
    Triangle,
    Quad,
    Tetrahedron,
    Hexahedron,
}

impl CellKind {
    pub(crate) fn corners(self) -> usize {
        [1, 2, 3, 4, 4, 8][self as usize]
    }

    /// The corners that each point of a second-order cell lies between, in VTK's order.
    fn nodes(self) -> &'static [&'static [usize]] {
        match self {
            Self::Vertex => &[&[0]],
            Self::Edge => &[&[0], &[1], &[0, 1]],
            Self::Triangle => Basis::Triangle.nodes(),
            Self::Quad => Basis::Quadrilateral.nodes(),
            Self::Tetrahedron => Basis::Tetrahedron.nodes(),
            Self::Hexahedron => Basis::Hexahedron.nodes(),
        }
    }

    fn dimension(self) -> usize {
        [0, 1, 2, 2, 3, 3][self as usize]
    }

    /// Mirrors a solid cell if VTK would find its volume negative.
    fn make_right_handed(self, cell: &mut [u32], points: &[Vec3]) {
        let (neighbours, swaps): (_, &[_]) = match self {
            Self::Tetrahedron => ([1, 2, 3], &[(1, 2)]),
            Self::Hexahedron => ([1, 3, 4], &[(1, 3), (5, 7)]),
            _ => return,
        };
        let [a, b, c] = neighbours.map(|at| points[cell[at] as usize] - points[cell[0] as usize]);
        if a.cross(&b).dot(&c) < 0.0 {
            swaps.iter().for_each(|&(one, other)| cell.swap(one, other));
        }
    }
}

/// Cells of one kind, as their corners laid end to end.
type Block<'a> = (CellKind, &'a [u32]);

/// A shape's finite elements, else its topology's cells of the highest dimension, else its points.
pub(crate) struct Cells {
    blocks: Vec<(CellKind, Vec<u32>)>,
    /// The further points of a second-order mesh, by the sorted corners that each lies between.
    further: HashMap<Vec<u32>, u32>,
}

impl Cells {
    pub(crate) fn of(shape: &Shape) -> Self {
        let count = shape.points.len() as u32;
        let elements = distinct_solids(shape).map(|solid| {
            let is_brick = solid.corners == CellKind::Hexahedron.corners();
            (if is_brick { CellKind::Hexahedron } else { CellKind::Tetrahedron }, &solid.slots[..])
        });
        let mut blocks: Vec<Block> = elements.collect();
        if blocks.is_empty() {
            let mesh = &shape.mesh;
            blocks = vec![
                (CellKind::Tetrahedron, mesh.tetrahedra.as_flattened()),
                (CellKind::Hexahedron, mesh.hexahedra.as_flattened()),
                (CellKind::Triangle, mesh.triangles.as_flattened()),
                (CellKind::Quad, mesh.quads.as_flattened()),
                (CellKind::Edge, mesh.edges.as_flattened()),
            ];
            blocks.retain(|(_, corners)| corners.iter().max().is_some_and(|&last| last < count));
            let highest = blocks.first().map(|(kind, _)| kind.dimension());
            blocks.retain(|(kind, _)| Some(kind.dimension()) == highest);
        }
        if blocks.is_empty() {
            let blocks = vec![(CellKind::Vertex, (0..count).collect())];
            return Self { blocks, further: HashMap::new() };
        }
        let own = |(kind, corners): Block| {
            let mut corners = corners.to_vec();
            for cell in corners.chunks_exact_mut(kind.corners()) {
                kind.make_right_handed(cell, &shape.points.rest_position);
            }
            (kind, corners)
        };
        let lists = &shape.mesh.second_order;
        let entries = (lists.edges.iter().map(|entry| entry.to_vec()))
            .chain(lists.faces.iter().map(|entry| entry.to_vec()))
            .chain(lists.cells.iter().map(|entry| entry.to_vec()));
        let keyed = |mut entry: Vec<u32>| {
            let point = entry.pop().filter(|&point| point < count)?;
            entry.sort_unstable();
            Some((entry, point))
        };
        let further = entries.filter_map(keyed).collect();
        Self { blocks: blocks.into_iter().map(own).collect(), further }
    }

    /// All points of a cell or a face in VTK's order: its corners, then the middles of its edges if
    /// it has all of those, and then likewise its centres.
    pub(crate) fn points(&self, kind: CellKind, corners: &[u32]) -> Vec<u32> {
        let mut points = corners.to_vec();
        let nodes = if self.further.is_empty() { &[] } else { &kind.nodes()[corners.len()..] };
        let point = |between: &&[usize]| {
            let mut key: Vec<_> = between.iter().map(|&corner| corners[corner]).collect();
            key.sort_unstable();
            self.further.get(&key).copied()
        };
        for group in nodes.chunk_by(|a, b| (a.len() == 2) == (b.len() == 2)) {
            let Some(found) = group.iter().map(point).collect::<Option<Vec<_>>>() else { break };
            points.extend(found);
        }
        points
    }

    /// Each cell's kind and corners.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (CellKind, &[u32])> {
        self.blocks
            .iter()
            .flat_map(|(kind, all)| all.chunks_exact(kind.corners()).map(move |it| (*kind, it)))
    }
}

/// The solids of a shape, less those that lie on the very cells of an earlier one.
fn distinct_solids(shape: &Shape) -> impl Iterator<Item = &Solid> {
    let is_first = |&(at, solid): &(usize, &Solid)| {
        shape.solids[..at].iter().all(|earlier| earlier.slots != solid.slots)
    };
    shape.solids.iter().enumerate().filter(is_first).map(|(_, solid)| solid)
}

/// The stress and strain in each cell of a shape; empty unless it has finite elements.
///
/// A tensor is listed as VTK lists a symmetric one: xx, yy, zz, xy, yz, xz.
#[derive(Default)]
pub(crate) struct Tensors {
    pub(crate) von_mises: Vec<f32>,
    pub(crate) stress: Vec<[f32; 6]>,
    pub(crate) strain: Vec<[f32; 6]>,
}

impl Tensors {
    pub(crate) fn update(&mut self, shape: &Shape) {
        self.von_mises.clear();
        self.stress.clear();
        self.strain.clear();
        for solid in distinct_solids(shape) {
            // Fields on the same cells bear the load together.
            let is_twin = |it: &&Solid| !std::ptr::eq(*it, solid) && it.slots == solid.slots;
            let twins: Vec<_> = shape.solids.iter().filter(is_twin).collect();
            for (cell, &[mut stress, strain]) in solid.tensors.iter().enumerate() {
                for [other, _] in twins.iter().filter_map(|twin| twin.tensors.get(cell)) {
                    stress = std::array::from_fn(|entry| stress[entry] + other[entry]);
                }
                self.von_mises.push(von_mises(stress) as f32);
                self.stress.push(stress.map(|entry| entry as f32));
                self.strain.push(strain.map(|entry| entry as f32));
            }
        }
    }
}

fn von_mises([xx, yy, zz, xy, yz, xz]: [f64; 6]) -> f64 {
    let normal = (xx - yy).powi(2) + (yy - zz).powi(2) + (zz - xx).powi(2);
    (0.5 * normal + 3.0 * (xy * xy + yz * yz + xz * xz)).sqrt()
}
