//! A cell's own coordinates, and its shape functions.

use mech_core::{Mat3, Vec3};

use crate::box_tree::Bounds;

/// How far off a face a point still counts as on it, in units of the cross product of two sides.
const THICKNESS: f64 = 0.01;
/// How far outside a cell rounding may put a point that is on its border.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Triangle,
    Quad,
    Tetrahedron,
    Hexahedron,
}

impl Shape {
    /// The weight of each corner at the coordinates `u`.
    pub(super) fn weights(self, u: &Vec3) -> [f64; 8] {
        let ring = [(1.0 - u.x) * (1.0 - u.y), u.x * (1.0 - u.y), u.x * u.y, (1.0 - u.x) * u.y];
        let padded = |[a, b, c, d]: [f64; 4]| [a, b, c, d, 0.0, 0.0, 0.0, 0.0];
        match self {
            Self::Triangle => padded([1.0 - u.x - u.y, u.x, u.y, 0.0]),
            Self::Quad => padded(ring),
            Self::Tetrahedron => padded([1.0 - u.x - u.y - u.z, u.x, u.y, u.z]),
            Self::Hexahedron => {
                std::array::from_fn(|i| ring[i % 4] * if i < 4 { 1.0 - u.z } else { u.z })
            }
        }
    }

    /// How far outside the cell the coordinates are; negative inside.
    fn excess(self, u: &Vec3) -> f64 {
        let (below, off_plane) = (-u.x.min(u.y), u.z.abs() - THICKNESS);
        match self {
            Self::Triangle => below.max(u.x + u.y - 1.0).max(off_plane),
            Self::Quad => below.max(u.x.max(u.y) - 1.0).max(off_plane),
            Self::Tetrahedron => below.max(-u.z).max(u.sum() - 1.0),
            Self::Hexahedron => below.max(-u.z).max(u.max() - 1.0),
        }
    }
}

/// A cell, with coordinates along the sides that leave its first corner.
pub(super) struct Cell<'a> {
    pub(super) shape: Shape,
    pub(super) corners: &'a [u32],
    origin: Vec3,
    inverse: Mat3,
    centre: Vec3,
}

impl<'a> Cell<'a> {
    /// The cell and a box around all that counts as inside it; `None` if it is flat.
    pub(super) fn new(shape: Shape, corners: &'a [u32], points: &[Vec3]) -> Option<(Self, Bounds)> {
        let all = || corners.iter().map(|&corner| points[corner as usize]);
        let origin = points[corners[0] as usize];
        let side = |corner: usize| points[corners[corner] as usize] - origin;
        let [a, b, c] = match shape {
            Shape::Triangle => [side(1), side(2), side(1).cross(&side(2))],
            Shape::Quad => [side(1), side(3), side(1).cross(&side(3))],
            Shape::Tetrahedron => [side(1), side(2), side(3)],
            Shape::Hexahedron => [side(1), side(3), side(4)],
        };
        let inverse =
            Mat3::from_columns(&[a, b, c]).try_inverse().filter(|it| it.sum().is_finite())?;
        let mut bounds = Bounds::around(all());
        if matches!(shape, Shape::Quad | Shape::Hexahedron) {
            let top = if shape == Shape::Hexahedron { c } else { Vec3::zeros() };
            let reach = [a + b, a + top, b + top, a + b + top].map(|step| origin + step);
            bounds = bounds.join(&Bounds::around(reach));
        }
        let mut margin = (bounds.high - bounds.low) * (8.0 * ROUNDING);
        if matches!(shape, Shape::Triangle | Shape::Quad) {
            margin += c.abs() * THICKNESS;
        }
        let centre = all().sum::<Vec3>() / corners.len() as f64;
        let bounds = Bounds { low: bounds.low - margin, high: bounds.high + margin };
        Some((Self { shape, corners, origin, inverse, centre }, bounds))
    }

    pub(super) fn coordinates(&self, point: &Vec3) -> Vec3 {
        self.inverse * (point - self.origin)
    }

    /// Minus the depth of a point inside; outside, the square of its distance from the centre.
    pub(super) fn score(&self, point: &Vec3) -> f64 {
        match self.shape.excess(&self.coordinates(point)) {
            excess if excess <= ROUNDING => excess.min(0.0),
            _ => (point - self.centre).norm_squared(),
        }
    }
}
