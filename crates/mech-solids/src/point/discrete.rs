//! The mean response over a step, whose work is exactly the change of the potential.
//!
//! The stress is averaged along the straight path between the two Green strains, so a rotation
//! strains nothing and angular momentum is kept. What the quadrature misses of the work is put back
//! along the change of strain, as in Gonzalez, "Exact energy and momentum conserving algorithms for
//! general models in nonlinear elasticity", Computer Methods in Applied Mechanics and Engineering, 2000.
//!
//! An incompressible material meets its constraint at the end of the step, and the step's mean
//! pressure is the unknown. A mean of two ends would leave those free to swing about it.

use mech_core::simd::{Lanes, Symmetric};

use super::medium::{Moment, Response, Site};
use super::strain::{Failure, Point, Stretch};

/// The three-point Gauss rule on a step: fractions, and their weights.
const GAUSS: [[f64; 2]; 3] = [
    [0.112_701_665_379_258_3, 5.0 / 18.0],
    [0.5, 4.0 / 9.0],
    [0.887_298_334_620_741_7, 5.0 / 18.0],
];
/// A bound on the rounding of an energy, relative to the moduli and stresses in it. Missing work below
/// it is left alone, because dividing it by a tiny change of strain would only add noise.
const ROUNDING: f64 = 256.0 * f64::EPSILON;
/// Keeps that division finite. Below this square of a change of strain the rule is exact anyway.
const LEAST_SQUARE: f64 = 1e-14;

/// `moment` is that of the end.
#[inline(never)]
pub(crate) fn mean_response<R: Lanes>(
    moment: &Moment,
    [start, end]: [&Point<R>; 2],
    site: &Site<R>,
) -> Result<Response<R>, Failure> {
    R::vectorize(
        #[inline(always)]
        || {
            let (medium, kinematics, zero) = (moment.medium, moment.kinematics(), R::splat(0.0));
            let (from, to) = (start.stretch(kinematics)?, end.stretch(kinematics)?);
            let (middle, change) = (moment.middle(start, end), to.green - from.green);
            let mut stress = Symmetric::diagonal(zero);
            for [fraction, weight] in GAUSS {
                let at = Stretch::of(change.mul_add(R::splat(fraction), from.green), kinematics);
                let elastic = medium.elastic.stress(&at, site.fibres);
                let whole = at.dilation_slope(kinematics).mul_add(middle.pressure, elastic);
                stress = whole.mul_add(R::splat(weight), stress);
            }

            let before = medium.elastic.energy(&from, site.fibres);
            let after = medium.elastic.energy(&to, site.fibres);
            let rise = after - before + middle.pressure * (to.dilation - from.dilation);
            let missing = rise - stress.dot(change);
            Failure::unless_finite(missing)?;
            let noise =
                (before.abs() + after.abs() + middle.pressure.abs() + medium.shear) * ROUNDING;
            let beyond = missing - R::select(missing.less(zero), -noise, noise);
            let missing = R::select(missing.abs().less(noise), zero, beyond);
            let square = change.dot(change);
            let least = R::splat(LEAST_SQUARE);
            stress = change.mul_add(missing / R::select(square.less(least), least, square), stress);

            if !moment.step.is_elastic() {
                let elastic = medium.elastic.stress(&to, site.fibres);
                stress = stress - moment.step.mean_losses(elastic, &site.past);
            }
            let mean = (from.dilation + to.dilation) * 0.5 - middle.pressure * medium.compliance;
            let excess = if medium.compliance == 0.0 { to.dilation } else { mean };
            Ok(Response { piola: middle.frame(kinematics) * stress.matrix(), excess })
        },
    )
}
