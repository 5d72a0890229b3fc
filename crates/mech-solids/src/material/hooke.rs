//! `Hooke` and `StVenantKirchhoff`, which differ only in the strain that they are given.

use mech_core::Result;
use mech_core::material::{Constants, Elasticity, Material, Strain};
use mech_core::simd::{Real, Symmetric};

use super::require;

/// `W = mu dev E : dev E`, so `S = 2 mu dev E`.
pub(super) struct Hooke {
    mu: f64,
}

/// The inverse of the bulk modulus, given `E` and `nu`.
pub(crate) fn compliance(parameters: &[f64]) -> f64 {
    3.0 * (1.0 - 2.0 * parameters[1]) / parameters[0]
}

#[inline(always)]
fn deviator<R: Real>(strain: &Strain<R>) -> Symmetric<R> {
    let green = strain.green();
    green.plus_diagonal(green.trace() * (-1.0 / 3.0))
}

impl Material for Hooke {
    const NAME: &str = "Hooke";
    const PARAMETERS: &[&str] = &["E", "nu"];

    fn new(constants: Constants) -> Result<Self> {
        let [young, nu] = [constants.parameters[0], constants.parameters[1]];
        let stable = "above -1 and at most 0.5, or the material is unstable at rest";
        require(nu > -1.0 && nu <= 0.5, "nu", nu, stable)?;
        Ok(Self { mu: young / (2.0 + 2.0 * nu) })
    }

    #[inline(always)]
    fn energy<R: Real>(&self, strain: &Strain<R>) -> R {
        deviator(strain).dot(deviator(strain)) * self.mu
    }

    #[inline(always)]
    fn stress<R: Real>(&self, strain: &Strain<R>) -> Symmetric<R> {
        deviator(strain) * R::splat(2.0 * self.mu)
    }

    #[inline(always)]
    fn tangent<R: Real>(&self, strain: &Strain<R>) -> (Symmetric<R>, Elasticity<R>) {
        let mu = R::splat(self.mu);
        (self.stress(strain), Elasticity::isotropic(mu * (-2.0 / 3.0), mu))
    }
}
