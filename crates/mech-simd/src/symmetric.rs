//! Symmetric tensors whose entries are lanes.

use super::algebra::linear_space;
use super::{Matrix, Real, Vector};

/// A symmetric 3x3 matrix for each lane, as its entries `xx yy zz yz xz xy`.
#[derive(Clone, Copy, Debug)]
pub struct Symmetric<R>(pub [R; 6]);

linear_space!(Symmetric of R: 0 1 2 3 4 5);

impl<R: Real> Symmetric<R> {
    /// `value` times the identity.
    #[inline(always)]
    pub fn diagonal(value: R) -> Self {
        let zero = R::splat(0.0);
        Self([value, value, value, zero, zero, zero])
    }

    /// `(m + m^T) / 2`.
    #[inline(always)]
    pub fn part_of(m: Matrix<R>) -> Self {
        let (yz, xz, xy) = (m[1][2] + m[2][1], m[0][2] + m[2][0], m[0][1] + m[1][0]);
        Self([m[0][0], m[1][1], m[2][2], yz * 0.5, xz * 0.5, xy * 0.5])
    }

    /// `m^T m`.
    #[inline(always)]
    pub fn gram(Matrix([x, y, z]): Matrix<R>) -> Self {
        Self([x.dot(x), y.dot(y), z.dot(z), y.dot(z), x.dot(z), x.dot(y)])
    }

    /// All nine entries.
    #[inline(always)]
    pub fn matrix(self) -> Matrix<R> {
        let Self([xx, yy, zz, yz, xz, xy]) = self;
        Matrix([Vector([xx, xy, xz]), Vector([xy, yy, yz]), Vector([xz, yz, zz])])
    }

    /// The sum of the diagonal.
    #[inline(always)]
    pub fn trace(self) -> R {
        self[0] + self[1] + self[2]
    }

    /// The sum of the products of all nine like entries.
    #[inline(always)]
    pub fn dot(self, other: Self) -> R {
        let (Self([a, b, c, d, e, f]), Self([u, v, w, x, y, z])) = (self, other);
        let shear = Vector([d, e, f]).dot(Vector([x, y, z]));
        shear.mul_add(R::splat(2.0), Vector([a, b, c]).dot(Vector([u, v, w])))
    }

    /// The determinant times the inverse.
    #[inline(always)]
    pub fn cofactors(self) -> Self {
        let Matrix([x, y, z]) = self.matrix().cofactors();
        Self([x[0], y[1], z[2], y[2], x[2], x[1]])
    }

    /// `self` plus `value` times the identity.
    #[inline(always)]
    pub fn plus_diagonal(self, value: R) -> Self {
        let Self([xx, yy, zz, yz, xz, xy]) = self;
        Self([xx + value, yy + value, zz + value, yz, xz, xy])
    }

    /// The eigenvalues, in no order, and their unit vectors as the columns of a rotation.
    #[inline(always)]
    pub fn eigen(mut self) -> ([R; 3], Matrix<R>) {
        let mut axes = Matrix::diagonal(R::splat(1.0));
        let negligible = (self[0].abs() + self[1].abs() + self[2].abs()) * (f64::EPSILON / 16.0);
        // Jacobi's method. Each turn clears the entry xy and then renames the axes in a cycle.
        for _sweep in 0..12 {
            if !R::any(negligible.less(self[3].abs() + self[4].abs() + self[5].abs())) {
                break;
            }
            for _turn in 0..3 {
                let Self([xx, yy, zz, yz, xz, xy]) = self;
                let gap = (yy - xx) * 0.5;
                let root = gap.mul_add(gap, xy * xy).sqrt() + (negligible + f64::MIN_POSITIVE);
                let tan = xy / (gap + R::select(gap.less(R::splat(0.0)), -root, root));
                let cos = tan.mul_add(tan, R::splat(1.0)).sqrt().recip();
                let sin = tan * cos;
                let (xz, yz) = (cos * xz - sin * yz, sin * xz + cos * yz);
                self = Self([yy + tan * xy, zz, xx - tan * xy, xz, R::splat(0.0), yz]);
                let Matrix([x, y, z]) = axes;
                axes = Matrix([x.mul_add(sin, y * cos), z, y.mul_add(-sin, x * cos)]);
            }
        }
        ([self[0], self[1], self[2]], axes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eigenvectors_rebuild_the_matrix_even_with_equal_eigenvalues() {
        for entries in [
            [2.0, -1.0, 0.5, 0.3, -0.7, 1.1],
            [1.0, 1.0, 1.0, 0.0, 0.0, 0.0],
            [1.0, 1.0, 1.0, 1e-9, 0.0, 0.0],
            [2.0, 2.0, 2.0, 1.0, 1.0, 1.0],
            [0.0; 6],
        ] {
            let (values, axes) = Symmetric(entries).eigen();
            let (values, axes) = (crate::Mat3::from_diagonal(&values.into()), axes.lane(0));
            let error = axes * values * axes.transpose() - Symmetric(entries).matrix().lane(0);
            assert!(
                error.norm() < 1e-14 && (axes.determinant() - 1.0).abs() < 1e-14,
                "{entries:?}"
            );
        }
    }
}
