//! One solver stack, and how it takes a step.

use mech_core::{
    Archive, Error, Fault, Integrator, Rayleigh, Restrictions, Result, State, Stats, System, Vec3,
    vector,
};

use crate::dynamics::{Dynamics, Projection};
use crate::layout::Layout;
use crate::ledger::{self, Bookkeeper, Sums};
use crate::options::Options;

/// A step that fails is halved this many times before the run does.
const MOST_HALVINGS: u32 = 12;

const NOT_FINITE: Fault = Fault::new(
    "the motion is no longer finite",
    "lower dt, or use an implicit integrator if this one is explicit",
);
const UNCONVERGED: Fault = Fault::new(
    "the step ran into the scene's cap on iterations, and the run is strict",
    "raise the cap, or lower dt",
);
const NO_PROGRESS: Fault =
    Fault::new("the integrator's step has shrunk to nothing", "loosen its tolerances");
const NOTHING_TO_PUSH: Fault = Fault::new(
    "the point carries a load, but has no mass and no stiffness",
    "give it a mass, join it to an element or a spring, or take the load off it",
);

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
    sums_at_start: Sums,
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
        self.dynamics.parts.constraints.iter_mut().for_each(|(_, it)| it.start(&mut self.state));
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

    /// Steps by `dt`, which ends at the time `end`. A failure is left in `fault`.
    #[inline]
    pub(crate) fn advance(&mut self, dt: f64, end: f64, options: &Options) {
        self.sums_at_start = self.sums;
        if options.energy && self.integrator.is_none() {
            let system = (&mut self.dynamics, &self.layout);
            self.fault = ledger::record_still(system, &self.state, dt, &mut self.sums).err();
        }
        if !self.moves() {
            self.state.time = end;
            return;
        }
        self.start.copy_from(&self.state);
        self.had_parts = false;
        if let Err(fault) = self.advance_in_parts(dt, end, options) {
            self.fault = Some(fault);
        }
    }

    #[inline]
    fn advance_in_parts(&mut self, dt: f64, end: f64, options: &Options) -> Result<(), Fault> {
        if let Some(slot) = self.unsupported_load {
            return Err(NOTHING_TO_PUSH.at_slot(slot));
        }
        let (mut remaining, mut halvings) = (dt, 0);
        loop {
            let longest = dt / f64::from(1 << halvings);
            let length = if longest < remaining * (1.0 - 1e-9) { longest } else { remaining };
            match self.take_part(length, remaining, end, options) {
                Ok(taken) if taken >= remaining => return Ok(()),
                Ok(taken) => {
                    remaining -= taken;
                    self.accept();
                    self.part_start.copy_from(&self.state);
                    self.had_parts = true;
                }
                Err(fault) if fault.is_final || halvings == MOST_HALVINGS => return Err(fault),
                Err(_) => {
                    self.state.copy_from(if self.had_parts {
                        &self.part_start
                    } else {
                        &self.start
                    });
                    self.stats.rejected_steps += 1;
                    halvings += 1;
                }
            }
        }
    }

    /// Lets the integrator take one step of at most `length`, checks it, and returns its length.
    #[inline]
    fn take_part(
        &mut self,
        length: f64,
        remaining: f64,
        end: f64,
        options: &Options,
    ) -> Result<f64, Fault> {
        let Self { dynamics, state, stats, .. } = self;
        let from = if self.had_parts { &self.part_start } else { &self.start };
        dynamics.update_constraints(from.time);
        let Some(integrator) = &mut self.integrator else {
            state.time = end;
            dynamics.settle(from.time, state);
            return Ok(remaining);
        };
        let unconverged = stats.unconverged_steps;
        let mut taken = integrator.step(dynamics, state, length, stats)?;
        if taken.is_nan() || taken <= remaining * f64::EPSILON {
            return Err(NO_PROGRESS.without_retry());
        }
        if taken >= remaining * (1.0 - 1e-12) {
            taken = remaining;
        }
        state.time = end - (remaining - taken);
        if let Some(slot) =
            vector::first_non_finite(&state.velocity).or(vector::first_non_finite(&state.position))
        {
            integrator.restart();
            return Err(NOT_FINITE.at_slot(slot));
        }
        if options.strict && stats.unconverged_steps > unconverged {
            return Err(UNCONVERGED.without_retry());
        }
        if options.energy {
            let recorded = self.bookkeeper.record(
                (dynamics, &self.layout),
                &**integrator,
                [from, state],
                taken,
                &mut self.sums,
            );
            recorded.map_err(Fault::without_retry)?;
        }
        Ok(taken)
    }

    /// Makes the present state part of the fields' history.
    #[inline]
    pub(crate) fn accept(&mut self) {
        self.stats.steps += 1;
        if self.moves() {
            let (whole, parts) = self.dynamics.whole(&self.state);
            parts.fields.iter_mut().for_each(|field| field.law.accept(whole));
            parts.constraints.iter_mut().for_each(|(_, constraint)| constraint.accept(whole));
        }
    }

    /// Goes back to `time`, the start of a step that this stack or another could not finish.
    pub(crate) fn roll_back(&mut self, time: f64) {
        if self.moves() {
            self.state.copy_from(&self.start);
            self.restart();
        }
        self.sums = self.sums_at_start;
        self.state.time = time;
    }

    /// The force that `restrictions` put on each slot, from the acceleration of the last step.
    pub(crate) fn reaction(&mut self, restrictions: &Restrictions) -> Result<Vec<Vec3>, Fault> {
        let Self { dynamics, state, .. } = self;
        let rayleigh =
            self.integrator.as_ref().map_or(Rayleigh::NONE, |integrator| integrator.rayleigh());
        let (mut unbalanced, stats) = (vec![Vec3::zeros(); state.slots()], dynamics.stats.clone());
        dynamics.force(state, rayleigh, &mut unbalanced)?;
        let from = if self.had_parts { &self.part_start } else { &self.start };
        if state.time > from.time && from.slots() == state.slots() {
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

    /// Saves or restores the motion, the counters and the ledger.
    pub(crate) fn persist_motion(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.state)?;
        archive.item(if self.had_parts { &mut self.part_start } else { &mut self.start })?;
        let expected = self.layout.initial_state(self.layout.independent_slots());
        if (self.state.slots(), self.state.rotation_slots())
            != (expected.slots(), expected.rotation_slots())
        {
            return Err(Error::input("the saved state is that of another scene"));
        }
        archive.item(&mut self.stats)?;
        archive.item(&mut self.dynamics.stats)?;
        archive.item(&mut self.sums)
    }

    /// Saves or restores what the ledger and the solvers remember.
    pub(crate) fn persist_memory(&mut self, archive: &mut Archive) -> Result<()> {
        self.bookkeeper.persist(archive)?;
        let Some(integrator) = &mut self.integrator else { return Ok(()) };
        let matrix = &mut self.dynamics.matrix;
        archive.item(&mut matrix.hints.revision)?;
        archive.item(&mut matrix.hints.structure)?;
        archive.cache("tangent 1", |archive| {
            archive.item(matrix.parts_mut().1)?;
            archive.item(&mut matrix.hints.is_symmetric)?;
            archive.item(matrix.hints.position.as_mut_slice())
        })?;
        integrator.persist(archive)
    }
}
