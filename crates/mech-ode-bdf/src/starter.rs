//! Steps of high order that need no history: backward Euler, extrapolated to a step of zero.
//!
//! Deuflhard, "Recent progress in extrapolation methods for ordinary differential equations", SIAM
//! Review 27, 1985.

use mech_core::{Fault, Outcome, State, Stats, System, Vec3, vector};

use crate::history::nearest_branch;
use crate::stepper::Stepper;

/// Beyond this order the extrapolation amplifies rounding more than it removes error.
const HIGHEST_ORDER: usize = 8;

/// Crosses a step in 1, 2, ... `order` equal parts, and combines the results so that the first
/// `order - 1` terms of their error cancel. Like backward Euler, it damps what it cannot resolve.
#[derive(Default)]
pub(crate) struct Starter {
    /// The result.
    pub(crate) end: State,
    /// The result of the finest crossing, whose distance from `end` bounds the error.
    pub(crate) finest: State,
    /// Whether `end` is extrapolated, and not just the finest crossing.
    pub(crate) is_extrapolated: bool,
    displacement: Vec<Vec3>,
    velocity: Vec<Vec3>,
    moved: Vec<Vec3>,
}

impl Starter {
    pub(crate) fn solve(
        &mut self,
        stepper: &mut Stepper,
        system: &mut dyn System,
        start: &State,
        (order, dt): (usize, f64),
        stats: &mut Stats,
    ) -> Result<Outcome, Fault> {
        let order = order.min(HIGHEST_ORDER);
        stepper.log.line(format_args!("t = {}: a starting step of {dt:e}", start.time));
        for sum in [&mut self.displacement, &mut self.velocity, &mut self.moved] {
            sum.clear();
            sum.resize(start.slots(), Vec3::zeros());
        }
        let mut outcome = Outcome::Converged;
        for parts in 1..=order {
            self.finest.copy_from(start);
            for _ in 0..parts {
                let formula = stepper.euler(&self.finest, dt / parts as f64);
                if stepper.stage.solve(system, &self.finest, &formula, stats)? == Outcome::Capped {
                    outcome = Outcome::Capped;
                }
                self.finest.copy_from(stepper.stage.end());
            }
            self.add(start, dt, weight(parts, order));
        }
        self.end.copy_from(&self.finest);
        self.end.retract(start, 1.0, &self.displacement);
        self.end.velocity.copy_from_slice(&start.velocity);
        vector::add_scaled(&mut self.end.velocity, 1.0, &self.velocity);
        system.prescribe(&mut self.end);

        // Each crossing stays inside the domains, but what is extrapolated from them may not.
        self.end.displacement_from(&self.finest, &mut self.moved);
        self.is_extrapolated = system.max_step(&self.finest, &self.moved) == 1.0;
        if !self.is_extrapolated {
            self.end.copy_from(&self.finest);
        }
        Ok(outcome)
    }

    /// Adds the changes of the last crossing to the sums.
    fn add(&mut self, start: &State, dt: f64, weight: f64) {
        self.finest.displacement_from(start, &mut self.moved);
        for slot in start.rotation_slots().iter().map(|&slot| slot as usize) {
            self.moved[slot] = nearest_branch(self.moved[slot], self.finest.velocity[slot] * dt);
        }
        vector::add_scaled(&mut self.displacement, weight, &self.moved);
        for ((sum, last), first) in
            self.velocity.iter_mut().zip(&self.finest.velocity).zip(&start.velocity)
        {
            *sum += (last - first) * weight;
        }
    }
}

/// The Lagrange polynomial of the node `1 / parts`, among the nodes `1 / 1 ... 1 / order`, at zero.
fn weight(parts: usize, order: usize) -> f64 {
    let others = (1..=order).filter(|&other| other != parts);
    others.map(|other| parts as f64 / (parts as f64 - other as f64)).product()
}
