//! `ArrudaBoyce`.
//!
//! See E. M. Arruda and M. C. Boyce, "A three-dimensional constitutive model for the large stretch
//! behavior of rubber elastic materials", Journal of the Mechanics and Physics of Solids, 1993.

use mech_core::Result;
use mech_core::material::Constants;
use mech_core::simd::Real;

use super::isochoric::{Isochoric, Psi};

/// The eight-chain model of rubber: `W = mu sum(a_n N^(1-n) (I1'^n - 3^n)) + k/2 (ln J)²`.
struct ArrudaBoyce {
    /// The factors of the powers of `I1'`, from the zeroth on.
    series: [f64; 6],
}

/// `a_1` to `a_5`, from the series of the inverse Langevin function.
const LANGEVIN: [f64; 5] = [0.5, 1.0 / 20.0, 11.0 / 1050.0, 19.0 / 7000.0, 519.0 / 673_750.0];
/// `N`, the links of a chain, which SOFA fixes.
const LINKS: f64 = 8.0;

mech_core::register_material!(Isochoric<ArrudaBoyce>);

impl Psi for ArrudaBoyce {
    const NAME: &str = "ArrudaBoyce";
    const PARAMETERS: &[&str] = &["mu", "k"];

    fn material(constants: Constants) -> Result<Isochoric<Self>> {
        let [mu, k] = super::moduli::parameters::<Isochoric<Self>, 2>(constants, |moduli| moduli)?;
        let mut series = [0.0; 6];
        for n in 1..6 {
            series[n] = mu * LANGEVIN[n - 1] / LINKS.powi(n as i32 - 1);
        }
        series[0] = -3.0.polynomial(series);
        Ok(Isochoric { psi: Self { series }, c2: 0.0, k })
    }

    #[inline(always)]
    fn at<R: Real>(&self, i1: R) -> [R; 3] {
        let [_, a, b, c, d, e] = self.series;
        [
            i1.polynomial(self.series),
            i1.polynomial([a, 2.0 * b, 3.0 * c, 4.0 * d, 5.0 * e]),
            i1.polynomial([2.0 * b, 6.0 * c, 12.0 * d, 20.0 * e]),
        ]
    }
}
