//! Isotropic rubbers whose energies are functions of `x = tr C - 3` and of the second invariant.

use mech_core::Result;
use mech_core::material::{Constants, Elasticity, Material, Strain};
use mech_core::simd::{Real, Symmetric};

use super::require;

/// Implements a material from `at(x)`, which gives `[W, W', W'']`: `S = 2 W' I`, `dS = 4 W'' tr(dE) I`.
macro_rules! by_first_invariant {
    ($material:ident, $parameters:expr) => {
        impl Material for $material {
            const NAME: &str = stringify!($material);
            const PARAMETERS: &[&str] = &$parameters;

            fn new(constants: Constants) -> Result<Self> {
                Self::from_parameters(constants.parameters)
            }

            #[inline(always)]
            fn energy<R: Real>(&self, strain: &Strain<R>) -> R {
                self.at(strain.i1() - 3.0)[0]
            }

            #[inline(always)]
            fn stress<R: Real>(&self, strain: &Strain<R>) -> Symmetric<R> {
                self.tangent(strain).0
            }

            #[inline(always)]
            fn tangent<R: Real>(&self, strain: &Strain<R>) -> (Symmetric<R>, Elasticity<R>) {
                let [_, slope, curvature] = self.at(strain.i1() - 3.0);
                let elasticity = Elasticity::isotropic(curvature * 4.0, R::splat(0.0));
                (Symmetric::diagonal(slope * 2.0), elasticity)
            }
        }
    };
}

/// `W = mu x / 2`.
pub(super) struct NeoHookean {
    mu: f64,
}

by_first_invariant!(NeoHookean, ["mu"]);

impl NeoHookean {
    fn from_parameters(parameters: &[f64]) -> Result<Self> {
        Ok(Self { mu: parameters[0] })
    }

    #[inline(always)]
    fn at<R: Real>(&self, x: R) -> [R; 3] {
        [x * (0.5 * self.mu), R::splat(0.5 * self.mu), R::splat(0.0)]
    }
}

/// `W = C1 x + C2 x² + C3 x³`.
pub(super) struct Yeoh([f64; 3]);

by_first_invariant!(Yeoh, ["C1", "C2", "C3"]);

impl Yeoh {
    fn from_parameters(parameters: &[f64]) -> Result<Self> {
        Ok(Self([0, 1, 2].map(|i| parameters[i])))
    }

    #[inline(always)]
    fn at<R: Real>(&self, x: R) -> [R; 3] {
        let [c1, c2, c3] = self.0;
        let slope = x.polynomial([c1, 2.0 * c2, 3.0 * c3]);
        [x * x.polynomial(self.0), slope, x.polynomial([2.0 * c2, 6.0 * c3])]
    }
}

/// `W = -mu Jm/2 ln(1 - x/Jm)`. At `x = Jm` the chains are taut, and beyond it there is no value.
pub(super) struct Gent {
    mu: f64,
    limit: f64,
}

by_first_invariant!(Gent, ["mu", "Jm"]);

impl Gent {
    fn from_parameters(parameters: &[f64]) -> Result<Self> {
        let [mu, limit] = [parameters[0], parameters[1]];
        require(limit > 0.0, "Jm", limit, "above 0").map(|()| Self { mu, limit })
    }

    #[inline(always)]
    fn at<R: Real>(&self, x: R) -> [R; 3] {
        let slack = x * (-1.0 / self.limit) + 1.0;
        let slack = R::select(R::splat(0.0).less(slack), slack, R::splat(f64::NAN));
        let slope = slack.recip() * (0.5 * self.mu);
        [slack.ln() * (-0.5 * self.mu * self.limit), slope, slope / (slack * self.limit)]
    }
}

/// `W = C10 x + C01 (I2 - 3)`, so `S = 2 C10 I + 2 C01 (I1 I - C)`.
pub(super) struct MooneyRivlin {
    c10: f64,
    c01: f64,
}

impl Material for MooneyRivlin {
    const NAME: &str = "MooneyRivlin";
    const PARAMETERS: &[&str] = &["C10", "C01"];

    fn new(constants: Constants) -> Result<Self> {
        Ok(Self { c10: constants.parameters[0], c01: constants.parameters[1] })
    }

    #[inline(always)]
    fn energy<R: Real>(&self, strain: &Strain<R>) -> R {
        (strain.i1() - 3.0) * self.c10 + (strain.i2() - 3.0) * self.c01
    }

    #[inline(always)]
    fn stress<R: Real>(&self, strain: &Strain<R>) -> Symmetric<R> {
        let second = (-strain.c).plus_diagonal(strain.i1()) * R::splat(2.0 * self.c01);
        second.plus_diagonal(R::splat(2.0 * self.c10))
    }

    #[inline(always)]
    fn tangent<R: Real>(&self, strain: &Strain<R>) -> (Symmetric<R>, Elasticity<R>) {
        let c01 = R::splat(self.c01);
        (self.stress(strain), Elasticity::isotropic(c01 * 4.0, c01 * -2.0))
    }
}
