//! `Ogden`.
//!
//! See R. W. Ogden, "Large deformation isotropic elasticity: on the correlation of theory and
//! experiment for incompressible rubberlike solids", Proceedings of the Royal Society A, 1972.

use mech_core::material::{Constants, Elasticity, Material, Strain};
use mech_core::simd::{Matrix, Real, Symmetric, Vector};
use mech_core::{Error, Result};

/// `W = mu/alpha² (sum(t_i) - 3) + k/2 (ln J)²`, with `t_i = (J^(-1/3) stretch_i)^alpha`.
///
/// The principal Kirchhoff stresses are `tau_i = mu/alpha (t_i - mean(t)) + k ln J`.
struct Ogden {
    mu: f64,
    alpha: f64,
    k: f64,
}

mech_core::register_material!(Ogden);

/// A strain in its principal axes.
struct Principal<R> {
    axes: Matrix<R>,
    /// The squares of the stretches.
    c: [R; 3],
    t: [R; 3],
    mean: R,
    ln_j: R,
}

impl Ogden {
    #[inline(always)]
    fn principal<R: Real>(&self, strain: &Strain<R>) -> Principal<R> {
        let ((c, axes), ln_j) = (strain.c.eigen(), strain.j.ln());
        let mut t = c;
        for t in &mut t {
            *t = (t.ln() * (self.alpha / 2.0) - ln_j * (self.alpha / 3.0)).exp();
        }
        Principal { axes, c, t, mean: (t[0] + t[1] + t[2]) * (1.0 / 3.0), ln_j }
    }
}

impl Material for Ogden {
    const NAME: &str = "Ogden";
    const PARAMETERS: &[&str] = &["mu", "alpha", "k"];

    fn new(constants: Constants) -> Result<Self> {
        let [mu, alpha, k] =
            super::moduli::parameters::<Self, 3>(constants, |[mu, _, k]| [mu / 2.0, k])?;
        if alpha == 0.0 {
            return Err(Error::input("Ogden's exponent alpha is 0").help("2 is neo-Hookean"));
        }
        Ok(Self { mu, alpha, k })
    }

    #[inline(always)]
    fn energy<R: Real>(&self, strain: &Strain<R>) -> R {
        let Principal { mean, ln_j, .. } = self.principal(strain);
        (mean - 1.0) * (3.0 * self.mu / self.alpha.powi(2)) + ln_j * ln_j * (0.5 * self.k)
    }

    #[inline(always)]
    fn stress<R: Real>(&self, strain: &Strain<R>) -> Symmetric<R> {
        self.tangent(strain).0
    }

    #[inline(always)]
    fn tangent<R: Real>(&self, strain: &Strain<R>) -> (Symmetric<R>, Elasticity<R>) {
        let Principal { axes, c, t, mean, ln_j } = self.principal(strain);
        let (inverse, modulus) = (strain.inverse(), self.mu / self.alpha);
        let power = self.alpha / 2.0 - 1.0;

        // S = sum(s_i n_i n_i^T) + p C^-1, where s_i is a multiple of c_i^power.
        let s = [t[0] / c[0] * modulus, t[1] / c[1] * modulus, t[2] / c[2] * modulus];
        let slopes = [s[0] / c[0] * power, s[1] / c[1] * power, s[2] / c[2] * power];
        let p = ln_j * self.k - mean * modulus;
        let mut shape = Symmetric::diagonal(R::splat(0.0));
        let mut elasticity = Elasticity::along(inverse, mean * (self.mu / 3.0) + self.k, -p);
        for i in 0..3 {
            let j = (i + 1) % 3;
            // Between nearly equal stretches, the mean slope is closer than the quotient.
            let apart = (c[i] * (1e-5 / (1.0 + power.abs()))).less((c[i] - c[j]).abs());
            let chord =
                R::select(apart, (s[i] - s[j]) / (c[i] - c[j]), (slopes[i] + slopes[j]) * 0.5);
            shape = dyad(axes[i], axes[i]).mul_add(s[i], shape);
            elasticity = elasticity
                .plus_square(slopes[i] * 2.0, dyad(axes[i], axes[i]))
                .plus_square(chord * 4.0, dyad(axes[i], axes[j]));
        }
        let coupling = shape * R::splat(-self.alpha / 3.0);
        (inverse.mul_add(p, shape), elasticity.plus_product(coupling, inverse))
    }
}

#[inline(always)]
fn dyad<R: Real>(a: Vector<R>, b: Vector<R>) -> Symmetric<R> {
    Symmetric::part_of(a.outer(b))
}
