//! `NeoHookean`.

use mech_core::Result;
use mech_core::material::{Constants, Elasticity, Material, Strain};
use mech_core::simd::{Real, Symmetric};

/// `W = mu/2 (I1 - 3) - mu ln J + lambda/2 (ln J)²`, `S = mu I + p C^-1` with `p = lambda ln J - mu`.
struct NeoHookean {
    mu: f64,
    lambda: f64,
}

mech_core::register_material!(NeoHookean);

impl Material for NeoHookean {
    const NAME: &str = "NeoHookean";
    const PARAMETERS: &[&str] = &["mu", "lambda"];

    fn new(constants: Constants) -> Result<Self> {
        let [mu, lambda] =
            super::moduli::parameters::<Self, 2>(constants, super::moduli::from_lame)?;
        Ok(Self { mu, lambda })
    }

    #[inline(always)]
    fn energy<R: Real>(&self, strain: &Strain<R>) -> R {
        let ln_j = strain.j.ln();
        (strain.green().trace() - ln_j) * self.mu + ln_j * ln_j * (0.5 * self.lambda)
    }

    #[inline(always)]
    fn stress<R: Real>(&self, strain: &Strain<R>) -> Symmetric<R> {
        self.tangent(strain).0
    }

    #[inline(always)]
    fn tangent<R: Real>(&self, strain: &Strain<R>) -> (Symmetric<R>, Elasticity<R>) {
        let (inverse, p) = (strain.inverse(), strain.j.ln() * self.lambda - self.mu);
        let stress = (inverse * p).plus_diagonal(R::splat(self.mu));
        (stress, Elasticity::along(inverse, R::splat(self.lambda), -p))
    }
}
