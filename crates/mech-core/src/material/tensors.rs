//! What a material is given, and the tangent that it returns.

use crate::simd::{Dual, Matrix, Real, Symmetric};

/// The row and column of each entry of a [`Symmetric`].
const AXES: [[usize; 2]; 6] = [[0, 0], [1, 1], [2, 2], [1, 2], [0, 2], [0, 1]];

/// The deformation at a point, without its rotation.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Strain<R> {
    /// The right Cauchy-Green tensor `C = F^T F`.
    pub c: Symmetric<R>,
    /// The ratio of volumes `J = det F`, which is negative where the material is inverted.
    pub j: R,
}

impl<R: Real> Strain<R> {
    /// The strain of the deformation gradient `F`.
    #[inline(always)]
    pub fn new(gradient: Matrix<R>) -> Self {
        Self { c: Symmetric::gram(gradient), j: gradient.determinant() }
    }

    /// The Green strain `E = (C - I) / 2`.
    #[inline(always)]
    pub fn green(&self) -> Symmetric<R> {
        self.c.plus_diagonal(R::splat(-1.0)) * R::splat(0.5)
    }

    /// The first invariant, `tr C`.
    #[inline(always)]
    pub fn i1(&self) -> R {
        self.c.trace()
    }

    /// The second invariant, `((tr C)² - tr C²) / 2`.
    #[inline(always)]
    pub fn i2(&self) -> R {
        self.c.cofactors().trace()
    }

    /// The inverse of `C`.
    #[inline(always)]
    pub fn inverse(&self) -> Symmetric<R> {
        self.c.cofactors() * (self.j * self.j).recip()
    }

    /// The strain with its derivative by one entry of `E`, of which a shear counts twice.
    #[inline(always)]
    pub(super) fn varied(&self, entry: usize) -> Strain<Dual<R>> {
        let mut c = Symmetric([Dual::splat(0.0); 6]);
        for i in 0..6 {
            let slope = if i != entry {
                0.0
            } else if i < 3 {
                2.0
            } else {
                1.0
            };
            c[i] = Dual { value: self.c[i], slope: R::splat(slope) };
        }
        Strain { c, j: Dual { value: self.j, slope: self.c.cofactors()[entry] * self.j.recip() } }
    }
}

/// The derivative `dS/dE` of the stress by the Green strain, with all its symmetries.
#[derive(Clone, Copy, Debug)]
pub struct Elasticity<R>(pub(super) [R; 21]);

/// Runs a block with each `row <= column` below 6 as constants, so that the entries stay in registers.
macro_rules! each_entry {
    (|$row:ident, $column:ident| $body:block) => {
        each_entry!(@ $row $column $body 0 0 0 1 1 1 0 2 1 2 2 2 0 3 1 3 2 3 3 3 0 4 1 4 2 4 3 4 4 4 0 5 1 5 2 5 3 5 4 5 5 5)
    };
    (@ $row:ident $column:ident $body:block $($i:literal $j:literal)*) => {
        $({ let ($row, $column): (usize, usize) = ($i, $j); $body })*
    };
}

impl<R: Real> Elasticity<R> {
    /// Hooke's law with Lamé's parameters: `dS = lambda tr(dE) I + 2 mu dE`.
    #[inline(always)]
    pub fn isotropic(lambda: R, mu: R) -> Self {
        let mut sum = Self([R::splat(0.0); 21]);
        for i in 0..3 {
            *sum.entry_mut(i, i) = lambda + mu + mu;
            *sum.entry_mut(i, (i + 1) % 3) = lambda;
            *sum.entry_mut(i + 3, i + 3) = mu;
        }
        sum
    }

    /// Hooke's law in the metric `a`, usually `C^-1`: `dS = lambda (a : dE) a + 2 mu a dE a`.
    #[inline(always)]
    pub fn along(a: Symmetric<R>, lambda: R, mu: R) -> Self {
        Self([R::splat(0.0); 21]).plus_square(lambda, a).plus_sandwich(mu + mu, a)
    }

    /// Adds the law `dS = weight (a : dE) a`.
    #[inline(always)]
    pub fn plus_square(mut self, weight: R, a: Symmetric<R>) -> Self {
        let weighted = a * weight;
        each_entry!(|i, j| { *self.entry_mut(i, j) = weighted[i].mul_add(a[j], self.entry(i, j)) });
        self
    }

    /// Adds the law `dS = (b : dE) a + (a : dE) b`.
    #[inline(always)]
    pub fn plus_product(mut self, a: Symmetric<R>, b: Symmetric<R>) -> Self {
        each_entry!(|i, j| {
            *self.entry_mut(i, j) = a[i].mul_add(b[j], b[i].mul_add(a[j], self.entry(i, j)));
        });
        self
    }

    /// Adds the law `dS = weight a dE a`.
    #[inline(always)]
    pub fn plus_sandwich(mut self, weight: R, a: Symmetric<R>) -> Self {
        let (half, a) = ((a * (weight * 0.5)).matrix(), a.matrix());
        each_entry!(|row, column| {
            let ([i, j], [k, l]) = (AXES[row], AXES[column]);
            let sum = half[i][k].mul_add(a[j][l], self.entry(row, column));
            *self.entry_mut(row, column) = half[i][l].mul_add(a[j][k], sum);
        });
        self
    }

    /// The change of stress for a change of strain whose shear entries have been doubled.
    #[inline(always)]
    pub fn times(&self, strain: [R; 6]) -> Symmetric<R> {
        let mut stress = self.column(0) * strain[0];
        stress = self.column(2).mul_add(strain[2], self.column(1).mul_add(strain[1], stress));
        stress = self.column(4).mul_add(strain[4], self.column(3).mul_add(strain[3], stress));
        self.column(5).mul_add(strain[5], stress)
    }

    #[inline(always)]
    fn column(&self, j: usize) -> Symmetric<R> {
        let [a, b, c] = [self.entry(0, j), self.entry(1, j), self.entry(2, j)];
        Symmetric([a, b, c, self.entry(3, j), self.entry(4, j), self.entry(5, j)])
    }

    #[inline(always)]
    fn entry(&self, row: usize, column: usize) -> R {
        self.0[index(row, column)]
    }

    #[inline(always)]
    pub(super) fn entry_mut(&mut self, row: usize, column: usize) -> &mut R {
        &mut self.0[index(row, column)]
    }
}

#[inline(always)]
const fn index(i: usize, j: usize) -> usize {
    if i <= j { j * (j + 1) / 2 + i } else { i * (i + 1) / 2 + j }
}
