//! The integral of a power from its values at the ends of steps, by Adams's rule of order 8.

use mech_core::{Archive, Error, Persist, Result};

const NODES: usize = 8;

/// The rule serves while its last term is below this fraction of the largest power times the step.
/// A larger one means that the steps do not resolve the power, which a polynomial would then invent.
const RESOLVED: f64 = 1e-3;

/// The nodes and weights of Gauss's rule on `[-1, 1]`, which is exact up to degree 7.
const GAUSS: [(f64, f64); 4] = [
    (-0.861_136_311_594_052_6, 0.347_854_845_137_453_85),
    (-0.339_981_043_584_856_3, 0.652_145_154_862_546_1),
    (0.339_981_043_584_856_3, 0.652_145_154_862_546_1),
    (0.861_136_311_594_052_6, 0.347_854_845_137_453_85),
];

/// The last few steps, newest first.
#[derive(Default)]
pub(super) struct Quadrature {
    count: usize,
    /// The power at the end of each step, and last at the start of the oldest.
    power: [f64; NODES],
    length: [f64; NODES],
    /// The work of each step by the midpoint rule, and as it has been counted.
    rough: [f64; NODES],
    counted: [f64; NODES],
}

impl Quadrature {
    pub(super) fn clear(&mut self) {
        self.count = 0;
    }

    pub(super) fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Takes the power at the start of the first step.
    pub(super) fn open(&mut self, power: f64) {
        (self.count, self.power[0]) = (1, power);
    }

    /// Takes a step that ends at `power`, with its `rough` work, and returns the work to add.
    ///
    /// The first steps are counted again as later values arrive, so that they have the full order too.
    pub(super) fn advance(&mut self, length: f64, power: f64, rough: f64) -> f64 {
        let newest = [power, length, rough, 0.0];
        let lists = [&mut self.power, &mut self.length, &mut self.rough, &mut self.counted];
        for (list, value) in lists.into_iter().zip(newest) {
            list.copy_within(..NODES - 1, 1);
            list[0] = value;
        }
        let open_steps = if self.count < NODES { self.count } else { 1 };
        self.count = NODES.min(self.count + 1);

        // Newton's form, with time in units of the newest step.
        let (mut times, mut terms) = ([0.0; NODES], self.power);
        (1..self.count).for_each(|i| times[i] = times[i - 1] - self.length[i - 1] / length);
        for order in 1..self.count {
            for i in (order..self.count).rev() {
                terms[i] = (terms[i] - terms[i - 1]) / (times[i] - times[i - order]);
            }
        }
        let mut added = 0.0;
        for step in 0..open_steps {
            let work = self.work(step, &times, &terms);
            added += work - std::mem::replace(&mut self.counted[step], work);
        }
        added
    }

    fn work(&self, step: usize, times: &[f64; NODES], terms: &[f64; NODES]) -> f64 {
        let (middle, half) =
            (0.5 * (times[step] + times[step + 1]), 0.5 * (times[step] - times[step + 1]));
        let (mut mean, mut last_term) = (0.0, 0.0);
        for (node, weight) in GAUSS {
            let (mut product, mut term) = (0.5 * weight, 0.0);
            for i in 0..self.count {
                term = terms[i] * product;
                mean += term;
                product *= middle + half * node - times[i];
            }
            last_term += term;
        }
        let powers = &self.power[..self.count];
        let largest = powers.iter().fold(0.0, |most: f64, power| most.max(power.abs()));
        let keeps_sign = mean >= 0.0 || powers.iter().any(|&power| power < 0.0);
        if keeps_sign && last_term.abs() < RESOLVED * largest {
            mean * self.length[step]
        } else {
            self.rough[step]
        }
    }
}

impl Persist for Quadrature {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.count)?;
        if self.count > NODES {
            return Err(Error::input("the saved energy ledger is damaged"));
        }
        let lists = [&mut self.power, &mut self.length, &mut self.rough, &mut self.counted];
        lists.into_iter().try_for_each(|list| archive.item(list))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The integral of `power` from 0 over these steps.
    fn integral(power: impl Fn(f64) -> f64, steps: impl IntoIterator<Item = f64>) -> f64 {
        let (mut rule, mut time) = (Quadrature::default(), 0.0);
        rule.open(power(0.0));
        let work = |length| {
            time += length;
            rule.advance(length, power(time), length * power(time - 0.5 * length))
        };
        steps.into_iter().map(work).sum()
    }

    #[test]
    fn the_order_is_8_from_the_first_step_on_uneven_ones() {
        let error = |pairs: usize| {
            let steps = [1.4, 2.6].map(|length| length / pairs as f64).repeat(pairs);
            (integral(f64::exp, steps) - 4f64.exp_m1()).abs()
        };
        assert!(error(40) < 1e-10 && error(20) / error(40) > 190.0, "{} {}", error(20), error(40));
    }

    #[test]
    fn a_transient_shorter_than_a_step_is_not_blown_up() {
        assert!(integral(|t| 1e6 * (-1e6 * t).exp(), [0.01; 20]).abs() <= 1.0);
    }
}
