//! A scene that is built and can be stepped.

mod checkpoint;
mod controller;
mod coupling;
mod edit;
mod effect;
mod fingerprint;
mod histories;
mod mapped_loads;
mod matrices;
mod mode_shapes;
mod modes;
mod observe;
mod sanity;
mod sensors;
mod snapshot;
mod step;
mod warnings;

use std::path::Path;
use std::time::Instant;

use mech_core::seam::Features;
use mech_core::{Diagnostic, Error, Result, Scene, State, System, Vec3};

use crate::Options;
use crate::layout::Role;
use crate::model::{Model, STILL};
use crate::stack::{Layer, Stack};
pub use controller::Controller;
use step::Clock;

/// A scene in motion.
///
/// Between steps a caller can read and set its state, its parameters and `dt`. A step that fails
/// leaves the last good state, from which the caller can lower `dt` and go on.
pub struct Simulation {
    scene: Scene,
    model: Model,
    /// The states that no integrator moves, then a stack for each integrator.
    stacks: Vec<Stack>,
    exchanges: coupling::Exchanges,
    sensors: Vec<sensors::Sensor>,
    controllers: Vec<Box<dyn Controller>>,
    options: Options,
    clock: Clock,
    /// Made at the first step, and only if the scene is large enough to repay it.
    threads: Option<crate::threads::Threads>,
    /// The total energy that the ledger starts from.
    opening_energy: f64,
    has_warned_of_tangents: bool,
    told: warnings::Told,
    load_seconds: f64,
    stepping_seconds: f64,
}

/// What one solver stack is made of.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StackInfo {
    /// The path of its node.
    pub node: String,
    /// The types of its integrator and of the solvers below that, named or filled in.
    pub solvers: Vec<&'static str>,
    /// The paths of its independent states.
    pub states: Vec<String>,
    /// The number of unknowns that the constraints leave.
    pub unknowns: usize,
}

impl Simulation {
    /// Builds a [`Scene`], or a root [`Node`](mech_core::Node), with the default options.
    ///
    /// The error lists every fault that was found, not only the first.
    pub fn new(scene: impl Into<Scene>) -> Result<Self> {
        Self::with_options(scene, Options::default())
    }

    /// Like [`new`](Self::new), with options.
    pub fn with_options(scene: impl Into<Scene>, options: Options) -> Result<Self> {
        let (started, scene) = (Instant::now(), scene.into());
        let (model, stacks) = Model::build(&scene)?;
        let mut this = Self {
            clock: Clock::new(model.tree.root.time, model.tree.root.dt),
            scene,
            model,
            stacks,
            options,
            exchanges: Default::default(),
            sensors: Vec::new(),
            controllers: Vec::new(),
            threads: None,
            opening_energy: 0.0,
            has_warned_of_tangents: false,
            told: Default::default(),
            load_seconds: 0.0,
            stepping_seconds: 0.0,
        };
        this.start()?;
        if this.options.strict {
            Error::from_all(this.model.warnings.clone())?;
        }
        this.load_seconds = started.elapsed().as_secs_f64();
        Ok(this)
    }

    fn start(&mut self) -> Result<()> {
        self.plan_exchanges();
        for number in 0..self.stacks.len() {
            let stack = &mut self.stacks[number];
            stack.state = stack.layout.initial_state(stack.layout.independent_slots());
            stack.state.time = self.clock.time();
            stack.dynamics.interrupt.clone_from(&self.options.interrupt);
            if self.options.profile {
                stack.stats.enable_profile();
                stack.dynamics.stats.enable_profile();
            }
            self.prepare(number)?;
            self.stacks[number].restart();
        }
        self.warn_of_loose_coupling();
        self.warn_of_masses_without_integrator();
        self.warn_of_gravity_without_mass();
        self.warn_of_inner_points_without_mass();
        self.warn_of_loads_mapped_to_corners();
        self.copy_held_states(true);
        self.connect_sensors()?;
        self.check_domains()?;
        if self.options.energy {
            self.opening_energy = self.energy().total();
        }
        Ok(())
    }

    /// Makes a stack ready for its next step, after its parts were built or changed.
    fn prepare(&mut self, number: usize) -> Result<()> {
        let (tree, stack) = (&self.model.tree, &mut self.stacks[number]);
        for &(owner, _) in &stack.dynamics.parts.constraints {
            let restrictions = stack.dynamics.restrictions(stack.state.time, |it| it == owner);
            let outside = restrictions.iter().find(|&(slot, _)| slot >= stack.state.slots());
            if let Some((member, _)) = outside.and_then(|(slot, _)| stack.layout.point_at(slot)) {
                let why = if matches!(member.role, Role::Mapped { .. }) {
                    "follows a mapping"
                } else {
                    "belongs to another integrator"
                };
                let error = Diagnostic::new(format!(
                    "it cannot constrain {}, which {why}",
                    tree.path(member.object)
                ));
                return Err(tree
                    .blame(owner, error.help("constrain an independent state, from its own node"))
                    .into());
            }
        }
        stack.dynamics.prepare(&stack.layout, &stack.state, !stack.solver_names.is_empty())?;
        if number == STILL {
            return Ok(());
        }
        let fields = &stack.dynamics.parts.fields;
        let needed = Features {
            algebraic_unknowns: stack.layout.has_algebraic_unknowns(),
            transient_blocks: fields.iter().any(|field| field.properties.has_transient_blocks),
        };
        let refuse = |layer: &Layer| Some(tree.blame(layer.object, layer.refusal(needed)?));
        Error::from_all(stack.layers.iter().filter_map(refuse).collect())?;
        let idle = stack.dynamics.hold_idle_slots(&stack.state);
        idle.held.iter().for_each(|&slot| stack.state.velocity[slot] = Vec3::zeros());
        stack.unsupported_load = idle.loaded;
        if let Some((member, point)) =
            idle.held.first().and_then(|&slot| stack.layout.point_at(slot))
        {
            let others = if idle.held.len() > 1 { ", and so are others" } else { "" };
            let message = format!(
                "point {point} has no mass, and no element, spring, constraint or mapping acts on it: it is held still{others}"
            );
            if !self.model.warnings.iter().any(|warning| warning.message == message) {
                self.model.warnings.push(tree.blame(member.object, Diagnostic::new(message)));
            }
        }
        Ok(())
    }

    /// Refuses a scene that starts where one of its forces is not defined.
    fn check_domains(&mut self) -> Result<()> {
        for number in 0..self.stacks.len() {
            let stack = &mut self.stacks[number];
            if let Err(fault) = stack.dynamics.whole_force(&stack.state) {
                return Err(self.explain(
                    number,
                    &fault,
                    mech_core::ErrorKind::Input,
                    "at the start",
                ));
            }
        }
        Ok(())
    }

    /// The description that the simulation was built from, with the parameters set since.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// What was suspect in the input, and then in the steps so far.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.model.warnings
    }

    /// Each file that a component read: its name in the scene, and where it was found.
    pub fn files(&self) -> impl Iterator<Item = (&str, &Path)> {
        self.model.files.iter().map(|(name, path)| (name.as_str(), path.as_path()))
    }

    /// The solver stacks, in the order of the scene.
    pub fn stacks(&self) -> Vec<StackInfo> {
        let tree = &self.model.tree;
        let describe = |stack: &Stack| {
            let integrator = stack.integrator_object.and_then(|object| tree.objects[object].spec);
            let held: f64 =
                stack.dynamics.projection.projectors().map(|(_, free)| 3.0 - free.trace()).sum();
            StackInfo {
                node: stack.path.clone(),
                solvers: integrator
                    .map(|spec| spec.name)
                    .into_iter()
                    .chain(stack.solver_names.clone())
                    .collect(),
                states: stack
                    .layout
                    .independent_states()
                    .map(|member| tree.path(member.object))
                    .collect(),
                unknowns: 3 * stack.state.slots() - held.round() as usize,
            }
        };
        self.stacks[1..].iter().map(describe).collect()
    }

    /// The equations and the present state of each of the [`stacks`](Self::stacks), and last those
    /// of the states that no integrator moves. Assembling a matrix replaces the one that is kept.
    pub fn systems(&mut self) -> impl Iterator<Item = (&mut dyn System, &State)> {
        let (still, moving) = self.stacks.split_at_mut(1);
        moving
            .iter_mut()
            .chain(still)
            .map(|stack| (&mut stack.dynamics as &mut dyn System, &stack.state))
    }
}

impl std::fmt::Debug for Simulation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Simulation")
            .field("time", &self.time())
            .field("stacks", &self.stacks())
            .finish()
    }
}
