//! Jacobian reuse: from the rates of past solves, whether the tangent will still serve the next.
//!
//! Stiff integrators keep a Jacobian for as long as the iteration contracts fast enough (Hairer and
//! Wanner, *Solving Ordinary Differential Equations II*, Springer 1996, section IV.8). Here the rate of
//! a solve's first iteration is modelled as `fresh + drift * age`, with the tangent's age in solves.
//!
//! The constants are conventions. The budgets in `tests/suite/work.rs` hold the counts that they give
//! on the benchmark scenes.

use mech_core::{Archive, Persist, Result};

use crate::stopping::POOR_RATE;

/// The lower limit on the predicted rate that lets a solve skip its last residual.
const MIN_RATE_BOUND: f64 = 1e-3;
/// A tangent whose rate is worse than this is replaced.
const MAX_REUSE_RATE: f64 = 0.1;
/// A residual is taken to hide at least this fraction of the error that it would cause in the softest
/// direction. It was chosen on pendulums with `k/m` up to 1e12, which stop too early without it.
const SOFT_SHARE: f64 = 1e-2;

/// What past solves tell of the next one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ReusePolicy {
    /// The rate with a new tangent, and how much each solve adds to it.
    fresh: f64,
    drift: f64,
    age: f64,
    /// An upper bound on the rate, which is loosened while it goes unchecked; 0 if there is none.
    rate_bound: f64,
    /// The last correction for each unit of residual.
    pub(crate) gain: f64,
    /// The largest recent gain, which is that of the softest direction.
    pub(crate) peak_gain: f64,
    /// A residual that was recently found to be only rounding.
    pub(crate) noise: f64,
}

impl ReusePolicy {
    /// A solve begins, with or without a tangent from the last one. What was measured earlier fades.
    #[inline]
    pub(crate) fn begin(&mut self, has_tangent: bool) {
        self.age += 1.0;
        self.rate_bound *= 1.3;
        self.noise *= 0.8;
        self.peak_gain *= 0.98;
        if !has_tangent {
            (self.rate_bound, self.noise) = (0.0, 0.0);
        }
    }

    /// A correction of `change` has been found for `residual`.
    #[inline]
    pub(crate) fn record_gain(&mut self, change: f64, residual: f64) {
        self.gain = change / residual;
        self.peak_gain = self.peak_gain.max(self.gain);
    }

    /// The least error to suspect behind each unit of residual.
    ///
    /// A correction along a stiff spring is tiny and removes nearly all the residual, which says
    /// nothing of the error that is left across it.
    #[inline]
    pub(crate) fn compliance(&self) -> f64 {
        SOFT_SHARE * self.peak_gain
    }

    /// The rate to expect of a first iteration.
    #[inline]
    pub(crate) fn expected_rate(&self) -> f64 {
        self.fresh + self.drift * self.age
    }

    /// A bound on that rate, if one is known well enough to skip the residual after the correction.
    #[inline]
    pub(crate) fn rate_bound(&self) -> Option<f64> {
        (self.rate_bound > 0.0 && self.rate_bound < POOR_RATE).then_some(self.rate_bound)
    }

    /// Whether a new tangent would save an iteration on the way to `reduction`.
    #[inline]
    pub(crate) fn is_stale(&self, reduction: f64) -> bool {
        let iterations = |rate: f64| (reduction.ln() / rate.ln()).ceil().max(1.0);
        let kept = self.expected_rate();
        kept > reduction && (kept > MAX_REUSE_RATE || iterations(kept) > iterations(self.fresh))
    }

    /// The tangent has been assembled anew.
    #[inline]
    pub(crate) fn renew(&mut self) {
        // Drift is measured only on reuse. Decay it, so that reuse is tried again.
        self.drift *= if self.age <= 1.0 { 0.9 } else { 1.0 };
        self.age = 0.0;
    }

    /// An iteration has left `residual`, which is only rounding, so its rate is not recorded.
    #[inline]
    pub(crate) fn record_rounding(&mut self, residual: f64) {
        self.noise = 4.0 * residual;
        self.rate_bound = (2.0 * self.expected_rate()).clamp(MIN_RATE_BOUND, 0.01);
    }

    /// A first iteration has cut the residual by `rate`.
    #[inline]
    pub(crate) fn record_rate(&mut self, rate: f64) {
        let rate = rate.min(1.0);
        if self.age == 0.0 {
            self.fresh = rate;
        } else {
            self.fresh = self.fresh.min(rate);
            self.drift = (rate - self.fresh) / self.age;
        }
        self.rate_bound = (2.0 * rate).max(MIN_RATE_BOUND);
    }
}

/// Whether a tangent that has just given `rate` would take more than `iterations` to `reduction`.
#[inline]
pub(crate) fn is_too_slow(rate: f64, reduction: f64, iterations: u32) -> bool {
    rate > MAX_REUSE_RATE || (2.0 * rate).powi(iterations as i32) > reduction
}

impl Persist for ReusePolicy {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let Self { fresh, drift, age, rate_bound, gain, peak_gain, noise } = self;
        let all = [fresh, drift, age, rate_bound, gain, peak_gain, noise];
        all.into_iter().try_for_each(|it| archive.item(it))
    }
}
