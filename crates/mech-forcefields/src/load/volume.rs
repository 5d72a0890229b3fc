//! Which faces of a volume mesh lie on its boundary, and which way they look.

use std::collections::HashMap;

use mech_core::quadratic::Basis;
use mech_core::{Mesh, Points, Result, Vec3};

/// The corners of a triangle or a quad, which run anticlockwise as seen from its front.
pub(super) type Polygon = Vec<u32>;

/// The corners of a polygon, whatever their order.
pub(super) type Key = [u32; 4];

pub(super) fn key(face: &[u32]) -> Key {
    let mut key = std::array::from_fn(|i| face.get(i).copied().unwrap_or(u32::MAX));
    key.sort_unstable();
    key
}

/// The four triangles that are half of a quad, wound as it is. Triangles have none.
pub(super) fn halves(face: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    let firsts = if face.len() == 4 { 0..4 } else { 0..0 };
    firsts.map(|first| [0, 1, 2].map(|step| face[(first + step) % 4]))
}

/// Twice the area of a polygon, along its normal.
pub(super) fn normal(face: &[u32], position: &[Vec3]) -> Vec3 {
    let at = |corner: usize| position[face[corner] as usize];
    (at(2) - at(0)).cross(&(at(face.len() - 1) - at(1)))
}

/// 0 or 1, which tells the two sides of a polygon apart.
fn side(face: &[u32]) -> usize {
    let (count, lowest) = (face.len(), (0..face.len()).min_by_key(|&i| face[i]).unwrap_or(0));
    usize::from(face[(lowest + 1) % count] < face[(lowest + count - 1) % count])
}

/// Where a face is, and which way it looks.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Facing {
    Outward,
    Inward,
    /// It has a cell on both sides.
    Between,
    /// It is no face of any cell.
    Apart,
}

pub(super) struct Volume {
    /// For each face, and each half of a quad: whether a cell has either [`side`] as its outside.
    sides: HashMap<Key, [bool; 2]>,
    /// The number of faces, inner ones included.
    pub(super) faces: usize,
    /// The faces with a cell on one side only, looking outward.
    pub(super) boundary: Vec<Polygon>,
}

impl Volume {
    /// `None` if the mesh has no tetrahedra or hexahedra.
    pub(super) fn new(mesh: &Mesh, points: &Points) -> Result<Option<Self>> {
        points.check_indices("topology", mesh.tetrahedra.as_flattened())?;
        points.check_indices("topology", mesh.hexahedra.as_flattened())?;
        let (mut sides, mut faces) = (HashMap::<Key, [bool; 2]>::new(), 0);
        for face in outward_faces(mesh, &points.rest_position) {
            let known = sides.entry(key(&face)).or_default();
            faces += usize::from(*known == [false; 2]);
            known[side(&face)] = true;
            halves(&face).for_each(|half| sides.entry(key(&half)).or_default()[side(&half)] = true);
        }
        let boundary = outward_faces(mesh, &points.rest_position)
            .filter(|face| sides[&key(face)] != [true; 2])
            .collect();
        Ok((faces > 0).then_some(Self { sides, faces, boundary }))
    }

    pub(super) fn facing(&self, face: &[u32]) -> Facing {
        match self.sides.get(&key(face)) {
            None => Facing::Apart,
            Some([true, true]) => Facing::Between,
            Some(sides) if sides[side(face)] => Facing::Outward,
            Some(_) => Facing::Inward,
        }
    }

    /// Replaces two halves of a boundary quad by that quad, and drops halves of a quad that is listed.
    pub(super) fn join_halves(&self, faces: &mut Vec<Polygon>) {
        let numbers: HashMap<_, _> = faces.iter().map(|face| key(face)).zip(0..).collect();
        for quad in self.boundary.iter().filter(|face| face.len() == 4) {
            let found: Vec<Option<usize>> =
                halves(quad).map(|half| numbers.get(&key(&half)).copied()).collect();
            let pair = found[0].and(found[2]).or(found[1].and(found[3]));
            let Some(kept) = numbers.get(&key(quad)).copied().or(pair) else { continue };
            let mut whole = quad.clone();
            if self.facing(&faces[kept]) == Facing::Inward {
                whole.reverse();
            }
            found.into_iter().flatten().for_each(|half| faces[half].clear());
            faces[kept] = whole;
        }
        faces.retain(|face| !face.is_empty());
    }
}

/// Whether some faces that a topology works out from this mesh's cells look inward at rest.
///
/// It takes a hexahedron for right-handed, and a tetrahedron for what the mesh's own points make it.
pub(super) fn derives_inward(mesh: &Mesh, points: &Points) -> bool {
    cells(mesh).any(|(basis, cell)| {
        let is_known =
            basis == Basis::Tetrahedron && cell.iter().all(|&it| (it as usize) < mesh.points.len());
        is_left_handed(basis, cell, &points.rest_position)
            != (is_known && is_left_handed(basis, cell, &mesh.points))
    })
}

fn cells(mesh: &Mesh) -> impl Iterator<Item = (Basis, &[u32])> {
    let hexahedra = mesh.hexahedra.iter().map(|cell| (Basis::Hexahedron, &cell[..]));
    hexahedra.chain(mesh.tetrahedra.iter().map(|cell| (Basis::Tetrahedron, &cell[..])))
}

fn is_left_handed(basis: Basis, cell: &[u32], position: &[Vec3]) -> bool {
    let centre = |corners: &[u32]| {
        corners.iter().map(|&it| position[it as usize]).sum::<Vec3>() / corners.len() as f64
    };
    let first: Polygon = basis.faces()[0].iter().map(|&corner| cell[corner]).collect();
    normal(&first, position).dot(&(centre(&first) - centre(cell))) < 0.0
}

/// The faces of every cell, looking out of it whatever its handedness.
fn outward_faces(mesh: &Mesh, position: &[Vec3]) -> impl Iterator<Item = Polygon> {
    cells(mesh).flat_map(move |(basis, cell)| {
        let is_reversed = is_left_handed(basis, cell, position);
        basis.faces().iter().map(move |corners| {
            let mut face: Polygon = corners.iter().map(|&corner| cell[corner]).collect();
            if is_reversed {
                face.reverse();
            }
            face
        })
    })
}
