//! `MooneyRivlin`.
//!
//! See M. Mooney, "A theory of large elastic deformation", Journal of Applied Physics, 1940.

use mech_core::Result;
use mech_core::material::Constants;
use mech_core::simd::Real;

use super::isochoric::{Isochoric, Psi};

/// `W = c1 (I1' - 3) + c2 (I2' - 3) + k/2 (ln J)²`.
struct MooneyRivlin {
    c1: f64,
}

mech_core::register_material!(Isochoric<MooneyRivlin>);

impl Psi for MooneyRivlin {
    const NAME: &str = "MooneyRivlin";
    const PARAMETERS: &[&str] = &["c1", "c2", "k"];

    fn material(constants: Constants) -> Result<Isochoric<Self>> {
        let moduli = |[c1, c2, k]: [f64; 3]| [2.0 * (c1 + c2), k];
        let [c1, c2, k] = super::moduli::parameters::<Isochoric<Self>, 3>(constants, moduli)?;
        Ok(Isochoric { psi: Self { c1 }, c2, k })
    }

    #[inline(always)]
    fn at<R: Real>(&self, i1: R) -> [R; 3] {
        [(i1 - 3.0) * self.c1, R::splat(self.c1), R::splat(0.0)]
    }
}
