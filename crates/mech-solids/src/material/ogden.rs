//! `Ogden`, with Abaqus's constants.

use mech_core::Result;
use mech_core::material::{Constants, Elasticity, Material, Strain};
use mech_core::simd::{Real, Symmetric};

use super::require;

/// `W = sum(2 mu/alpha² (sum(c_i^(alpha/2)) - 3))`, where `c_i` are the eigenvalues of `C`.
///
/// Along the eigenvectors `n_i` the stresses are `s_i = sum(2 mu/alpha c_i^(alpha/2 - 1))`. A shear
/// between two of them meets the stiffness `(s_i - s_j) / (c_i - c_j)`, whose limit is `ds/dc`.
pub(super) struct Ogden {
    /// `mu` and `alpha`.
    terms: Vec<[f64; 2]>,
    /// The relative gap between eigenvalues below which the limit stands in for the quotient.
    least_gap: f64,
}

/// Gives the second and the third term no stiffness if the scene names neither of their parameters.
pub(super) fn fill_absent_terms(parameters: &mut [Option<f64>]) {
    for term in parameters.chunks_mut(2).skip(1).filter(|term| **term == [None; 2]) {
        term.copy_from_slice(&[Some(0.0), Some(2.0)]);
    }
}

impl Ogden {
    /// The share of `W` that one eigenvalue has, its stress `s`, and `ds/dc`.
    #[inline(always)]
    fn principal<R: Real>(&self, c: R) -> [R; 3] {
        let ([mut energy, mut stress, mut slope], logarithm) = ([R::splat(0.0); 3], c.ln());
        for &[mu, alpha] in &self.terms {
            let (power, modulus) = ((logarithm * (0.5 * alpha)).exp(), 2.0 * mu / alpha);
            energy = energy + (power - 1.0) * (modulus / alpha);
            stress = stress + power * modulus;
            slope = slope + power * (modulus * (0.5 * alpha - 1.0));
        }
        let inverse = c.recip();
        [energy, stress * inverse, slope * inverse * inverse]
    }

    /// The same for each eigenvalue.
    #[inline(always)]
    fn all<R: Real>(&self, c: [R; 3]) -> [[R; 3]; 3] {
        let mut all = [c; 3];
        for i in 0..3 {
            all[i] = self.principal(c[i]);
        }
        all
    }
}

impl Material for Ogden {
    const NAME: &str = "Ogden";
    const PARAMETERS: &[&str] = &["mu1", "alpha1", "mu2", "alpha2", "mu3", "alpha3"];

    fn new(constants: Constants) -> Result<Self> {
        let mut terms = constants.parameters.as_chunks::<2>().0.to_vec();
        for (&[mu, alpha], names) in terms.iter().zip(Self::PARAMETERS.chunks(2)) {
            require(
                alpha != 0.0 || mu == 0.0,
                names[1],
                alpha,
                "another number; 2 is neo-Hookean",
            )?;
        }
        terms.retain(|&[mu, _]| mu != 0.0);
        // The quotient loses `eps / gap` to rounding, and the mean slope is off by `gap²`. The two
        // meet near the cube root of `eps`.
        let steepest = terms.iter().map(|[_, alpha]| 0.5 * alpha.abs()).fold(1.0, f64::max);
        Ok(Self { terms, least_gap: 1e-5 / steepest })
    }

    #[inline(always)]
    fn energy<R: Real>(&self, strain: &Strain<R>) -> R {
        let [a, b, c] = self.all(strain.c.eigen().0);
        a[0] + b[0] + c[0]
    }

    #[inline(always)]
    fn stress<R: Real>(&self, strain: &Strain<R>) -> Symmetric<R> {
        self.tangent(strain).0
    }

    #[inline(always)]
    fn tangent<R: Real>(&self, strain: &Strain<R>) -> (Symmetric<R>, Elasticity<R>) {
        let (zero, (c, axes)) = (R::splat(0.0), strain.c.eigen());
        let principal = self.all(c);
        let mut stress = Symmetric::diagonal(zero);
        let mut elasticity = Elasticity::isotropic(zero, zero);
        for i in 0..3 {
            let j = (i + 1) % 3;
            let ([_, s, slope], [_, other_s, other_slope]) = (principal[i], principal[j]);
            let are_apart = (c[i] * self.least_gap).less((c[i] - c[j]).abs());
            let shear =
                R::select(are_apart, (s - other_s) / (c[i] - c[j]), (slope + other_slope) * 0.5);
            let along = Symmetric::part_of(axes[i].outer(axes[i]));
            let across = Symmetric::part_of(axes[i].outer(axes[j]));
            stress = along.mul_add(s, stress);
            elasticity =
                elasticity.plus_square(slope * 2.0, along).plus_square(shear * 4.0, across);
        }
        (stress, elasticity)
    }
}
