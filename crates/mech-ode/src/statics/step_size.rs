//! How large the next increment of the load is, and when cutting it is of no more use.

/// An increment of this fraction of the share so far is not cut for a negative pivot: the structure is
/// perfect, and stays on its branch.
const BIFURCATION_RESOLUTION: f64 = 1e-3;
/// An increment of this fraction that still fails marks a limit, to the digits that the message gives.
const LIMIT_RESOLUTION: f64 = 2e-4;
/// Both fractions are taken of at least this share.
const MIN_SHARE: f64 = 1e-5;
/// Near buckling a tiny increment moves a slender structure far, and has not shrunk to nothing. So one
/// that moves it by more than this share of its size counts as so many times larger. Both were chosen
/// on the columns of the tests.
const SHORT_MOVE: f64 = 1e-3;
const LONG_MOVE_WEIGHT: f64 = 1e3;

/// Halves after a failure, and doubles after two successes.
///
/// In each method `from` is the share that has been reached, and `reach` the predicted move for each
/// unit of share, relative to the structure's size.
pub(super) struct StepSize {
    increment: f64,
    was_cut: bool,
    allows_instability: bool,
    /// The furthest share at which a balance was found and turned down as unstable.
    unstable_share: f64,
}

impl StepSize {
    /// Starts with the whole load.
    pub(super) fn new() -> Self {
        Self { increment: 1.0, was_cut: false, allows_instability: false, unstable_share: 0.0 }
    }

    pub(super) fn limit(&mut self, most: f64) {
        self.increment = self.increment.min(most.max(f64::EPSILON));
    }

    /// The share to try next.
    pub(super) fn next(&mut self, from: f64) -> f64 {
        let share = if from + self.increment >= 1.0 - 1e-12 { 1.0 } else { from + self.increment };
        self.increment = share - from;
        share
    }

    /// Whether the balance at the end of the increment, with so many unstable modes, is to be kept.
    pub(super) fn admits(&mut self, from: f64, reach: f64, unstable_modes: usize) -> bool {
        let is_kept = unstable_modes == 0
            || self.allows_instability
            || self.relative(from, reach) <= BIFURCATION_RESOLUTION;
        if !is_kept {
            self.unstable_share = self.unstable_share.max(from + self.increment);
        }
        is_kept
    }

    pub(super) fn has_vanished(&self, from: f64, reach: f64) -> bool {
        self.relative(from, reach) <= LIMIT_RESOLUTION
    }

    fn relative(&self, from: f64, reach: f64) -> f64 {
        let weight = if reach * self.increment <= SHORT_MOVE { 1.0 } else { LONG_MOVE_WEIGHT };
        weight * self.increment / from.max(MIN_SHARE)
    }

    /// Aims at an unstable balance that was found further on, and returns whether there is one.
    ///
    /// Newton's method can fail right at a bifurcation, where the tangent is singular. If the branch goes
    /// on beyond it, that was no limit.
    pub(super) fn leap(&mut self, from: f64) -> bool {
        let can_leap = !self.allows_instability && self.has_seen_past(from);
        if can_leap {
            (self.increment, self.allows_instability) = (self.unstable_share - from, true);
        }
        can_leap
    }

    /// Whether a balance is known further on, so that `from` is no limit.
    pub(super) fn has_seen_past(&self, from: f64) -> bool {
        self.unstable_share > from
    }

    pub(super) fn cut(&mut self) {
        (self.increment, self.was_cut) = (0.5 * self.increment, true);
    }

    /// Follows a success. Just past a bifurcation, the whole rest of the load is tried again.
    pub(super) fn grow(&mut self, unstable_modes: usize) {
        let has_bifurcated = unstable_modes > 0 && !self.allows_instability;
        self.increment = if has_bifurcated {
            1.0
        } else {
            self.increment * if self.was_cut { 1.0 } else { 2.0 }
        };
        (self.allows_instability, self.was_cut) = (unstable_modes > 0, false);
    }

    pub(super) fn allows_instability(&self) -> bool {
        self.allows_instability
    }
}
