//! `VerondaWestman`.
//!
//! See D. R. Veronda and R. A. Westmann, "Mechanical characterization of skin: finite
//! deformations", Journal of Biomechanics, 1970.

use mech_core::Result;
use mech_core::material::Constants;
use mech_core::simd::Real;

use super::isochoric::{Isochoric, Psi};

/// `W = c1 (exp(c2 (I1' - 3)) - 1) - c1 c2/2 (I2' - 3) + k/2 (ln J)²`, for skin and like tissue.
struct VerondaWestman {
    c1: f64,
    c2: f64,
}

mech_core::register_material!(Isochoric<VerondaWestman>);

impl Psi for VerondaWestman {
    const NAME: &str = "VerondaWestman";
    const PARAMETERS: &[&str] = &["c1", "c2", "k"];

    fn material(constants: Constants) -> Result<Isochoric<Self>> {
        let moduli = |[c1, c2, k]: [f64; 3]| [c1 * c2, k];
        let [c1, c2, k] = super::moduli::parameters::<Isochoric<Self>, 3>(constants, moduli)?;
        Ok(Isochoric { psi: Self { c1, c2 }, c2: -0.5 * c1 * c2, k })
    }

    #[inline(always)]
    fn at<R: Real>(&self, i1: R) -> [R; 3] {
        let growth = ((i1 - 3.0) * self.c2).exp() * self.c1;
        [growth - self.c1, growth * self.c2, growth * (self.c2 * self.c2)]
    }
}
