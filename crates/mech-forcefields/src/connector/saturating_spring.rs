//! `SaturatingSpring`.

use std::f64::consts::{FRAC_PI_2, PI};

use mech_core::{Build, Context, Result};

use super::law::Law;

connector! {
    /// A spring whose tension grows without bound as its elongation nears plus or minus `xsat`.
    ///
    /// With `q` the elongation, `u = pi q / (2 xsat)` and `c = 4 / (4 - pi)`,
    ///
    /// ```text
    /// H = K0 (q^2 / 2 - Ksat c (2 xsat / pi) (u^2 / 2 + ln cos u))
    /// f = K0 (q + Ksat c (tan u - u))
    /// ```
    ///
    /// The elongation is the length less `referenceLength`; between 1D points the length is their
    /// signed difference. No state leaves the range `|q| < xsat`. The outputs are those of a
    /// [`SpringDamper`](super::SpringDamper).
    #[component(kind = ForceField, aliases = ["Springsat"])]
    pub struct SaturatingSpring {
        /// The stiffness near rest.
        #[param(name = "K0", default = 1000.0, unit = "N/m", min = 0)]
        k0: f64,
        /// The weight of the saturating term; raising it hardens the spring sooner.
        #[param(name = "Ksat", default = 1000.0, unit = "m", min = 0)]
        ksat: f64,
        /// The elongation that the spring never reaches.
        #[param(default = 0.01, unit = "m", above = 0)]
        xsat: f64,
    }
}

impl Build for SaturatingSpring {
    fn build(&self, context: &mut Context) -> Result<()> {
        self.placement().connect(Saturating::new(self.k0, self.ksat, self.xsat), context)
    }
}

/// Below this angle the closed forms cancel, and the series take over.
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

struct Saturating {
    k0: f64,
    xsat: f64,
    /// `K0 Ksat c`.
    strength: f64,
    /// `u / q`.
    per_length: f64,
}

impl Saturating {
    fn new(k0: f64, ksat: f64, xsat: f64) -> Self {
        Self { k0, xsat, strength: k0 * ksat * 4.0 / (4.0 - PI), per_length: FRAC_PI_2 / xsat }
    }

    /// `cos u`, from what is left of the range, so that it keeps its digits and its sign near the end.
    fn cosine(&self, q: f64) -> f64 {
        ((self.xsat - q.abs()) * self.per_length).sin()
    }

    /// `tan u - u`.
    fn excess(&self, q: f64) -> f64 {
        let u = q * self.per_length;
        if u.abs() >= SERIES_BELOW {
            return u.sin() / self.cosine(q) - u;
        }
        let (square, fourth) = (u * u, (u * u) * (u * u));
        // Two interleaved sums halve the chain of dependent products.
        let (odd, even) = TAN[2..].rchunks_exact(2).fold((0.0, 0.0), |(odd, even), pair| {
            (odd * fourth + pair[1], even * fourth + pair[0])
        });
        u * square * (TAN[1] + square * (even + square * odd))
    }

    /// The mean of `tan u - u` between two elongations.
    fn mean_excess(&self, from: f64, to: f64) -> f64 {
        let (inner, outer) = if from.abs() < to.abs() { (from, to) } else { (to, from) };
        let [a, b, sum, half] =
            [inner, outer, inner + outer, 0.5 * (outer - inner)].map(|q| q * self.per_length);
        if b.abs() < SERIES_BELOW {
            // (b^(2k+2) - a^(2k+2)) / (b - a) = (a + b) (b^2k + b^(2k-2) a^2 + ... + a^2k)
            let (mut power, mut powers, mut series) = (1.0, 1.0, 0.0);
            for k in 1..TAN.len() {
                power *= a * a;
                powers = powers * (b * b) + power;
                series += TAN[k] / (2 * k + 2) as f64 * powers;
            }
            return sum * series;
        }
        if half == 0.0 {
            return self.excess(outer);
        }
        // cos a / cos b - 1, as a product.
        let growth = 2.0 * (0.5 * sum).sin() * half.sin() / self.cosine(outer);
        growth.ln_1p() / (2.0 * half) - 0.5 * sum
    }
}

impl Law for Saturating {
    fn energy(&self, q: f64) -> f64 {
        q * self.mean_spring(0.0, q)
    }

    fn spring(&self, q: f64) -> [f64; 2] {
        let excess = self.excess(q);
        let tangent = excess + q * self.per_length;
        [
            self.k0 * q + self.strength * excess,
            self.k0 + self.strength * self.per_length * tangent * tangent,
        ]
    }

    fn mean_spring(&self, from: f64, to: f64) -> f64 {
        0.5 * self.k0 * (from + to) + self.strength * self.mean_excess(from, to)
    }

    fn limit(&self) -> f64 {
        self.xsat
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_law_is_consistent_from_rest_to_saturation() {
        let law = Saturating::new(1000.0, 1000.0, 0.01);
        super::super::law::check(
            &law,
            &[1e-12, -1e-7, 2e-4, 3.18e-3, 3.19e-3, -3.19e-3, 7e-3, -9.9e-3],
        );
    }

    #[test]
    fn it_follows_the_closed_form_and_its_leading_term() {
        let (law, c) = (Saturating::new(2.0, 3.0, 0.5), 4.0 / (4.0 - PI));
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
    fn the_range_is_open_and_does_not_come_back() {
        let law = Saturating::new(1.0, 1.0, 0.01);
        assert!([0.01, -0.01, 0.035].iter().all(|&q| law.admit(q).is_err()));
        assert!((1e15..f64::INFINITY).contains(&law.spring(0.01f64.next_down())[0]));
    }
}
