//! `Guccione`, for the passive muscle of the heart.
//!
//! It follows Guccione, McCulloch and Waldman, "Passive material properties of intact ventricular
//! myocardium determined from a cylindrical model", Journal of Biomechanical Engineering, 1991.

use mech_core::material::{Constants, Elasticity, Material, Strain};
use mech_core::simd::{Real, Symmetric, Vector};
use mech_core::{Result, Vec3};

use super::exp_minus_one;

/// `W = C/2 (exp Q - 1)`, where `Q = bf E11² + bt (E22² + E33² + 2 E23²) + 2 bfs (E12² + E13²)`.
///
/// With `A = a a^T` for the fibre along axis 1, `Q = L : E` and `S = C exp(Q) L`, where
/// `L = bt E + (bfs - bt) (E A + A E) + (bf + bt - 2 bfs) (A : E) A`.
pub(super) struct Guccione {
    c: f64,
    /// The weights of the three terms of `L`.
    weights: [f64; 3],
    direction: Vec3,
}

impl Guccione {
    /// `A`, `L` and `Q`.
    #[inline(always)]
    fn parts<R: Real>(&self, strain: &Strain<R>) -> (Symmetric<R>, Symmetric<R>, R) {
        let a = match &strain.fibres {
            Some([first, _]) => *first,
            None => Vector::splat(&self.direction),
        };
        let ([all, across, along], green) = (self.weights, strain.green());
        let (fibre, pull) = (Symmetric::part_of(a.outer(a)), green.matrix() * a);
        let shear = Symmetric::part_of(pull.outer(a)) * R::splat(2.0 * across);
        let l = green.mul_add(R::splat(all), fibre.mul_add(pull.dot(a) * along, shear));
        (fibre, l, l.dot(green))
    }
}

impl Material for Guccione {
    const NAME: &str = "Guccione";
    const PARAMETERS: &[&str] = &["C", "bf", "bt", "bfs"];

    fn new(constants: Constants) -> Result<Self> {
        let [c, bf, bt, bfs] = [0, 1, 2, 3].map(|i| constants.parameters[i]);
        let direction = constants.directions.first().copied().unwrap_or_else(Vec3::x);
        Ok(Self { c, weights: [bt, bfs - bt, bf + bt - 2.0 * bfs], direction })
    }

    #[inline(always)]
    fn energy<R: Real>(&self, strain: &Strain<R>) -> R {
        exp_minus_one(self.parts(strain).2) * (0.5 * self.c)
    }

    #[inline(always)]
    fn stress<R: Real>(&self, strain: &Strain<R>) -> Symmetric<R> {
        self.tangent(strain).0
    }

    #[inline(always)]
    fn tangent<R: Real>(&self, strain: &Strain<R>) -> (Symmetric<R>, Elasticity<R>) {
        let ([all, across, along], (fibre, l, q)) = (self.weights, self.parts(strain));
        let (zero, modulus) = (R::splat(0.0), q.exp() * self.c);
        // dE A + A dE = (I + A) dE (I + A) - dE - (A : dE) A.
        let metric = fibre.plus_diagonal(R::splat(1.0));
        let elasticity = Elasticity::along(metric, zero, modulus * (0.5 * across))
            .plus_isotropic(zero, modulus * (0.5 * (all - across)))
            .plus_square(modulus * (along - across), fibre)
            .plus_square(modulus * 2.0, l);
        (l * modulus, elasticity)
    }
}
