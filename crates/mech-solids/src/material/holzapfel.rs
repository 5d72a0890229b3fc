//! `HolzapfelGasserOgden`, for arteries and other tissue with collagen fibres.
//!
//! It follows Gasser, Ogden and Holzapfel, "Hyperelastic modelling of arterial layers with
//! distributed collagen fibre orientations", Journal of the Royal Society Interface, 2006.

use mech_core::material::{Constants, Elasticity, Material, Strain};
use mech_core::simd::{Real, Symmetric, Vector};
use mech_core::{Result, Vec3};

use super::{exp_minus_one, require};

/// `W = mu/2 (I1 - 3) + k1/(2 k2) sum(exp(k2 max(e, 0)²) - 1)`, over the families of fibres.
///
/// A family along `a` has the structure tensor `H = kappa I + (1 - 3 kappa) a a^T`, the strain
/// `e = H : (C - I)`, and the stress `2 k1 e exp(k2 e²) H`.
pub(super) struct HolzapfelGasserOgden {
    mu: f64,
    k1: f64,
    k2: f64,
    kappa: f64,
    directions: Vec<Vec3>,
}

impl HolzapfelGasserOgden {
    /// `H`, `max(e, 0)`, and where the fibres are slack.
    #[inline(always)]
    fn family<R: Real>(&self, number: usize, strain: &Strain<R>) -> (Symmetric<R>, R, R::Mask) {
        let a = match &strain.fibres {
            Some(fibres) => fibres[number],
            None => Vector::splat(&self.directions[number]),
        };
        let aligned = Symmetric::part_of(a.outer(a)) * R::splat(1.0 - 3.0 * self.kappa);
        let structure = aligned.plus_diagonal(R::splat(self.kappa));
        let (e, zero) = (structure.dot(strain.green()) * 2.0, R::splat(0.0));
        (structure, R::select(e.less(zero), zero, e), e.less(zero))
    }
}

impl Material for HolzapfelGasserOgden {
    const NAME: &str = "HolzapfelGasserOgden";
    const PARAMETERS: &[&str] = &["mu", "k1", "k2", "kappa"];

    fn new(constants: Constants) -> Result<Self> {
        let [mu, k1, k2, kappa] = [0, 1, 2, 3].map(|i| constants.parameters[i]);
        require(mu > 0.0, "mu", mu, "above 0, or the material is unstable at rest")?;
        require(k1 >= 0.0, "k1", k1, "at least 0")?;
        require(k2 > 0.0, "k2", k2, "above 0")?;
        require((0.0..=1.0 / 3.0).contains(&kappa), "kappa", kappa, "from 0 to 1/3")?;
        Ok(Self { mu, k1, k2, kappa, directions: constants.directions.to_vec() })
    }

    #[inline(always)]
    fn energy<R: Real>(&self, strain: &Strain<R>) -> R {
        let mut energy = (strain.i1() - 3.0) * (0.5 * self.mu);
        for number in 0..self.directions.len() {
            let e = self.family(number, strain).1;
            energy = energy + exp_minus_one(e * e * self.k2) * (0.5 * self.k1 / self.k2);
        }
        energy
    }

    #[inline(always)]
    fn stress<R: Real>(&self, strain: &Strain<R>) -> Symmetric<R> {
        self.tangent(strain).0
    }

    #[inline(always)]
    fn tangent<R: Real>(&self, strain: &Strain<R>) -> (Symmetric<R>, Elasticity<R>) {
        let (zero, mut stress) = (R::splat(0.0), Symmetric::diagonal(R::splat(self.mu)));
        let mut elasticity = Elasticity::isotropic(zero, zero);
        for number in 0..self.directions.len() {
            let (structure, e, is_slack) = self.family(number, strain);
            let exponent = e * e * self.k2;
            let modulus = R::select(is_slack, zero, exponent.exp() * (2.0 * self.k1));
            stress = structure.mul_add(modulus * e, stress);
            elasticity = elasticity.plus_square(modulus * (exponent * 4.0 + 2.0), structure);
        }
        (stress, elasticity)
    }
}
