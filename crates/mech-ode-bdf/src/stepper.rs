//! One step of the formula, of a given order.

use mech_core::implicit::{Form, Formula, Stage};
use mech_core::{Fault, Log, Outcome, Rayleigh, State, Stats, System, Vec3};

use crate::history::{History, coefficients};

pub(crate) struct Stepper {
    pub(crate) stage: Stage,
    pub(crate) rayleigh: Rayleigh,
    pub(crate) log: Log,
    /// The tolerance of each stage, which must not spoil the order.
    tolerance: f64,
    /// Whether steps of order 1 are the very ones that SOFA takes.
    is_customary: bool,
    weights: Vec<f64>,
    base: Vec<Vec3>,
    offset: Vec<Vec3>,
}

impl Stepper {
    /// A stepper for a fixed `order`, or with the tolerance of error control.
    pub(crate) fn new(
        stage: Stage,
        rayleigh: Rayleigh,
        log: Log,
        order: usize,
        controlled: Option<f64>,
    ) -> Self {
        let tolerance = controlled.unwrap_or(0.1_f64.powi(6 + order.clamp(2, 6) as i32));
        let is_customary = order == 1 && controlled.is_none();
        let (weights, base, offset) = Default::default();
        Self { stage, rayleigh, log, tolerance, is_customary, weights, base, offset }
    }

    /// Backward Euler from `start`, with no history.
    pub(crate) fn euler<'a>(&self, start: &'a State, dt: f64) -> Formula<'a> {
        let mut formula = Formula::new(Form::Endpoint, dt, &start.velocity, self.rayleigh);
        formula.tolerance = self.tolerance;
        formula
    }

    /// Solves a step from `start`, the last state of `history`. The stage holds the result.
    #[inline]
    pub(crate) fn solve(
        &mut self,
        system: &mut dyn System,
        (start, history): (&State, &History),
        (order, dt): (usize, f64),
        stats: &mut Stats,
    ) -> Result<Outcome, Fault> {
        self.log.line(format_args!("t = {}: a step of {dt:e} at order {order}", start.time));
        let mut formula = self.euler(start, dt);
        formula.history = Some(&history.velocities);
        formula.is_customary = self.is_customary;
        if order > 1 {
            let step = coefficients(&history.velocities, order, dt, &mut self.weights);
            self.base.resize(start.slots(), Vec3::zeros());
            self.offset.resize(start.slots(), Vec3::zeros());
            history.velocities.combine(&self.weights, &mut self.base);
            self.weights[0] = 0.0;
            history.positions.combine(&self.weights, &mut self.offset);
            (formula.form, formula.step, formula.reach) = (Form::HighOrder, step, step);
            (formula.base, formula.offset) = (&self.base, &self.offset);
        }
        self.stage.solve(system, start, &formula, stats)
    }
}
