//! The law of a [`SaturatingSpring`](crate::SaturatingSpring), in forms that keep their digits both near
//! rest and near the end of its range.

use std::f64::consts::{FRAC_PI_2, PI};

use mech_core::simd::Real;

use super::formulas::Formulas;
use crate::functions::{is_zero, ln_1p, polynomial, sin};

/// Below this angle the closed forms lose digits to cancellation, and Taylor series are used instead.
/// At this angle the closed forms lose about one digit, and 18 terms are exact to rounding.
const SERIES_BELOW: f64 = 0.5;

/// `tan u = sum of TAN[k] u^(2k + 1)`, from `tan' = 1 + tan^2`. Each term is a tenth of the last, or less.
const TAN: [f64; 18] = {
    let (mut terms, mut k) = ([0.0; 18], 1);
    terms[0] = 1.0;
    while k < terms.len() {
        let mut i = 0;
        while i < k {
            terms[k] += terms[i] * terms[k - 1 - i];
            i += 1;
        }
        terms[k] /= (2 * k + 1) as f64;
        k += 1;
    }
    terms
};

/// `K0`, `K0 Ksat c`, `u / q` and `xsat`.
pub(crate) struct SaturatingLaw<R>(pub(crate) [R; 4]);

impl SaturatingLaw<f64> {
    pub(crate) fn new(k0: f64, ksat: f64, xsat: f64) -> Self {
        Self([k0, k0 * ksat * 4.0 / (4.0 - PI), FRAC_PI_2 / xsat, xsat])
    }
}

impl<R: Real> SaturatingLaw<R> {
    /// `u`.
    #[inline(always)]
    fn angle(&self, q: R) -> R {
        let [.., per_length, _] = self.0;
        q * per_length
    }

    /// `cos u`, from what is left of the range, so that it keeps its digits and its sign near the end.
    #[inline(always)]
    fn cosine(&self, q: R) -> R {
        let [.., xsat] = self.0;
        sin(self.angle(xsat - q.abs()))
    }

    /// `tan u - u`.
    #[inline(always)]
    fn excess(&self, q: R) -> R {
        let (u, mut excess) = (self.angle(q), R::splat(0.0));
        let (square, is_small) = (u * u, u.abs().less(R::splat(SERIES_BELOW)));
        if R::any(is_small) {
            excess = u * square * (square * polynomial(square, &TAN[2..]) + TAN[1]);
        }
        if R::any(!is_small) {
            excess = R::select(is_small, excess, sin(u) / self.cosine(q) - u);
        }
        excess
    }

    /// The mean of `tan u - u` between two elongations.
    #[inline(always)]
    fn mean_excess(&self, from: R, to: R) -> R {
        let (grows, mut mean) = (from.abs().less(to.abs()), R::splat(0.0));
        let (inner, outer) = (R::select(grows, from, to), R::select(grows, to, from));
        let (a, b, sum) = (self.angle(inner), self.angle(outer), self.angle(inner + outer));
        let is_small = b.abs().less(R::splat(SERIES_BELOW));
        if R::any(is_small) {
            // (b^(2k+2) - a^(2k+2)) / (b - a) = (a + b) (b^2k + b^(2k-2) a^2 + ... + a^2k)
            let (mut power, mut powers) = (R::splat(1.0), R::splat(1.0));
            for k in 1..TAN.len() {
                power = power * (a * a);
                powers = powers.mul_add(b * b, power);
                mean = powers.mul_add(R::splat(TAN[k] / (2 * k + 2) as f64), mean);
            }
            mean = mean * sum;
        }
        if R::any(!is_small) {
            // cos a / cos b - 1, as a product.
            let half = self.angle((outer - inner) * 0.5);
            let slope = sin(sum * 0.5) / self.cosine(outer);
            let quotient = ln_1p(slope * sin(half) * 2.0) / (half * 2.0);
            mean = R::select(is_small, mean, R::select(is_zero(half), slope, quotient) - sum * 0.5);
        }
        mean
    }
}

impl<R: Real> Formulas<R> for SaturatingLaw<R> {
    #[inline(always)]
    fn energy(&self, q: R) -> R {
        q * self.mean_spring(R::splat(0.0), q)
    }

    #[inline(always)]
    fn spring(&self, q: R) -> [R; 2] {
        let ([k0, strength, ..], excess) = (self.0, self.excess(q));
        let tangent = excess + self.angle(q);
        [k0 * q + strength * excess, k0 + self.angle(strength) * tangent * tangent]
    }

    #[inline(always)]
    fn mean_spring(&self, from: R, to: R) -> R {
        let [k0, strength, ..] = self.0;
        k0 * 0.5 * (from + to) + strength * self.mean_excess(from, to)
    }

    #[inline(always)]
    fn limit(&self) -> Option<R> {
        let [.., xsat] = self.0;
        Some(xsat)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_law_is_consistent_from_rest_to_saturation() {
        let law = SaturatingLaw::new(1000.0, 1000.0, 0.01);
        super::super::formulas::check(
            &law,
            &[1e-12, -1e-7, 2e-4, 3.18e-3, 3.19e-3, -3.19e-3, 7e-3, -9.9e-3],
        );
    }

    #[test]
    fn it_follows_the_closed_form_and_its_leading_term() {
        let (law, c) = (SaturatingLaw::new(2.0, 3.0, 0.5), 4.0 / (4.0 - PI));
        for q in [0.1, 0.159, 0.16, -0.4, 0.499] {
            let u: f64 = PI * q;
            let energy = 2.0 * (q * q / 2.0 - 3.0 * c / PI * (u * u / 2.0 + u.cos().ln()));
            assert!((law.energy(q) / energy - 1.0).abs() < 1e-13, "{q}");
            assert!(
                (law.spring(q)[0] / (2.0 * (q + 3.0 * c * (u.tan() - u))) - 1.0).abs() < 1e-12,
                "{q}"
            );
        }
        assert!((law.excess(1e-9) / ((PI * 1e-9).powi(3) / 3.0) - 1.0).abs() < 1e-15);
    }

    #[test]
    fn the_tension_is_finite_up_to_the_end_of_the_range() {
        let law = SaturatingLaw::new(1.0, 1.0, 0.01);
        assert!((1e15..f64::INFINITY).contains(&law.spring(0.01f64.next_down())[0]));
    }
}
