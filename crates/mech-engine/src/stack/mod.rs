//! One solver stack: an integrator, and the states and equations that it moves.

mod layers;
mod persist;
mod step;
mod undo;

use mech_core::{Fault, Integrator, Rayleigh, Restrictions, State, Stats, System, Vec3};

use crate::dynamics::Dynamics;
use crate::layout::Layout;
use crate::ledger::{Bookkeeper, Sums};
use crate::projection::Projection;
pub(crate) use layers::Layer;
use undo::Undo;

/// What a sensor component asks for.
pub(crate) struct Probe {
    pub(crate) sensor: usize,
    pub(crate) target: usize,
    pub(crate) output: String,
    pub(crate) point: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Stack {
    /// The path of its node.
    pub(crate) path: String,
    /// The integrator's component, and then the integrator. The still stack has neither.
    pub(crate) integrator_object: Option<usize>,
    pub(crate) integrator: Option<Box<dyn Integrator>>,
    /// The solver components in its nodes, and the types of those that it uses.
    pub(crate) solvers: Vec<usize>,
    pub(crate) solver_names: Vec<&'static str>,
    /// The integrator and the solvers that it uses.
    pub(crate) layers: Vec<Layer>,
    pub(crate) probes: Vec<Probe>,
    pub(crate) layout: Layout,
    pub(crate) dynamics: Dynamics,
    /// The independent slots.
    pub(crate) state: State,
    /// The state at the start of the last step, and of the last part of it if it had several.
    start: State,
    part_start: State,
    had_parts: bool,
    pub(crate) stats: Stats,
    pub(crate) sums: Sums,
    undo: Undo,
    /// Room for the forces before and after the histories are updated.
    forces: [Vec<Vec3>; 2],
    /// How many of the cautions in `stats` have been made warnings.
    pub(crate) reported_cautions: usize,
    bookkeeper: Bookkeeper,
    pub(crate) unsupported_load: Option<usize>,
    /// Why the last step failed.
    pub(crate) fault: Option<Fault>,
}

impl Stack {
    pub(crate) fn new(path: String, integrator_object: Option<usize>) -> Self {
        Self { path, integrator_object, ..Self::default() }
    }

    /// Forgets past steps, after the state or a part has been changed from outside.
    pub(crate) fn restart(&mut self) {
        self.dynamics.start_constraints(&mut self.state);
        self.dynamics.start_unknowns(&self.layout, &mut self.state);
        self.forget_past_steps();
    }

    fn forget_past_steps(&mut self) {
        self.bookkeeper.restart();
        self.start.copy_from(&self.state);
        self.had_parts = false;
        self.integrator.iter_mut().for_each(|integrator| integrator.restart());
    }

    /// The time at which the last step, or its last part, began.
    pub(crate) fn step_start(&self) -> f64 {
        if self.had_parts { self.part_start.time } else { self.start.time }
    }

    /// Whether a step can change its state.
    pub(crate) fn moves(&self) -> bool {
        self.state.slots() > 0
            && (self.integrator.is_some() || !self.dynamics.parts.constraints.is_empty())
    }

    /// The force that `restrictions` put on each slot, from the acceleration of the last step.
    pub(crate) fn reaction(&mut self, restrictions: &Restrictions) -> Result<Vec<Vec3>, Fault> {
        let Self { dynamics, state, .. } = self;
        let rayleigh =
            self.integrator.as_ref().map_or(Rayleigh::NONE, |integrator| integrator.rayleigh());
        let (mut unbalanced, stats) = (vec![Vec3::zeros(); state.slots()], dynamics.stats.clone());
        dynamics.force(state, rayleigh, &mut unbalanced)?;
        let from = if self.had_parts { &self.part_start } else { &self.start };
        let has_inertia = self.integrator.as_ref().is_none_or(|integrator| integrator.order() > 0);
        if has_inertia && state.time > from.time && from.slots() == state.slots() {
            let change: Vec<_> =
                state.velocity.iter().zip(&from.velocity).map(|(to, from)| to - from).collect();
            dynamics.add_mass_product(
                state,
                -1.0 / (state.time - from.time),
                &change,
                &mut unbalanced,
            );
        }
        dynamics.stats = stats;
        let mut reaction = vec![Vec3::zeros(); state.slots()];
        for (slot, free) in Projection::of(restrictions, state.slots()).projectors() {
            reaction[slot] = free * unbalanced[slot] - unbalanced[slot];
        }
        Ok(reaction)
    }

    /// The counters of the solvers and of the system together.
    pub(crate) fn all_stats(&self) -> Stats {
        let mut stats = self.stats.clone();
        stats += self.dynamics.stats.clone();
        stats
    }
}
