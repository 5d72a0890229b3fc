//! The frame that turns with a corotational cell.
//!
//! Every method takes three axes `A = sum(x_a w_a^T)` and makes an orthogonal matrix `R` of them.
//! A cell keeps its rest shape in its own frame, so that its displacement is `R^T x - rest`.

use mech_core::schedule::{Elements, Table};
use mech_core::simd::{Lanes, Matrix, Real};
use mech_core::{Fault, Mat3, Vec3};

use super::cells::Cells;
use super::field::{Edges, weighted};
use super::shape::{self, Shape};

const COLLAPSED: Fault = Fault::new(
    "the element has collapsed or left all bounds, so its rotation is unknown",
    "lower dt or the load, or stiffen the material",
);

/// Which three axes stand for a cell.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Axes {
    /// The edges at a tetrahedron's first corner; the mean edges of a hexahedron.
    Edges,
    /// The columns of the deformation gradient.
    Gradient,
    /// The covariance of the corners with their rest positions.
    Covariance,
}

/// How the frame follows from a cell's corners.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    /// It does not turn.
    Fixed,
    /// Along the first edge, and in the plane of the first two.
    GramSchmidt,
    /// The nearest orthogonal matrix, which is a mirror image once the cell is inverted.
    Polar(Axes),
    /// The nearest rotation.
    Proper(Axes),
    /// As `Polar(Edges)`, but for an inverted cell SOFA's `R0 proper(A0^-1 A)`.
    Svd,
}

pub(super) struct Frames<const N: usize> {
    shape: &'static Shape<N>,
    rule: Rule,
    /// The weights of the axes, where they differ between cells; for `Svd`, `R0` and `A0^-1`.
    table: Table,
}

impl<const N: usize> Frames<N> {
    pub(super) fn new(cells: &Cells<N>, rule: Rule) -> Self {
        let mut frames = Self { shape: cells.shape, rule, table: Table::default() };
        if rule == Rule::Svd {
            frames.table = cells.table(18, |_, rest, row| {
                let inverse =
                    shape::pull_gradients(&shape::jacobian(&rest, &cells.shape.centre)).transpose();
                row[..9].copy_from_slice(frames.at_rest(&rest).as_slice());
                row[9..].copy_from_slice(inverse.as_slice());
            });
        } else if frames.axes() != Axes::Edges {
            frames.table = cells.table(3 * (N - 1), |_, rest, row| {
                let weights = frames.weights(&rest);
                row.iter_mut()
                    .zip(weights[1..].iter().flatten())
                    .for_each(|(to, from)| *to = *from);
            });
        }
        frames
    }

    /// A cell's rest shape in its own frame, with corner 0 at the origin.
    pub(super) fn local(&self, rest: &[Vec3; N]) -> [Vec3; N] {
        let to_local = self.at_rest(rest).transpose();
        rest.map(|corner| to_local * (corner - rest[0]))
    }

    /// The frames of cells with the edges `x`.
    #[inline(always)]
    pub(super) fn find<R: Lanes, O>(
        &self,
        cells: &Elements<R, N, O>,
        x: &Edges<R, N>,
    ) -> Result<Matrix<R>, Fault> {
        if self.rule == Rule::Fixed {
            return Ok(Matrix::diagonal(R::splat(1.0)));
        }
        // The weights of a tetrahedron's edges are those of the identity.
        let mut axes =
            if N == 4 { Matrix([x[1], x[2], x[3]]) } else { weighted(x, &self.shape.centre) };
        if self.axes() != Axes::Edges {
            axes = Matrix::diagonal(R::splat(0.0));
            for a in 1..N {
                axes = axes.plus_outer(x[a], cells.read_vector(&self.table, 3 * (a - 1)));
            }
        }
        let mut frame = orthogonal(self.rule, axes);
        if self.rule == Rule::Svd {
            let relative = cells.read_matrix(&self.table, 9) * axes;
            let is_inverted = relative.determinant().less(R::splat(1e-6));
            if R::any(is_inverted) {
                let mended = cells.read_matrix(&self.table, 0) * polar(relative, R::splat(1.0));
                frame = Matrix::select(is_inverted, mended, frame);
            }
        }
        match cells.find(!frame[1].dot(frame[1]).less(R::splat(2.0))) {
            Some(cell) => Err(COLLAPSED.in_element(self.shape.name, cell)),
            None => Ok(frame),
        }
    }

    #[inline(always)]
    fn axes(&self) -> Axes {
        if let Rule::Polar(axes) | Rule::Proper(axes) = self.rule { axes } else { Axes::Edges }
    }

    fn weights(&self, rest: &[Vec3; N]) -> [Vec3; N] {
        let centre = &self.shape.centre;
        match self.axes() {
            Axes::Edges => *centre,
            Axes::Gradient => {
                let pull = shape::pull_gradients(&shape::jacobian(rest, centre));
                centre.map(|gradient| pull * gradient)
            }
            Axes::Covariance => {
                let mean = rest.iter().sum::<Vec3>() / N as f64;
                rest.map(|corner| corner - mean)
            }
        }
    }

    fn at_rest(&self, rest: &[Vec3; N]) -> Mat3 {
        orthogonal::<f64>(self.rule, Matrix::splat(&shape::jacobian(rest, &self.weights(rest))))
            .lane(0)
    }
}

#[inline(always)]
fn orthogonal<R: Real>(rule: Rule, axes: Matrix<R>) -> Matrix<R> {
    let one = R::splat(1.0);
    match rule {
        Rule::Fixed => Matrix::diagonal(one),
        Rule::GramSchmidt => {
            let normal = axes[0].cross(axes[1]);
            let (x, z) = (axes[0] * axes[0].norm().recip(), normal * normal.norm().recip());
            Matrix([x, z.cross(x), z])
        }
        Rule::Polar(_) | Rule::Proper(_) | Rule::Svd => {
            let may_mirror = !matches!(rule, Rule::Proper(_));
            let mirrored = if may_mirror { -one } else { one };
            polar(axes, R::select(axes.determinant().less(R::splat(0.0)), mirrored, one))
        }
    }
}

/// The orthogonal matrix nearest to `m` whose determinant is `sign`.
///
/// This is Newton's iteration `m + m^-T` with both terms scaled to one size. Written with cofactors,
/// it keeps the sum of any two signed singular values positive, so it also serves flat and inverted
/// cells.
#[inline(always)]
fn polar<R: Real>(mut m: Matrix<R>, sign: R) -> Matrix<R> {
    for _ in 0..64 {
        let cofactors = m.cofactors();
        let size = R::splat(0.75_f64.sqrt());
        let direct = m * (size / m.dot(m).sqrt());
        let inverse = cofactors * (sign * size / cofactors.dot(cofactors).sqrt());
        let gap = direct - inverse;
        m = direct + inverse;
        // The error is now the square of the gap.
        if !R::any(R::splat(1e-16).less(gap.dot(gap))) {
            break;
        }
    }
    m
}

#[cfg(test)]
mod tests {
    use mech_core::math::exp_rotation;

    use super::*;

    #[test]
    fn the_polar_iteration_finds_the_nearest_rotation_of_flat_and_inverted_cells() {
        let [u, v] = [Vec3::new(0.3, -2.0, 1.0), Vec3::new(1.5, 0.4, -0.2)]
            .map(|turn| exp_rotation(&turn).to_rotation_matrix().into_inner());
        for stretches in [
            [1.0, 1.0, 1.0],
            [1e3, 1.0, 0.1],
            [2.0, 0.5, 0.0],
            [9.0, 0.3, -0.29],
            [1e-9, 2e-9, 3e-9],
        ] {
            let m = u * Mat3::from_diagonal(&stretches.into()) * v;
            for sign in [1.0, -1.0] {
                let found = polar(Matrix::splat(&(m * sign)), sign).lane(0);
                assert!((found - u * v * sign).norm() < 1e-12, "{stretches:?}");
            }
        }
    }
}
