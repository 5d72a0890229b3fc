//! A triangle of constant strain in its own plane, for any number of lanes.

use mech_core::simd::{Matrix, Real, Vector};

/// A triangle is flat once the sine of its first angle is this small. It is a bound: four digits of
/// its area are then left.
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
        let gradients = match kinematics {
            Kinematics::Corotational => gradients_of(rest.edges, b0[0] * c0[1]),
            _ => gradients_of(now.edges, now.twice_area),
        };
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

    /// `weight` times the customary derivative of the force on corner `i` by corner `j`.
    #[inline(always)]
    pub(super) fn block(&self, i: usize, j: usize, weight: f64) -> Matrix<R> {
        let (g, h) = (of_corner(self.gradients, i), of_corner(self.gradients, j));
        let mut columns = [[R::splat(0.0); 2]; 2];
        for c in 0..2 {
            for r in 0..2 {
                columns[c][r] = self.lambda * g[r] * h[c] + self.mu * h[r] * g[c];
            }
            columns[c][c] = columns[c][c] + self.mu * dot(g, h);
        }
        let ([x, y], weight) = (self.axes, R::splat(-weight));
        (self.lift(columns[0]) * weight).outer(x).plus_outer(self.lift(columns[1]) * weight, y)
    }
}

#[inline(always)]
fn gradients_of<R: Real>([b, c]: [Flat<R>; 2], twice_area: R) -> [Flat<R>; 2] {
    let scale = twice_area.recip();
    [[c[1] * scale, -c[0] * scale], [-b[1] * scale, b[0] * scale]]
}

#[inline(always)]
fn of_corner<R: Real>([b, c]: [Flat<R>; 2], corner: usize) -> Flat<R> {
    [[-(b[0] + c[0]), -(b[1] + c[1])], b, c][corner]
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
