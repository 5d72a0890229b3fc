//! Materials that split the change of shape from the change of volume.

use mech_core::Result;
use mech_core::material::{Constants, Elasticity, Material, Strain};
use mech_core::simd::{Real, Symmetric};

/// `W = psi(I1') + c2 (I2' - 3) + k/2 (ln J)²`, with `I1' = J^(-2/3) I1` and `I2' = J^(-4/3) I2`.
pub(super) struct Isochoric<P> {
    pub(super) psi: P,
    pub(super) c2: f64,
    pub(super) k: f64,
}

/// What tells one such material from another.
pub(super) trait Psi: Send + Sync + Sized + 'static {
    const NAME: &str;
    const PARAMETERS: &[&str];

    fn material(constants: Constants) -> Result<Isochoric<Self>>;

    /// `psi` with its first and second derivative.
    fn at<R: Real>(&self, i1: R) -> [R; 3];
}

impl<P: Psi> Material for Isochoric<P> {
    const NAME: &str = P::NAME;
    const PARAMETERS: &[&str] = P::PARAMETERS;

    fn new(constants: Constants) -> Result<Self> {
        P::material(constants)
    }

    #[inline(always)]
    fn energy<R: Real>(&self, strain: &Strain<R>) -> R {
        let ln_j = strain.j.ln();
        let a = (ln_j * (-2.0 / 3.0)).exp();
        let shape = self.psi.at(a * strain.i1())[0] + (a * a * strain.i2() - 3.0) * self.c2;
        shape + ln_j * ln_j * (0.5 * self.k)
    }

    #[inline(always)]
    fn stress<R: Real>(&self, strain: &Strain<R>) -> Symmetric<R> {
        self.tangent(strain).0
    }

    #[inline(always)]
    fn tangent<R: Real>(&self, strain: &Strain<R>) -> (Symmetric<R>, Elasticity<R>) {
        let (ln_j, inverse) = (strain.j.ln(), strain.inverse());
        let a = (ln_j * (-2.0 / 3.0)).exp();
        let (i1, i2) = (a * strain.i1(), a * a * strain.i2());
        let [_, slope, curvature] = self.psi.at(i1);

        // S = s1 + s2 + p C^-1, where s1 and s2 come from I1 and I2 at a fixed J.
        let (w1, w2) = (slope * i1, i2 * self.c2);
        let weight2 = a * a * (2.0 * self.c2);
        let s1 = Symmetric::diagonal(a * slope * 2.0);
        let s2 = (-strain.c).plus_diagonal(strain.i1()) * weight2;
        let p = ln_j * self.k - (w1 + w2 * 2.0) * (2.0 / 3.0);

        let volumetric = (w1 + w2 * 4.0) * (4.0 / 9.0) + self.k;
        let elasticity = Elasticity::along(inverse, volumetric, -p)
            .plus_isotropic(weight2 * 2.0, -weight2)
            .plus_product((s1 + s2 + s2) * R::splat(-2.0 / 3.0), inverse)
            .plus_square(curvature * 4.0, (inverse * (i1 * (-1.0 / 3.0))).plus_diagonal(a));
        (inverse.mul_add(p, s1 + s2), elasticity)
    }
}
