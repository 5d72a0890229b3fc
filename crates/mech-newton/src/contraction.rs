//! What past solves tell of the next one: whether the tangent still serves, and how far to solve.

use mech_core::{Archive, Persist, Result};

use crate::criteria::POOR_RATE;

/// No correction goes unchecked on the promise of a better rate than this.
const BEST_PROMISE: f64 = 1e-3;
/// A tangent that cuts the residual no better than this is replaced.
const WORST_KEPT_RATE: f64 = 0.1;
/// A residual is taken to hide at least this fraction of the error that the softest direction would give it.
const SOFT_SHARE: f64 = 1e-2;

/// The rates at which first iterations have cut the residual.
///
/// The model is `rate = fresh + drift * age`, with the age of the tangent counted in solves.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Contraction {
    fresh: f64,
    drift: f64,
    age: f64,
    /// A cautious bound on the rate, which grows while it goes unchecked; 0 if there is none.
    promise: f64,
    /// The last correction for each unit of residual.
    pub(crate) gain: f64,
    /// The largest gain of late, which is that of the softest direction.
    peak_gain: f64,
    /// A residual that was lately found to be only rounding.
    pub(crate) noise: f64,
}

impl Contraction {
    /// A solve begins, with or without a tangent from the last one.
    #[inline]
    pub(crate) fn begin(&mut self, has_tangent: bool) {
        self.age += 1.0;
        self.promise *= 1.3;
        self.noise *= 0.8;
        self.peak_gain *= 0.98;
        if !has_tangent {
            (self.promise, self.noise) = (0.0, 0.0);
        }
    }

    /// A correction of `change` has been found for `residual`.
    #[inline]
    pub(crate) fn measure(&mut self, change: f64, residual: f64) {
        self.gain = change / residual;
        self.peak_gain = self.peak_gain.max(self.gain);
    }

    /// The least error to suspect behind each unit of residual.
    ///
    /// A correction along a stiff spring is tiny and removes nearly all the residual, which says
    /// nothing of the error that is left across it.
    #[inline]
    pub(crate) fn softness(&self) -> f64 {
        SOFT_SHARE * self.peak_gain
    }

    /// The rate to expect of a first iteration.
    #[inline]
    pub(crate) fn expected(&self) -> f64 {
        self.fresh + self.drift * self.age
    }

    /// A bound on that rate, if one is known well enough to save a look at the residual.
    #[inline]
    pub(crate) fn promised(&self) -> Option<f64> {
        (self.promise > 0.0 && self.promise < POOR_RATE).then_some(self.promise)
    }

    /// Whether a new tangent would save an iteration on the way to `reduction`.
    #[inline]
    pub(crate) fn is_worn(&self, reduction: f64) -> bool {
        let iterations = |rate: f64| (reduction.ln() / rate.ln()).ceil().max(1.0);
        let kept = self.expected();
        kept > reduction && (kept > WORST_KEPT_RATE || iterations(kept) > iterations(self.fresh))
    }

    /// The tangent has been assembled anew.
    #[inline]
    pub(crate) fn renew(&mut self) {
        // While every tangent is new its drift goes unseen, so hope grows until one is kept again.
        self.drift *= if self.age <= 1.0 { 0.9 } else { 1.0 };
        self.age = 0.0;
    }

    /// An iteration has left `residual`, which is only rounding. That tells nothing of the rate.
    #[inline]
    pub(crate) fn reach_rounding(&mut self, residual: f64) {
        self.noise = 4.0 * residual;
        self.promise = (2.0 * self.expected()).clamp(BEST_PROMISE, 0.01);
    }

    /// A first iteration has cut the residual by `rate`.
    #[inline]
    pub(crate) fn observe(&mut self, rate: f64) {
        let rate = rate.min(1.0);
        if self.age == 0.0 {
            self.fresh = rate;
        } else {
            self.fresh = self.fresh.min(rate);
            self.drift = (rate - self.fresh) / self.age;
        }
        self.promise = (2.0 * rate).max(BEST_PROMISE);
    }
}

/// Whether a tangent that has just given `rate` would take more than `iterations` to `reduction`.
#[inline]
pub(crate) fn is_too_slow(rate: f64, reduction: f64, iterations: u32) -> bool {
    rate > WORST_KEPT_RATE || (2.0 * rate).powi(iterations as i32) > reduction
}

impl Persist for Contraction {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let Self { fresh, drift, age, promise, gain, peak_gain, noise } = self;
        let all = [fresh, drift, age, promise, gain, peak_gain, noise];
        all.into_iter().try_for_each(|it| archive.item(it))
    }
}
