//! Refusing parameters that give a negative modulus at rest.

use mech_core::material::{Constants, Material};
use mech_core::{Error, Result};

/// The parameters of `M`, given that its moduli at rest are `[shear, bulk]` of them.
pub(super) fn parameters<M: Material, const K: usize>(
    constants: Constants,
    moduli: impl Fn([f64; K]) -> [f64; 2],
) -> Result<[f64; K]> {
    let parameters = std::array::from_fn(|i| constants.parameters[i]);
    let [shear, bulk] = moduli(parameters);
    if shear >= 0.0 && bulk >= 0.0 {
        return Ok(parameters);
    }
    let message = format!(
        "{} would have the shear modulus {shear} and the bulk modulus {bulk}, and be unstable at rest",
        M::NAME
    );
    Err(Error::input(message).help(format!("check {}", M::PARAMETERS.join(", "))))
}

/// The shear and bulk moduli of Lamé's parameters.
pub(super) fn from_lame([mu, lambda]: [f64; 2]) -> [f64; 2] {
    [mu, lambda + mu * 2.0 / 3.0]
}
