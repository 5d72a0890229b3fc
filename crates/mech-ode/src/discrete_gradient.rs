//! The discrete-gradient method, which keeps the energy balance to rounding.
//!
//! Gonzalez, "Time integration and discrete Hamiltonian systems", Journal of Nonlinear Science 6, 1996.

use mech_core::implicit::{Differences, Form, Formula, RayleighParameters, Stage};
use mech_core::seam::Features;
use mech_core::{Archive, Build, Component, Context, Fault, Integrator, Link, Outcome, Rayleigh};
use mech_core::{Result, State, Stats, System, Vec3};

use crate::mass_solver::MassSolver;

/// An implicit method of second order whose energy balance holds to rounding, at any step.
///
/// With the mean velocity `w = (v + v') / 2`, it solves `M (v' - v) = h F` and `q' = q + h w`. The
/// conservative part of `F` is a discrete gradient, whose work on the step is exactly the fall in
/// energy; dampers and loads are taken at the middle. So the energy changes by the work supplied
/// less the work dissipated. This holds for points; frames are stepped by the midpoint rule.
#[derive(Clone, Debug, Component)]
#[component(kind = Integrator)]
pub struct DiscreteGradientSolver {
    /// Rayleigh damping.
    #[param(flatten)]
    rayleigh: RayleighParameters,
    /// The nonlinear solver, if not the node's first. The balance is as good as its tolerance.
    newton_solver: Link,
    /// The linear solver, if not the node's first.
    linear_solver: Link,
}

impl Build for DiscreteGradientSolver {
    fn build(&self, context: &mut Context) -> Result<()> {
        let stage = Stage::new(context, &self.newton_solver, &self.linear_solver)?;
        let (rayleigh, means) = (self.rayleigh.damping(), Differences::for_prediction(0));
        context.add_integrator(DiscreteGradient {
            stage,
            rayleigh,
            means,
            massless: Vec::new(),
            has_jumped: false,
        });
        Ok(())
    }
}

/// The fraction of a step in which points with no mass find their balance.
const INSTANT: f64 = 1e-6;

struct DiscreteGradient {
    stage: Stage,
    rayleigh: Rayleigh,
    /// The mean velocities of past steps.
    means: Differences,
    massless: Vec<usize>,
    has_jumped: bool,
}

impl DiscreteGradient {
    fn has_unbalanced_point(&self, system: &mut dyn System, state: &State) -> Result<bool, Fault> {
        if self.massless.is_empty() {
            return Ok(false);
        }
        let mut force = vec![Vec3::zeros(); state.slots()];
        system.force(state, self.rayleigh, &mut force)?;
        system.project(&mut force);
        let mut points =
            self.massless.iter().filter(|&&it| !system.matrix().hints.is_algebraic(it));
        Ok(points.any(|&slot| force[slot] != Vec3::zeros()))
    }

    /// A point with no mass that starts out of balance would swing about its place from step to step.
    /// An instant of backward Euler takes it there.
    fn jump(
        &mut self,
        system: &mut dyn System,
        state: &mut State,
        dt: f64,
        stats: &mut Stats,
    ) -> Result<f64, Fault> {
        let mut formula = Formula::new(Form::Endpoint, dt, &state.velocity, self.rayleigh);
        formula.tolerance = 1e-14;
        self.stage.solve(system, state, &formula, stats)?;
        state.copy_from(self.stage.end());
        self.massless.iter().for_each(|&slot| state.velocity[slot] = Vec3::zeros());
        system.prescribe(state);
        self.has_jumped = true;
        Ok(dt)
    }

    /// A point with no mass has only a mean velocity. `2 w - v` would swing about it for ever, so
    /// its velocity at the end is extrapolated from the last two means.
    fn move_massless(&self, system: &dyn System, state: &mut State) {
        let (mut slots, trend) = (self.massless.iter().peekable(), self.means.len() > 1);
        let rows = self.means.row(0).zip(self.means.row(1));
        for (slot, (velocity, (mean, change))) in state.velocity.iter_mut().zip(rows).enumerate() {
            if slots.next_if_eq(&&slot).is_some() {
                *velocity = if trend { mean + change * 0.5 } else { *mean };
            }
        }
        system.prescribe(state);
    }
}

impl Integrator for DiscreteGradient {
    fn step(
        &mut self,
        system: &mut dyn System,
        state: &mut State,
        dt: f64,
        stats: &mut Stats,
    ) -> Result<f64, Fault> {
        if self.means.is_empty() && !self.has_jumped {
            let mut mass_solver = MassSolver::default();
            mass_solver.measure(system, state);
            self.massless = mass_solver.massless().collect();
            if self.has_unbalanced_point(system, state)? {
                return self.jump(system, state, INSTANT * dt, stats);
            }
        }
        let mut formula = Formula::new(Form::Mean, dt, &state.velocity, self.rayleigh);
        (formula.step, formula.history, formula.tolerance) = (0.5 * dt, Some(&self.means), 1e-14);
        let outcome = self.stage.solve(system, state, &formula, stats)?;
        stats.unconverged_steps += u64::from(outcome == Outcome::Capped);
        state.copy_from(self.stage.end());
        self.has_jumped = false;
        self.means.push(dt, self.stage.solution());
        if !self.massless.is_empty() {
            self.move_massless(system, state);
        }
        Ok(dt)
    }

    fn restart(&mut self) {
        self.means.clear();
        self.has_jumped = false;
        self.stage.restart();
    }

    fn rayleigh(&self) -> Rayleigh {
        self.rayleigh
    }

    fn has_jumped(&self) -> bool {
        self.has_jumped
    }

    fn is_discrete_gradient(&self) -> bool {
        true
    }

    fn features(&self) -> Features {
        Features::ALL
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.means)?;
        archive.item(&mut self.massless)?;
        self.stage.persist(archive)
    }
}
