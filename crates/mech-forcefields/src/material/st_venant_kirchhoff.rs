//! `StVenantKirchhoff`.

use mech_core::Result;
use mech_core::material::{Constants, Elasticity, Material, Strain};
use mech_core::simd::{Real, Symmetric};

/// Hooke's law in the Green strain: `W = lambda/2 (tr E)² + mu E:E`, `S = lambda tr E I + 2 mu E`.
///
/// It softens under strong compression, and does not resist inversion.
struct StVenantKirchhoff {
    mu: f64,
    lambda: f64,
}

mech_core::register_material!(StVenantKirchhoff);

impl Material for StVenantKirchhoff {
    const NAME: &str = "StVenantKirchhoff";
    const PARAMETERS: &[&str] = &["mu", "lambda"];
    const TAKES_INVERSION: bool = true;

    fn new(constants: Constants) -> Result<Self> {
        let [mu, lambda] =
            super::moduli::parameters::<Self, 2>(constants, super::moduli::from_lame)?;
        Ok(Self { mu, lambda })
    }

    #[inline(always)]
    fn energy<R: Real>(&self, strain: &Strain<R>) -> R {
        self.stress(strain).dot(strain.green()) * 0.5
    }

    #[inline(always)]
    fn stress<R: Real>(&self, strain: &Strain<R>) -> Symmetric<R> {
        let e = strain.green();
        (e * R::splat(2.0 * self.mu)).plus_diagonal(e.trace() * self.lambda)
    }

    #[inline(always)]
    fn tangent<R: Real>(&self, strain: &Strain<R>) -> (Symmetric<R>, Elasticity<R>) {
        (self.stress(strain), Elasticity::isotropic(R::splat(self.lambda), R::splat(self.mu)))
    }
}
