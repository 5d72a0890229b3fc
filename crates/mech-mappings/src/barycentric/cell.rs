//! Finding where a point is in a cell's own coordinates.
//!
//! The coordinates are affine in a straight simplex and in a parallelepiped. In any other cell
//! Newton's method inverts the shape functions.

use mech_core::{Mat3, Vec3};

use super::shape_functions::{ABSENT, CellKind, FurtherPoints, Weights};
use crate::box_tree::Bounds;

/// How far off a face a point still counts as on it, in units of the cross product of two sides.
const THICKNESS: f64 = 0.01;
/// How far outside a cell rounding may put a point that is on its border.
const ROUNDING: f64 = 1e-12;
/// A bound on Newton's iterations. They converge quadratically, so few are taken where there is a root.
const MOST_ITERATIONS: usize = 20;
/// Newton's method stops at a correction of this size. The next would be at rounding level.
const LAST_CORRECTION: f64 = 1e-8;

/// A cell, with coordinates along the sides that leave its first corner.
pub(super) struct Cell<'a> {
    kind: CellKind,
    pub(super) corners: &'a [u32],
    /// All its points, if it is of second order.
    quadratic: Option<Vec<u32>>,
    /// Where the points of the mesh are.
    places: &'a [Vec3],
    origin: Vec3,
    /// The sides at the first corner, and for a face their cross product.
    sides: Mat3,
    inverse: Mat3,
    is_affine: bool,
    centre: Vec3,
    /// A box around all that counts as inside it.
    pub(super) bounds: Bounds,
}

impl<'a> Cell<'a> {
    /// Gives `None` if the cell is flat.
    pub(super) fn new(
        kind: CellKind,
        corners: &'a [u32],
        further: &FurtherPoints,
        places: &'a [Vec3],
    ) -> Option<Self> {
        let all = || corners.iter().map(|&corner| places[corner as usize]);
        let origin = places[corners[0] as usize];
        let side = |corner: usize| places[corners[corner] as usize] - origin;
        let [a, b, c] = match kind {
            CellKind::Triangle => [side(1), side(2), side(1).cross(&side(2))],
            CellKind::Quad => [side(1), side(3), side(1).cross(&side(3))],
            CellKind::Tetrahedron => [side(1), side(2), side(3)],
            CellKind::Hexahedron => [side(1), side(3), side(4)],
        };
        let sides = Mat3::from_columns(&[a, b, c]);
        let inverse = sides.try_inverse().filter(|it| it.sum().is_finite())?;
        let quadratic = further.of(kind, corners);
        let present = quadratic.iter().flatten().filter(|&&point| point != ABSENT);
        let bounds = Bounds::around(all().chain(present.map(|&point| places[point as usize])));
        let size = bounds.high - bounds.low;
        // A parabola through three points overshoots them by an eighth of their span at most, on
        // each of three axes in turn.
        let mut margin = size * if quadratic.is_some() { 0.5 } else { 8.0 * ROUNDING };
        if kind.dimension() == 2 {
            margin += c.abs() * THICKNESS;
        }
        let opposites = [(2, a + b), (5, a + c), (6, a + b + c), (7, b + c)];
        let is_affine = quadratic.is_none()
            && (kind.is_simplex()
                || opposites.iter().filter(|it| it.0 < corners.len()).all(|(corner, expected)| {
                    (side(*corner) - expected).amax() <= ROUNDING * size.max()
                }));
        let centre = all().sum::<Vec3>() / corners.len() as f64;
        let bounds = Bounds { low: bounds.low - margin, high: bounds.high + margin };
        Some(Self {
            kind,
            corners,
            quadratic,
            places,
            origin,
            sides,
            inverse,
            is_affine,
            centre,
            bounds,
        })
    }

    /// The points that have weights, some of which may be [`ABSENT`].
    pub(super) fn points(&self) -> &[u32] {
        self.quadratic.as_deref().unwrap_or(self.corners)
    }

    /// Minus the depth of a point inside; outside, the square of its distance from the centre.
    pub(super) fn score(&self, point: &Vec3) -> f64 {
        let is_near = self.is_affine || self.bounds.gap(point) == 0.0;
        match is_near.then(|| self.coordinates(point)).flatten().map(|u| self.excess(&u)) {
            Some(excess) if excess <= ROUNDING => excess.min(0.0),
            _ => (point - self.centre).norm_squared(),
        }
    }

    /// The weights that give `point`, and the coordinates at which they were taken.
    ///
    /// Far outside a bent cell no coordinates may give the point. The weights are then continued
    /// along their tangent from the cell's border.
    pub(super) fn embed(&self, point: &Vec3) -> (Weights, Vec3) {
        if let Some(u) = self.coordinates(point) {
            return (self.weights(&u), u);
        }
        let mut u = (self.inverse * (point - self.origin)).map(|along| along.clamp(0.0, 1.0));
        if self.kind.is_simplex() {
            u /= u.rows(0, self.kind.dimension()).sum().max(1.0);
        }
        let mut weights = self.weights(&u);
        let gap = point - self.origin - self.offset(&weights);
        weights.iter_mut().zip(self.gradients(&u)).for_each(|(weight, it)| *weight += it.dot(&gap));
        (weights, u)
    }

    /// The gradient in space of each point's weight. On a face it lies in that face.
    pub(super) fn gradients(&self, u: &Vec3) -> impl Iterator<Item = Vec3> + use<> {
        let (slopes, mut jacobian) = self.derivatives(u);
        if self.kind.dimension() == 2 {
            jacobian.set_column(2, &jacobian.column(0).cross(&jacobian.column(1)));
        }
        let to_space = jacobian.try_inverse().unwrap_or(self.inverse).transpose();
        (0..self.points().len()).map(move |i| to_space * Vec3::from(slopes.map(|along| along[i])))
    }

    fn coordinates(&self, point: &Vec3) -> Option<Vec3> {
        let target = point - self.origin;
        if self.is_affine {
            return Some(self.inverse * target);
        }
        let mut u = Vec3::repeat(if self.kind.is_simplex() { 0.25 } else { 0.5 });
        let mut sign = None;
        for _ in 0..MOST_ITERATIONS {
            let (_, jacobian) = self.derivatives(&u);
            // Past a fold of the shape functions, a root is no continuation of the cell.
            let determinant = jacobian.determinant();
            if determinant * *sign.get_or_insert(determinant.signum()) <= 0.0 {
                return None;
            }
            let mut gap = target - self.offset(&self.weights(&u));
            if self.kind.dimension() == 2 {
                gap -= self.sides.column(2) * u.z;
            }
            let correction = jacobian.try_inverse()? * gap;
            u += correction;
            if correction.rows(0, self.kind.dimension()).norm() <= LAST_CORRECTION {
                return Some(u);
            }
        }
        None
    }

    fn weights(&self, u: &Vec3) -> Weights {
        match &self.quadratic {
            Some(points) => self.kind.quadratic_weights(points, u),
            None => self.kind.linear_weights(u),
        }
    }

    /// The weighted sum of the points, from the first corner.
    fn offset(&self, weights: &Weights) -> Vec3 {
        let present = self.points().iter().zip(weights).filter(|(point, _)| **point != ABSENT);
        present.map(|(&point, &weight)| (self.places[point as usize] - self.origin) * weight).sum()
    }

    /// The derivatives of the weights, and of the place, along each coordinate.
    fn derivatives(&self, u: &Vec3) -> ([Weights; 3], Mat3) {
        // Along a coordinate the weights are parabolas, for which a central difference is exact.
        let slopes = [0, 1, 2].map(|axis| {
            let [ahead, behind] =
                [0.5, -0.5].map(|step| self.weights(&(u + Vec3::ith(axis, step))));
            std::array::from_fn(|i| ahead[i] - behind[i])
        });
        let mut jacobian = self.sides;
        for axis in 0..self.kind.dimension() {
            jacobian.set_column(axis, &self.offset(&slopes[axis]));
        }
        (slopes, jacobian)
    }

    /// How far outside the cell the coordinates are; negative inside.
    fn excess(&self, u: &Vec3) -> f64 {
        let (below, off_plane) = (-u.x.min(u.y), u.z.abs() - THICKNESS);
        match self.kind {
            CellKind::Triangle => below.max(u.x + u.y - 1.0).max(off_plane),
            CellKind::Quad => below.max(u.x.max(u.y) - 1.0).max(off_plane),
            CellKind::Tetrahedron => below.max(-u.z).max(u.sum() - 1.0),
            CellKind::Hexahedron => below.max(-u.z).max(u.max() - 1.0),
        }
    }
}
