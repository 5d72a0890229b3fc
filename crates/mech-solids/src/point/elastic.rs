//! The energy of the change of shape, `W_iso`, with its derivatives by the Green strain.
//!
//! A material states `W` on `Cb = a C`, where `a = J^(-2/3)`, and gives its stress `Sb` and its
//! tangent `Db` there. With `t = Sb : Cb` and `u = Db : Cb + 2 Sb`, the chain rule gives
//!
//! ```text
//! S  = a Sb - t/3 C^-1
//! dS = a² Db dE - a/3 ((C^-1 : dE) u + (u : dE) C^-1) + (u : Cb)/9 (C^-1 : dE) C^-1 + 2t/3 C^-1 dE C^-1
//! ```
//!
//! See Holzapfel, "Nonlinear Solid Mechanics", Wiley, 2000, chapter 6.

use mech_core::material::{Elasticity, Law, Strain};
use mech_core::nalgebra::Matrix6;
use mech_core::simd::{Lanes, Symmetric, Vector};

use super::strain::{Stretch, doubled_shears};
use crate::material::Kinematics;

/// A cell's own fibres, if the material's do not serve.
pub(super) type Fibres<R> = Option<[Vector<R>; 2]>;

/// A material, and the strain that it is given.
pub(crate) struct Elastic {
    law: Law,
    pub(crate) kinematics: Kinematics,
    /// What a third party's energy is at rest, which is taken off.
    rest_energy: f64,
}

impl Elastic {
    pub(crate) fn new(law: Law, kinematics: Kinematics) -> Self {
        let rest_energy = law.energy(&Strain::from_parts(Symmetric::diagonal(1.0), 1.0));
        Self { law, kinematics, rest_energy }
    }

    /// The shear modulus at rest, averaged over all directions; `None` unless every shear is resisted.
    pub(crate) fn shear_modulus(&self) -> Option<f64> {
        let rest = Stretch { green: Symmetric::diagonal(0.0), dilation: 0.0 };
        let elasticity = self.tangent(&rest, &None).1;
        // Mandel's scaling of the shears makes the matrix's eigenvalues those of the tensor.
        let scale = |entry: usize| if entry < 3 { 1.0 } else { 2f64.sqrt() };
        let matrix = Matrix6::from_fn(|row, column| {
            let strain = std::array::from_fn(|entry| f64::from(entry == column) * scale(entry));
            elasticity.times(strain)[row] * scale(row)
        });
        // Five changes of shape have the stiffness `2 mu`. The change of volume has none, so lend it some.
        let modulus = matrix.trace() / 10.0;
        let volume = Matrix6::from_fn(|row, column| f64::from(row.max(column) < 3) * modulus);
        let margin = Matrix6::identity() * (1e-12 * modulus);
        (matrix + volume - margin).cholesky().filter(|_| modulus.is_finite()).map(|_| modulus)
    }

    /// The strain that the material is given, and `a`.
    #[inline(always)]
    fn strain<R: Lanes>(&self, stretch: &Stretch<R>, fibres: &Fibres<R>) -> (Strain<R>, R) {
        let a = match self.kinematics {
            Kinematics::Isochoric => (stretch.dilation + 1.0).powf(-2.0 / 3.0),
            _ => R::splat(1.0),
        };
        let mut strain = Strain::from_parts(stretch.c() * a, R::splat(1.0));
        strain.fibres = *fibres;
        (strain, a)
    }

    #[inline(never)]
    pub(super) fn energy<R: Lanes>(&self, stretch: &Stretch<R>, fibres: &Fibres<R>) -> R {
        R::vectorize(
            #[inline(always)]
            || self.law.energy(&self.strain(stretch, fibres).0) - self.rest_energy,
        )
    }

    #[inline(never)]
    pub(super) fn stress<R: Lanes>(
        &self,
        stretch: &Stretch<R>,
        fibres: &Fibres<R>,
    ) -> Symmetric<R> {
        R::vectorize(
            #[inline(always)]
            || {
                let (strain, a) = self.strain(stretch, fibres);
                let stress = self.law.stress(&strain);
                match self.kinematics {
                    Kinematics::Isochoric => project(stress, strain.c, a),
                    _ => stress,
                }
            },
        )
    }

    #[inline(never)]
    pub(super) fn tangent<R: Lanes>(
        &self,
        stretch: &Stretch<R>,
        fibres: &Fibres<R>,
    ) -> (Symmetric<R>, Elasticity<R>) {
        R::vectorize(
            #[inline(always)]
            || {
                let (strain, a) = self.strain(stretch, fibres);
                let (stress, elasticity) = self.law.tangent(&strain);
                if self.kinematics != Kinematics::Isochoric {
                    return (stress, elasticity);
                }
                let (cb, inverse) = (strain.c, strain.c.cofactors() * a);
                let u = elasticity.times(doubled_shears(cb)) + stress + stress;
                let of_volume = Elasticity::along(
                    inverse,
                    u.dot(cb) * (1.0 / 9.0),
                    stress.dot(cb) * (1.0 / 3.0),
                )
                .plus_product(u * (a * (-1.0 / 3.0)), inverse);
                (project(stress, cb, a), elasticity.mul_add(a * a, of_volume))
            },
        )
    }
}

/// `S` from `Sb`. The determinant of `Cb` is 1, so its cofactors are its inverse.
#[inline(always)]
fn project<R: Lanes>(stress: Symmetric<R>, cb: Symmetric<R>, a: R) -> Symmetric<R> {
    cb.cofactors().mul_add(stress.dot(cb) / -3.0, stress) * a
}
