//! A triangle of constant strain in its own plane, for any number of lanes.

use mech_core::simd::{Matrix, Real, Vector};

/// A triangle is flat once the sine of its first angle is this small.
const FLAT: f64 = 1e-12;

/// Where a triangle's plane and its shape gradients come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kinematics {
    /// The plane turns with the first edge; the gradients are those of the present shape.
    Updated,
    /// The plane turns with the first edge; the gradients are those of the rest shape.
    Corotational,
    /// The plane is the world's xy; the gradients are those of the present shape.
    Fixed,
}

type Flat<R> = [R; 2];

/// The two edges from a triangle's first corner, in the axes of its plane.
#[derive(Clone, Copy)]
pub(super) struct Layout<R: Real> {
    axes: [Vector<R>; 2],
    pub(super) edges: [Flat<R>; 2],
    pub(super) twice_area: R,
    pub(super) is_flat: R::Mask,
}

impl<R: Real> Layout<R> {
    #[inline(always)]
    pub(super) fn new(kinematics: Kinematics, [ab, ac]: [Vector<R>; 2]) -> Self {
        let (zero, one, normal) = (R::splat(0.0), R::splat(1.0), ab.cross(ac));
        let twice_area = normal.norm();
        let is_flat = !(ab.dot(ab) * ac.dot(ac) * (FLAT * FLAT)).less(normal.dot(normal));
        let axes = if kinematics == Kinematics::Fixed {
            [Vector([one, zero, zero]), Vector([zero, one, zero])]
        } else {
            let x = ab * ab.norm().recip();
            [x, normal.cross(x) * twice_area.recip()]
        };
        Self { axes, edges: [project(axes, ab), project(axes, ac)], twice_area, is_flat }
    }
}

#[inline(always)]
fn project<R: Real>([x, y]: [Vector<R>; 2], vector: Vector<R>) -> Flat<R> {
    [x.dot(vector), y.dot(vector)]
}

/// The constants of a triangle.
pub(super) struct Rest<R> {
    pub(super) edges: [Flat<R>; 2],
    /// Lamé's constants in the plane, times the volume at rest.
    pub(super) lambda: R,
    pub(super) mu: R,
}

/// A triangle in one state.
pub(super) struct Triangle<R> {
    axes: [Vector<R>; 2],
    /// The gradients of the shape functions of the second and the third corner.
    gradients: [Flat<R>; 2],
    lambda: R,
    mu: R,
    /// `xx`, `yy` and twice `xy`.
    strain: Vector<R>,
}

impl<R: Real> Triangle<R> {
    #[inline(always)]
    pub(super) fn new(kinematics: Kinematics, rest: Rest<R>, now: Layout<R>) -> Self {
        let ([b0, c0], [b1, c1]) = (rest.edges, now.edges);
        let ([b, c], twice_area) = match kinematics {
            Kinematics::Corotational => (rest.edges, b0[0] * c0[1]),
            _ => (now.edges, now.twice_area),
        };
        let scale = twice_area.recip();
        let gradients = [[c[1] * scale, -c[0] * scale], [-b[1] * scale, b[0] * scale]];
        let moves = [[b1[0] - b0[0], b1[1] - b0[1]], [c1[0] - c0[0], c1[1] - c0[1]]];
        let strain = strain(gradients, moves);
        Self { axes: now.axes, gradients, lambda: rest.lambda, mu: rest.mu, strain }
    }

    /// The stress `xx`, `yy` and `xy`, times the volume.
    #[inline(always)]
    fn stress(&self, Vector([xx, yy, shear]): Vector<R>) -> Vector<R> {
        let (mean, twice_mu) = (self.lambda * (xx + yy), self.mu * 2.0);
        Vector([twice_mu.mul_add(xx, mean), twice_mu.mul_add(yy, mean), self.mu * shear])
    }

    #[inline(always)]
    fn lift(&self, [x, y]: Flat<R>) -> Vector<R> {
        self.axes[0].mul_add(x, self.axes[1] * y)
    }

    #[inline(always)]
    pub(super) fn energy(&self) -> R {
        self.stress(self.strain).dot(self.strain) * 0.5
    }

    /// The forces on the second and the third corner, for `weight` times the triangle's own strain
    /// plus that of a further change of its edges.
    #[inline(always)]
    pub(super) fn forces(&self, weight: f64, change: Option<[Vector<R>; 2]>) -> [Vector<R>; 2] {
        let mut total = self.strain * R::splat(weight);
        if let Some([ab, ac]) = change {
            total =
                total + strain(self.gradients, [project(self.axes, ab), project(self.axes, ac)]);
        }
        let (stress, [b, c]) = (-self.stress(total), self.gradients);
        [self.lift(traction(stress, b)), self.lift(traction(stress, c))]
    }

    /// The change of those forces as a change of the edges tilts the stress out of the plane.
    #[inline(always)]
    pub(super) fn tilt(&self, [ab, ac]: [Vector<R>; 2]) -> [Vector<R>; 2] {
        let (normal, [b, c]) = (self.axes[0].cross(self.axes[1]), self.gradients);
        let (rise_b, rise_c) = (normal.dot(ab), normal.dot(ac));
        let slope = [dot([b[0], c[0]], [rise_b, rise_c]), dot([b[1], c[1]], [rise_b, rise_c])];
        let pull = traction(-self.stress(self.strain), slope);
        [normal * dot(pull, b), normal * dot(pull, c)]
    }

    /// `weight` times how the force on corner `i` follows corner `j`, with or without the tilt.
    #[inline(always)]
    pub(super) fn block(&self, i: usize, j: usize, weight: f64, tilts: bool) -> Matrix<R> {
        let [b, c] = self.gradients;
        let gradients = [[-(b[0] + c[0]), -(b[1] + c[1])], b, c];
        let (of_i, of_j) = (gradients[i], gradients[j]);
        let (lambda, mu) = (self.lambda * -weight, self.mu * -weight);
        let (gi, gj, normal) = (self.lift(of_i), self.lift(of_j), self.axes[0].cross(self.axes[1]));
        let in_plane = mu * dot(of_i, of_j);
        let mut across = -in_plane;
        if tilts {
            across = across - dot(traction(self.stress(self.strain), of_i), of_j) * weight;
        }
        let block = (gi * lambda).outer(gj).plus_outer(gj * mu, gi);
        block.plus_outer(normal * across, normal).plus_diagonal(in_plane)
    }
}

#[inline(always)]
fn dot<R: Real>(a: Flat<R>, b: Flat<R>) -> R {
    a[0].mul_add(b[0], a[1] * b[1])
}

#[inline(always)]
fn traction<R: Real>(Vector([xx, yy, xy]): Vector<R>, along: Flat<R>) -> Flat<R> {
    [dot([xx, xy], along), dot([xy, yy], along)]
}

#[inline(always)]
fn strain<R: Real>([b, c]: [Flat<R>; 2], [u, v]: [Flat<R>; 2]) -> Vector<R> {
    let (by_x, by_y, x, y) = ([b[0], c[0]], [b[1], c[1]], [u[0], v[0]], [u[1], v[1]]);
    Vector([dot(x, by_x), dot(y, by_y), dot(x, by_y) + dot(y, by_x)])
}
