//! The law of a [`Felt`](crate::Felt): a one-sided power law, with a damper that grows with it.

use mech_core::simd::Real;

use super::formulas::{AxialState, Formulas};
use crate::functions::{exp_m1, ln_1p};

/// `1 / L`, `F / L`, `A L / B` and `B`.
pub(crate) struct FeltLaw<R>(pub(crate) [R; 4]);

impl FeltLaw<f64> {
    pub(crate) fn new(l: f64, f: f64, a: f64, b: f64) -> Self {
        Self([l.recip(), f / l, a * l / b, b])
    }
}

impl<R: Real> FeltLaw<R> {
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

impl<R: Real> Formulas<R> for FeltLaw<R> {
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
    fn drive(&self, &AxialState { q, rate, .. }: &AxialState<R>) -> [R; 3] {
        let ([.., damping, b], zero) = (self.0, R::splat(0.0));
        let viscosity = damping * self.hardness(q);
        let by_q = R::select(zero.less(q), (b - 1.0) * viscosity / q * rate, zero);
        [viscosity * rate, by_q, viscosity]
    }

    #[inline(always)]
    fn dissipation(&self, axial: &AxialState<R>) -> R {
        self.drive(axial)[0] * axial.rate
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_law_is_consistent_in_and_out_of_contact() {
        let law = super::FeltLaw::new(0.01, 10.0, 100.0, 2.5);
        super::super::formulas::check(&law, &[-1e-3, 1e-12, 2e-3, 0.03]);
    }
}
