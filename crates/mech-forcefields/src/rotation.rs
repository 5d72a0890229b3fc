//! Derivatives of rotation vectors.

use mech_core::math::turn_rate;
use mech_core::{Mat3, Vec3};

/// How the rotation vector `turn` follows a further small turn about the axes that it is given in.
pub(crate) fn log_slope(turn: &Vec3) -> Mat3 {
    Mat3::from_columns(&[Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| turn_rate(turn, &axis)))
}
