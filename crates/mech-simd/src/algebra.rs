//! Vectors and matrices whose entries are lanes.

use std::ops::Mul;

use super::{Lanes, Real};
use crate::{Mat3, Vec3};

/// A vector in space for each lane.
#[derive(Clone, Copy, Debug)]
pub struct Vector<R>(pub [R; 3]);

/// A 3x3 matrix for each lane, as its columns: `m[column][row]`.
#[derive(Clone, Copy, Debug)]
pub struct Matrix<R>(pub [Vector<R>; 3]);

/// Indexing and the operations of a linear space, for a wrapper of an array.
macro_rules! linear_space {
    ($name:ident of $part:ty: $($i:literal)*) => {
        impl<R: Real> std::ops::Add for $name<R> {
            type Output = Self;

            #[inline(always)]
            fn add(self, other: Self) -> Self {
                Self([$(self.0[$i] + other.0[$i]),*])
            }
        }

        impl<R: Real> std::ops::Sub for $name<R> {
            type Output = Self;

            #[inline(always)]
            fn sub(self, other: Self) -> Self {
                Self([$(self.0[$i] - other.0[$i]),*])
            }
        }

        impl<R: Real> std::ops::Neg for $name<R> {
            type Output = Self;

            #[inline(always)]
            fn neg(self) -> Self {
                Self([$(-self.0[$i]),*])
            }
        }

        impl<R: Real> std::ops::Mul<R> for $name<R> {
            type Output = Self;

            #[inline(always)]
            fn mul(self, factor: R) -> Self {
                Self([$(self.0[$i] * factor),*])
            }
        }

        impl<R> std::ops::Index<usize> for $name<R> {
            type Output = $part;

            #[inline(always)]
            fn index(&self, index: usize) -> &$part {
                &self.0[index]
            }
        }

        impl<R> std::ops::IndexMut<usize> for $name<R> {
            #[inline(always)]
            fn index_mut(&mut self, index: usize) -> &mut $part {
                &mut self.0[index]
            }
        }

        impl<R: Real> $name<R> {
            /// `self * factor + term`.
            #[inline(always)]
            pub fn mul_add(self, factor: R, term: Self) -> Self {
                Self([$(self.0[$i].mul_add(factor, term.0[$i])),*])
            }

            /// `yes` where the mask is true, and `no` elsewhere.
            #[inline(always)]
            pub fn select(mask: R::Mask, yes: Self, no: Self) -> Self {
                Self([$(<$part>::select(mask, yes.0[$i], no.0[$i])),*])
            }
        }
    };
}
pub(super) use linear_space;

linear_space!(Vector of R: 0 1 2);
linear_space!(Matrix of Vector<R>: 0 1 2);

impl<R: Real> Vector<R> {
    /// The zero vector.
    #[inline(always)]
    pub fn zero() -> Self {
        Self([R::splat(0.0); 3])
    }

    /// The same vector in every lane.
    #[inline(always)]
    pub fn splat(vector: &Vec3) -> Self {
        let [[x, y, z]] = vector.data.0;
        Self([R::splat(x), R::splat(y), R::splat(z)])
    }

    /// The scalar product.
    #[inline(always)]
    pub fn dot(self, other: Self) -> R {
        self[2].mul_add(other[2], self[1].mul_add(other[1], self[0] * other[0]))
    }

    /// The vector product.
    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        let (Self([a, b, c]), Self([x, y, z])) = (self, other);
        Self([b.mul_add(z, -(c * y)), c.mul_add(x, -(a * z)), a.mul_add(y, -(b * x))])
    }

    /// The matrix that takes `v` to `self.cross(v)`.
    #[inline(always)]
    pub fn cross_matrix(self) -> Matrix<R> {
        let (Self([x, y, z]), zero) = (self, R::splat(0.0));
        Matrix([Self([zero, z, -y]), Self([-z, zero, x]), Self([y, -x, zero])])
    }

    /// The products of like entries.
    #[inline(always)]
    pub fn component_mul(self, other: Self) -> Self {
        Self([self[0] * other[0], self[1] * other[1], self[2] * other[2]])
    }

    /// The length.
    #[inline(always)]
    pub fn norm(self) -> R {
        self.dot(self).sqrt()
    }

    /// The matrix `self other^T`.
    #[inline(always)]
    pub fn outer(self, other: Self) -> Matrix<R> {
        Matrix([self * other[0], self * other[1], self * other[2]])
    }
}

impl<R: Real> Matrix<R> {
    /// `value` times the identity.
    #[inline(always)]
    pub fn diagonal(value: R) -> Self {
        let zero = R::splat(0.0);
        Self([
            Vector([value, zero, zero]),
            Vector([zero, value, zero]),
            Vector([zero, zero, value]),
        ])
    }

    /// The same matrix in every lane.
    #[inline(always)]
    pub fn splat(matrix: &Mat3) -> Self {
        let [a, b, c] = matrix.data.0;
        Self([Vector::splat(&a.into()), Vector::splat(&b.into()), Vector::splat(&c.into())])
    }

    /// The transpose.
    #[inline(always)]
    pub fn transpose(self) -> Self {
        let Self([a, b, c]) = self;
        Self([Vector([a[0], b[0], c[0]]), Vector([a[1], b[1], c[1]]), Vector([a[2], b[2], c[2]])])
    }

    /// The determinant.
    #[inline(always)]
    pub fn determinant(self) -> R {
        self[0].dot(self[1].cross(self[2]))
    }

    /// The determinant times the transpose of the inverse.
    #[inline(always)]
    pub fn cofactors(self) -> Self {
        Self([self[1].cross(self[2]), self[2].cross(self[0]), self[0].cross(self[1])])
    }

    /// The sum of the products of like entries.
    #[inline(always)]
    pub fn dot(self, other: Self) -> R {
        self[0].dot(other[0]) + self[1].dot(other[1]) + self[2].dot(other[2])
    }

    /// `self + a b^T`.
    #[inline(always)]
    pub fn plus_outer(self, a: Vector<R>, b: Vector<R>) -> Self {
        Self([a.mul_add(b[0], self[0]), a.mul_add(b[1], self[1]), a.mul_add(b[2], self[2])])
    }

    /// `self` plus `value` times the identity.
    #[inline(always)]
    pub fn plus_diagonal(mut self, value: R) -> Self {
        for i in 0..3 {
            self[i][i] = self[i][i] + value;
        }
        self
    }
}

impl<R: Real> Mul<Vector<R>> for Matrix<R> {
    type Output = Vector<R>;

    #[inline(always)]
    fn mul(self, v: Vector<R>) -> Vector<R> {
        self[2].mul_add(v[2], self[1].mul_add(v[1], self[0] * v[0]))
    }
}

impl<R: Real> Mul for Matrix<R> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self([self * other[0], self * other[1], self * other[2]])
    }
}

impl<R: Lanes> Vector<R> {
    /// The vector in one lane.
    #[inline(always)]
    pub fn lane(self, lane: usize) -> Vec3 {
        Vec3::new(self[0].lane(lane), self[1].lane(lane), self[2].lane(lane))
    }
}

impl<R: Lanes> Matrix<R> {
    /// The matrix in one lane.
    #[inline(always)]
    pub fn lane(self, lane: usize) -> Mat3 {
        [self[0].lane(lane).into(), self[1].lane(lane).into(), self[2].lane(lane).into()].into()
    }
}
