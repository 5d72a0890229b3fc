//! `StableNeoHookean`.
//!
//! See B. Smith, F. de Goes and T. Kim, "Stable neo-Hookean flesh simulation", ACM Transactions
//! on Graphics, 2018.

use mech_core::Result;
use mech_core::material::{Constants, Elasticity, Material, Strain};
use mech_core::simd::{Real, Symmetric};

/// `W = mu/2 (I1 - 3) - mu (J - 1) + (lambda + mu)/2 (J - 1)²`, `S = mu I + J dW/dJ C^-1`.
///
/// It has no logarithm, so an inverted element finds its way back.
struct StableNeoHookean {
    mu: f64,
    lambda: f64,
}

mech_core::register_material!(StableNeoHookean);

impl Material for StableNeoHookean {
    const NAME: &str = "StableNeoHookean";
    const PARAMETERS: &[&str] = &["mu", "lambda"];
    const TAKES_INVERSION: bool = true;

    fn new(constants: Constants) -> Result<Self> {
        let [mu, lambda] =
            super::moduli::parameters::<Self, 2>(constants, super::moduli::from_lame)?;
        Ok(Self { mu, lambda })
    }

    #[inline(always)]
    fn energy<R: Real>(&self, strain: &Strain<R>) -> R {
        let swell = strain.j - 1.0;
        (strain.green().trace() - swell) * self.mu + swell * swell * (0.5 * (self.lambda + self.mu))
    }

    #[inline(always)]
    fn stress<R: Real>(&self, strain: &Strain<R>) -> Symmetric<R> {
        self.tangent(strain).0
    }

    #[inline(always)]
    fn tangent<R: Real>(&self, strain: &Strain<R>) -> (Symmetric<R>, Elasticity<R>) {
        let (inverse, j, stiffness) = (strain.inverse(), strain.j, self.lambda + self.mu);
        let p = j * ((j - 1.0) * stiffness - self.mu);
        let stress = (inverse * p).plus_diagonal(R::splat(self.mu));
        (stress, Elasticity::along(inverse, p + j * j * stiffness, -p))
    }
}
