//! What the methods cost, and when a preconditioner is worth renewing.
//!
//! Costs follow from sizes alone, never from a clock, so every run takes the same decisions.
//! Their unit is about a nanosecond of one core. No measurement of the coefficients is on record;
//! `cargo bench --bench linear` prints the times that they stand for.

use mech_core::{Archive, Persist, Result};

use crate::direct::Ordering;
use crate::graph::Graph;
use crate::tuning;

/// The cost of setting a preconditioner up, and of one iteration with it.
#[derive(Clone, Copy)]
pub(crate) struct Cost {
    setup: f64,
    iteration: f64,
}

impl Cost {
    pub(crate) fn of_factor(graph: &Graph, ordering: &Ordering) -> Self {
        let (slots, edges, blocks) = (graph.len() as f64, graph.edges() as f64, ordering.blocks());
        let misses = if 36.0 * blocks + 76.0 * edges > tuning::CACHE_BYTES { 2.0 } else { 1.0 };
        Self {
            setup: ordering.multiply_adds() / 40.0 + 25.0 * blocks + 150.0 * slots,
            iteration: misses * (1.6 * blocks + edges) + 25.0 * slots + 150.0,
        }
    }

    pub(crate) fn of_multilevel(graph: &Graph) -> Self {
        let edges = graph.edges() as f64;
        Self { setup: 50.0 * edges, iteration: 3.5 * edges }
    }

    /// The mean cost of a digit of accuracy.
    pub(crate) fn per_digit(&self, iterations_per_digit: f64) -> f64 {
        iterations_per_digit * self.iteration + self.setup / tuning::DIGITS_PER_SET_UP
    }

    /// The cost of a set-up and some iterations.
    pub(crate) fn total(&self, iterations: f64) -> f64 {
        self.setup + iterations * self.iteration
    }
}

/// When to renew a kept factor or hierarchy: once its extra iterations have cost as much as a new one.
///
/// Where the waste of a solve grows steadily, renewing when the two are equal is optimal.
pub(crate) struct RefactorPolicy {
    /// The cost of a set-up, in iterations.
    price: f64,
    /// The iterations so far beyond those that a new preconditioner would have taken.
    wasted: f64,
}

impl RefactorPolicy {
    pub(crate) fn new(cost: Cost) -> Self {
        Self { price: cost.setup / cost.iteration, wasted: 0.0 }
    }

    pub(crate) fn renew(&mut self) {
        self.wasted = 0.0;
    }

    /// Records a solve for which a new preconditioner would have needed `expected` iterations.
    pub(crate) fn record(&mut self, iterations: usize, expected: f64) {
        self.wasted = (self.wasted + iterations as f64 - expected).max(0.0);
    }

    pub(crate) fn is_due(&self) -> bool {
        self.wasted >= self.price
    }

    /// The iterations after which it is cheaper to renew in the middle of a solve.
    pub(crate) fn max_iterations(&self, expected: f64) -> usize {
        (expected + self.price).ceil() as usize
    }
}

impl Persist for RefactorPolicy {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.wasted)
    }
}
