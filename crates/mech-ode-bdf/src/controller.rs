//! The choice of the next step and order from the estimated errors.

use mech_core::{Archive, Persist, Result};

/// The fraction of the tolerance that a new step aims at.
const AIM: f64 = 0.25;
/// A step grows only by a factor in this range, since each change costs a new tangent.
const LEAST_GROWTH: f64 = 1.3;
const MOST_GROWTH: f64 = 2.0;

/// The errors of a step, had it been of one order lower, as it was, and one higher.
pub(crate) type Errors = [Option<f64>; 3];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Controller {
    pub(crate) order: usize,
    /// The length to try next.
    pub(crate) step: f64,
    /// Steps since the order or the length changed.
    settled: usize,
}

impl Controller {
    /// As at a start, with no idea of the step.
    pub(crate) const FRESH: Self = Self { order: 1, step: f64::INFINITY, settled: 0 };

    /// The longest step that may be tried and cuts `rest` into equal parts.
    pub(crate) fn next_step(&self, rest: f64) -> f64 {
        rest / (rest / self.step - 1e-6).ceil().max(1.0)
    }

    /// Whether the other orders are to be weighed after this step.
    pub(crate) fn is_settled(&self) -> bool {
        self.settled >= self.order
    }

    pub(crate) fn accept(&mut self, dt: f64, errors: Errors) {
        let own = errors[1].map_or(1.0, |error| growth(error, self.order));
        let (order, best) = self.best(errors);
        if self.is_settled() && (order != self.order || best >= LEAST_GROWTH) {
            self.change(order, (dt * best.min(MOST_GROWTH)).max(self.step.min(dt * best)));
        } else if own < 0.9 {
            self.change(self.order, dt * own);
        } else {
            self.step = self.step.min(dt * own.max(1.0));
            self.settled += 1;
        }
    }

    pub(crate) fn reject(&mut self, dt: f64, [lower, own, _]: Errors) {
        let (order, best) = self.best([lower, own, None]);
        self.change(order, dt * best.clamp(0.1, 0.8));
    }

    /// The order that allows the longest step, and by what factor.
    fn best(&self, errors: Errors) -> (usize, f64) {
        let choices = (self.order - 1..).zip(errors).filter_map(|(order, error)| {
            let reluctance = if order == self.order { 1.0 } else { 1.1 };
            Some((order, growth(error?, order) / reluctance))
        });
        choices.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((self.order, 0.25))
    }

    fn change(&mut self, order: usize, step: f64) {
        *self = Self { order, step, settled: 0 };
    }
}

/// The factor on a step that would bring its error to the aim.
fn growth(error: f64, order: usize) -> f64 {
    (AIM / error.max(1e-30)).powf(1.0 / (order + 1) as f64)
}

impl Persist for Controller {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.order)?;
        archive.item(&mut self.step)?;
        archive.item(&mut self.settled)
    }
}
