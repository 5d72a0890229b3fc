//! The weights of a cell's points at a place in it, for cells of first and second order.

use std::collections::HashMap;

use mech_core::{SecondOrder, Vec3};

/// The most points that a cell has.
pub(super) const MOST_POINTS: usize = 27;
/// A weight for each point of a cell, and then zeros.
pub(super) type Weights = [f64; MOST_POINTS];
/// Stands for a point that a second-order cell could have and lacks. It never has a weight.
pub(super) const ABSENT: u32 = u32::MAX;

/// The edges of a tetrahedron, of which a triangle has the first three.
const SIMPLEX_EDGES: [[usize; 2]; 6] = [[0, 1], [0, 2], [1, 2], [0, 3], [1, 3], [2, 3]];
/// The place of each corner of a quad or a hexahedron in a lattice of three points along each axis.
const LATTICE_CORNERS: [usize; 8] = [0, 2, 8, 6, 18, 20, 26, 24];
const STRIDES: [usize; 3] = [1, 3, 9];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CellKind {
    Triangle,
    Quad,
    Tetrahedron,
    Hexahedron,
}

impl CellKind {
    pub(super) fn is_simplex(self) -> bool {
        matches!(self, Self::Triangle | Self::Tetrahedron)
    }

    pub(super) fn dimension(self) -> usize {
        if matches!(self, Self::Triangle | Self::Quad) { 2 } else { 3 }
    }

    /// The weight of each corner at the coordinates `u`.
    pub(super) fn linear_weights(self, u: &Vec3) -> Weights {
        let ring = [(1.0 - u.x) * (1.0 - u.y), u.x * (1.0 - u.y), u.x * u.y, (1.0 - u.x) * u.y];
        let mut weights = [0.0; MOST_POINTS];
        match self {
            Self::Triangle => weights[..3].copy_from_slice(&[1.0 - u.x - u.y, u.x, u.y]),
            Self::Quad => weights[..4].copy_from_slice(&ring),
            Self::Tetrahedron => {
                weights[..4].copy_from_slice(&[1.0 - u.x - u.y - u.z, u.x, u.y, u.z])
            }
            Self::Hexahedron => {
                (0..8).for_each(|i| weights[i] = ring[i % 4] * if i < 4 { 1.0 - u.z } else { u.z });
            }
        }
        weights
    }

    /// The weights of a second-order cell's `points`, which are as [`FurtherPoints::of`] lists them.
    pub(super) fn quadratic_weights(self, points: &[u32], u: &Vec3) -> Weights {
        if self.is_simplex() { self.on_simplex(points, u) } else { self.on_lattice(points, u) }
    }

    /// The linear weights, with a parabola along each edge that has a middle.
    fn on_simplex(self, points: &[u32], u: &Vec3) -> Weights {
        let linear = self.linear_weights(u);
        let mut weights = linear;
        for (middle, [a, b]) in (self.dimension() + 1..points.len()).zip(SIMPLEX_EDGES) {
            if points[middle] != ABSENT {
                weights[middle] = 4.0 * linear[a] * linear[b];
                weights[a] -= weights[middle] / 2.0;
                weights[b] -= weights[middle] / 2.0;
            }
        }
        weights
    }

    /// Products of Lagrange's parabolas. An absent point is taken to lie where the points around it
    /// put it, which gives the serendipity functions of a hexahedron of 20 points.
    fn on_lattice(self, points: &[u32], u: &Vec3) -> Weights {
        let parabolas =
            |t: f64| [(1.0 - t) * (1.0 - 2.0 * t), 4.0 * t * (1.0 - t), t * (2.0 * t - 1.0)];
        let mut weights = [0.0; MOST_POINTS];
        for i in 0..points.len() {
            let factors = (0..self.dimension()).map(|axis| parabolas(u[axis])[step(i, axis)]);
            weights[i] = factors.product();
        }
        for due in (1..=3).rev() {
            let is_due = |&i: &usize| points[i] == ABSENT && level(i) == due;
            for absent in (0..points.len()).filter(is_due) {
                let weight = std::mem::take(&mut weights[absent]);
                for other in (0..points.len()).filter(|&it| it != absent && borders(it, absent)) {
                    weights[other] -= weight * (-0.5_f64).powi(due - level(other));
                }
            }
        }
        weights
    }
}

/// How far along an axis a point of the lattice is: 0, 1 or 2.
fn step(point: usize, axis: usize) -> usize {
    point / STRIDES[axis] % 3
}

/// 0 for a corner, 1 for the middle of an edge, 2 for the centre of a face and 3 for that of the cell.
fn level(point: usize) -> i32 {
    (0..3).map(|axis| i32::from(step(point, axis) == 1)).sum()
}

/// Whether a point of the lattice is on the edge, face or cell that has this `centre`.
fn borders(point: usize, centre: usize) -> bool {
    (0..3).all(|axis| step(centre, axis) == 1 || step(centre, axis) == step(point, axis))
}

/// The further points of a mesh, by the sorted corners that each lies between.
pub(super) struct FurtherPoints(HashMap<Vec<u32>, u32>);

impl FurtherPoints {
    pub(super) fn new(lists: &SecondOrder) -> Self {
        let entries = (lists.edges.iter().map(|entry| &entry[..]))
            .chain(lists.faces.iter().map(|entry| &entry[..]))
            .chain(lists.cells.iter().map(|entry| &entry[..]));
        let keyed = entries.filter_map(<[u32]>::split_last);
        Self(keyed.map(|(&point, corners)| (sorted(corners.to_vec()), point)).collect())
    }

    /// All points of a cell, if the mesh is of second order: a simplex's corners and then its
    /// middles, or the lattice of any other.
    pub(super) fn of(&self, kind: CellKind, corners: &[u32]) -> Option<Vec<u32>> {
        if self.0.is_empty() {
            return None;
        }
        let between = |corners: Vec<u32>| match corners[..] {
            [corner] => corner,
            _ => self.0.get(&sorted(corners)).copied().unwrap_or(ABSENT),
        };
        if kind.is_simplex() {
            let edges = SIMPLEX_EDGES.iter().filter(|edge| edge[1] < corners.len());
            let middles = edges.map(|&[a, b]| between(vec![corners[a], corners[b]]));
            return Some(corners.iter().copied().chain(middles).collect());
        }
        let at = |centre| {
            let around = corners.iter().zip(LATTICE_CORNERS).filter(|it| borders(it.1, centre));
            between(around.map(|(&corner, _)| corner).collect())
        };
        Some((0..3_usize.pow(kind.dimension() as u32)).map(at).collect())
    }
}

fn sorted(mut corners: Vec<u32>) -> Vec<u32> {
    corners.sort_unstable();
    corners
}
