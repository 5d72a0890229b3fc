//! `Felt`.

use mech_core::simd::Real;
use mech_core::{Build, Context, Result};

use super::law::{Family, Formulas, Law, Stroke};
use crate::functions::{exp_m1, ln_1p};

connector! {
    /// The felt of a piano hammer: a one-sided spring with a power law, and a damper that grows with it.
    ///
    /// Its elongation `q` is how far it is crushed, so the second marker is the hammer and the first
    /// is what the hammer strikes. With `c = q / L`,
    ///
    /// ```text
    /// f = F c^B + (A L / B) c^(B - 1) dq/dt    for q > 0, and otherwise 0
    /// ```
    ///
    /// Its elongation and outputs are those of a [`SaturatingSpring`](super::SaturatingSpring).
    #[component(kind = ForceField)]
    pub struct Felt {
        /// The felt's thickness at rest.
        #[param(name = "L", default = 0.01, unit = "m", above = 0)]
        thickness: f64,
        /// The elastic force when it is crushed by its thickness.
        #[param(name = "F", default = 10.0, unit = "N", min = 0)]
        force: f64,
        /// The strength of the damper.
        #[param(name = "A", default = 100.0, unit = "N s/m^2", min = 0)]
        damping: f64,
        /// The power of the law; raising it softens the first touch.
        #[param(name = "B", default = 2.5, above = 0)]
        exponent: f64,
    }
}

impl Build for Felt {
    fn build(&self, context: &mut Context) -> Result<()> {
        let Crush(constants) = Crush::new(self.thickness, self.force, self.damping, self.exponent);
        let law = Law::new(Family::Felt, constants).damped(self.damping != 0.0);
        self.placement().connect(law, context)
    }
}

/// `1 / L`, `F / L`, `A L / B` and `B`.
pub(super) struct Crush<R>(pub(super) [R; 4]);

impl Crush<f64> {
    fn new(l: f64, f: f64, a: f64, b: f64) -> Self {
        Self([l.recip(), f / l, a * l / b, b])
    }
}

impl<R: Real> Crush<R> {
    /// `c^(B - 1)`, and 0 out of contact.
    #[inline(always)]
    fn hardness(&self, q: R) -> R {
        let ([per_length, .., b], zero) = (self.0, R::splat(0.0));
        let touches = zero.less(q);
        if !R::any(touches) {
            return zero;
        }
        let c = R::select(touches, q * per_length, R::splat(1.0));
        R::select(touches, (c.ln() * (b - 1.0)).exp(), zero)
    }
}

impl<R: Real> Formulas<R> for Crush<R> {
    #[inline(always)]
    fn energy(&self, q: R) -> R {
        let [.., b] = self.0;
        self.spring(q)[0] * q / (b + 1.0)
    }

    #[inline(always)]
    fn spring(&self, q: R) -> [R; 2] {
        let [_, stiffness, _, b] = self.0;
        let secant = stiffness * self.hardness(q);
        [secant * q.abs(), secant * b]
    }

    #[inline(always)]
    fn mean_spring(&self, from: R, to: R) -> R {
        let ([.., b], zero, rises) = (self.0, R::splat(0.0), from.less(to));
        let (low, high) = (R::select(rises, from, to), R::select(rises, to, from));
        let (force, moves) = (self.spring(high)[0], low.less(high) & zero.less(high));
        if !R::any(moves) {
            return force;
        }
        // 1 - (low / high)^(B + 1), without the cancellation.
        let stays = zero.less(low);
        let ln_ratio = ln_1p(R::select(stays, (low - high) / high, zero));
        let released = R::select(stays, -exp_m1(ln_ratio * (b + 1.0)), R::splat(1.0));
        R::select(moves, force * high * released / ((b + 1.0) * (high - low)), force)
    }

    #[inline(always)]
    fn drive(&self, &Stroke { q, rate, .. }: &Stroke<R>) -> [R; 3] {
        let ([.., damping, b], zero) = (self.0, R::splat(0.0));
        let viscosity = damping * self.hardness(q);
        let by_q = R::select(zero.less(q), (b - 1.0) * viscosity / q * rate, zero);
        [viscosity * rate, by_q, viscosity]
    }

    #[inline(always)]
    fn dissipation(&self, stroke: &Stroke<R>) -> R {
        self.drive(stroke)[0] * stroke.rate
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_law_is_consistent_in_and_out_of_contact() {
        let law = super::Crush::new(0.01, 10.0, 100.0, 2.5);
        super::super::law::check(&law, &[-1e-3, 1e-12, 2e-3, 0.03]);
    }
}
