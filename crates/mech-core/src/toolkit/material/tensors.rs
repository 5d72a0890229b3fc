//! What a material is given, and the tangent that it returns.

use crate::simd::{Dual, Matrix, Real, Symmetric, Vector};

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
    /// Unit directions at rest that stand in for the material's own, where each cell has its own fibres.
    #[doc(hidden)]
    pub fibres: Option<[Vector<R>; 2]>,
}

impl<R: Real> Strain<R> {
    /// The strain of the deformation gradient `F`.
    #[inline(always)]
    pub fn new(gradient: Matrix<R>) -> Self {
        Self::from_parts(Symmetric::gram(gradient), gradient.determinant())
    }

    /// The strain with this `C` and this `J`, whose square is the determinant of `C`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn from_parts(c: Symmetric<R>, j: R) -> Self {
        Self { c, j, fibres: None }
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
        let j = Dual { value: self.j, slope: self.c.cofactors()[entry] * self.j.recip() };
        let mut varied = Strain::from_parts(c, j);
        if let Some([first, second]) = self.fibres {
            varied.fibres = Some([constant(first), constant(second)]);
        }
        varied
    }
}

#[inline(always)]
fn constant<R: Real>(Vector([x, y, z]): Vector<R>) -> Vector<Dual<R>> {
    let slope = R::splat(0.0);
    Vector([Dual { value: x, slope }, Dual { value: y, slope }, Dual { value: z, slope }])
}

/// The derivative `dS/dE` of the stress by the Green strain, with all its symmetries.
#[derive(Clone, Copy, Debug)]
pub struct Elasticity<R>(Form<R>);

#[derive(Clone, Copy, Debug)]
enum Form<R> {
    /// A metric and Lamé's parameters.
    Along(Symmetric<R>, [R; 2]),
    /// The upper triangle of the 6x6 matrix, column after column.
    Full([R; 21]),
}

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
        Self::along(Symmetric::diagonal(R::splat(1.0)), lambda, mu)
    }

    /// Hooke's law in the metric `a`, usually `C^-1`: `dS = lambda (a : dE) a + 2 mu a dE a`.
    ///
    /// Elements are fastest with a tangent of this form.
    #[inline(always)]
    pub fn along(a: Symmetric<R>, lambda: R, mu: R) -> Self {
        Self(Form::Along(a, [lambda, mu]))
    }

    /// The metric and `[lambda, mu]`, if it was made by [`along`](Self::along) alone.
    #[inline(always)]
    pub fn as_along(&self) -> Option<(Symmetric<R>, [R; 2])> {
        if let Form::Along(a, lame) = self.0 { Some((a, lame)) } else { None }
    }

    /// Adds the law `dS = weight (a : dE) a`.
    #[inline(always)]
    pub fn plus_square(self, weight: R, a: Symmetric<R>) -> Self {
        let (mut sum, weighted) = (self.entries(), a * weight);
        each_entry!(|i, j| { sum[index(i, j)] = weighted[i].mul_add(a[j], sum[index(i, j)]) });
        Self::full(sum)
    }

    /// Adds the law `dS = (b : dE) a + (a : dE) b`.
    #[inline(always)]
    pub fn plus_product(self, a: Symmetric<R>, b: Symmetric<R>) -> Self {
        let mut sum = self.entries();
        each_entry!(|i, j| {
            sum[index(i, j)] = a[i].mul_add(b[j], b[i].mul_add(a[j], sum[index(i, j)]));
        });
        Self::full(sum)
    }

    /// Adds Hooke's law with Lamé's parameters.
    #[inline(always)]
    pub fn plus_isotropic(self, lambda: R, mu: R) -> Self {
        let mut sum = self.entries();
        each_entry!(|i, j| {
            let shear = if j < 3 { lambda + mu + mu } else { mu };
            if i == j || j < 3 {
                sum[index(i, j)] = sum[index(i, j)] + if i == j { shear } else { lambda };
            }
        });
        Self::full(sum)
    }

    /// `self * factor + term`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn mul_add(self, factor: R, term: Self) -> Self {
        let (own, mut sum) = (self.entries(), term.entries());
        for i in 0..21 {
            sum[i] = own[i].mul_add(factor, sum[i]);
        }
        Self::full(sum)
    }

    /// The change of stress for a change of strain whose shear entries have been doubled.
    #[inline(always)]
    pub fn times(&self, strain: [R; 6]) -> Symmetric<R> {
        match &self.0 {
            Form::Along(a, [lambda, mu]) => {
                let [xx, yy, zz, yz, xz, xy] = strain;
                let strain = Symmetric([xx, yy, zz, yz * 0.5, xz * 0.5, xy * 0.5]);
                let Matrix([x, y, z]) = a.matrix() * strain.matrix() * a.matrix();
                let sandwich = Symmetric([x[0], y[1], z[2], y[2], x[2], x[1]]);
                a.mul_add(a.dot(strain) * *lambda, sandwich * (*mu + *mu))
            }
            Form::Full(entries) => {
                let mut stress = Symmetric::diagonal(R::splat(0.0));
                each_entry!(|i, j| {
                    stress[i] = entries[index(i, j)].mul_add(strain[j], stress[i]);
                    if i != j {
                        stress[j] = entries[index(i, j)].mul_add(strain[i], stress[j]);
                    }
                });
                stress
            }
        }
    }

    #[inline(always)]
    pub(super) fn full(entries: [R; 21]) -> Self {
        Self(Form::Full(entries))
    }

    #[inline(always)]
    fn entries(self) -> [R; 21] {
        match self.0 {
            Form::Full(entries) => entries,
            Form::Along(a, [lambda, mu]) => {
                let (mut entries, shear, m) = ([mu; 21], (a * mu).matrix(), a.matrix());
                each_entry!(|row, column| {
                    let ([i, j], [k, l]) = (AXES[row], AXES[column]);
                    let sum = shear[i][k].mul_add(m[j][l], a[row] * lambda * a[column]);
                    entries[index(row, column)] = shear[i][l].mul_add(m[j][k], sum);
                });
                entries
            }
        }
    }
}

/// Where the entry with `row <= column` is kept.
#[inline(always)]
pub(super) const fn index(row: usize, column: usize) -> usize {
    column * (column + 1) / 2 + row
}
