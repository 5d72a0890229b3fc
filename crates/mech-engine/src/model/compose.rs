//! Dividing a scene into stacks, and giving each its states and parts.

use mech_core::internal::{Part, index};
use mech_core::{Body, Diagnostic, Error, Kind, Points, Rayleigh, Result, Scene, registry};

use super::bind::Common;
use super::tree::STILL;
use super::{Builder, Model, Tree};
use crate::layout::Role;
use crate::stack::{Layer, Probe, Stack};

impl Model {
    /// Builds every component of the scene. The first stack is that of the states that stand still.
    pub(crate) fn build(scene: &Scene) -> Result<(Self, Vec<Stack>)> {
        registry::check()?;
        let mut warnings = scene.warnings.clone();
        let tree = Tree::new(&scene.root, &mut warnings)?;
        let data = tree.objects.iter().map(|_| Default::default()).collect();
        let mut model = Self {
            given: tree.objects.len(),
            tree,
            data,
            search_path: scene.search_path.clone(),
            given_files: scene.files.clone(),
            files: Vec::new(),
            warnings,
        };

        let mut builder = Builder::new(&mut model, &mut []);
        builder.build_all(|kind| kind == Kind::Setting)?;
        builder.build_all(|kind| kind <= Kind::Data)?;
        builder.declare_all()?;
        let mut stacks = model.divide()?;
        model.add_declared_slots(&mut stacks)?;
        model.require_memory(&stacks)?;
        let mut builder = Builder::new(&mut model, &mut stacks);
        builder.build_all(|kind| kind <= Kind::Integrator)?;
        builder.build_all(|_| true)?;
        builder.run_deferred()?;
        Ok((model, stacks))
    }

    fn divide(&mut self) -> Result<Vec<Stack>> {
        let mut stacks = vec![Stack::new(String::new(), None)];
        for node in 0..self.tree.nodes.len() {
            let integrators: Vec<_> = self.tree.in_node(node, Kind::Integrator).take(2).collect();
            self.tree.nodes[node].stack = match integrators[..] {
                [] => self.tree.nodes[node]
                    .parent
                    .map_or(STILL, |parent| self.tree.nodes[parent].stack),
                [integrator] => {
                    let path = &self.tree.nodes[node].path;
                    stacks.push(Stack::new(
                        if path.is_empty() { "/" } else { path }.into(),
                        Some(integrator),
                    ));
                    stacks.len() - 1
                }
                [_, second, ..] => {
                    let error = Diagnostic::new("its node has an integrator already")
                        .help("keep one of the two");
                    return Err(self.tree.blame(second, error).into());
                }
            };
        }
        for object in 0..self.tree.objects.len() {
            let stack = &mut stacks[self.tree.node_of(object).stack];
            match (self.tree.kind(object), self.product::<Points>(object)) {
                (Some(Kind::State), Some(points)) if self.data[object].follows.is_none() => {
                    stack.layout.add(object, points, Role::Independent);
                }
                (Some(Kind::LinearSolver | Kind::NonlinearSolver), _) => stack.solvers.push(object),
                _ => {}
            }
        }
        Ok(stacks)
    }

    /// Gives slots to inner points and algebraic unknowns, after those of the independent states.
    fn add_declared_slots(&mut self, stacks: &mut [Stack]) -> Result<()> {
        for state in 0..self.data.len() {
            let Some((owner, points)) = self.data[state].inner_points.take() else { continue };
            let layout = &mut stacks[self.tree.node_of(owner).stack].layout;
            if layout.member(state).is_none() {
                let path = self.tree.path(state);
                let message = format!("{path} follows a mapping, or belongs to another integrator");
                let error =
                    Diagnostic::new(message).help("put it on an independent state of its own node");
                return Err(self.tree.blame(owner, error).into());
            }
            layout.add_inner_points(state, points);
        }
        for (owner, data) in self.data.iter().enumerate() {
            if let Some(unknowns) = data.unknowns.filter(|unknowns| unknowns.slots > 0) {
                stacks[self.tree.node_of(owner).stack].layout.add_unknowns(owner, unknowns);
            }
        }
        Ok(())
    }
}

impl Builder<'_> {
    /// The slots of a state in a stack. A mapped or foreign state gets them when first asked for.
    pub(super) fn body(&mut self, stack: usize, state: usize) -> Result<Body> {
        if let Some(member) = self.stacks[stack].layout.member(state) {
            return Ok(member.body.clone());
        }
        let model = &*self.model;
        let owner = model.owner(state);
        let is_state = model.tree.kind(model.independent_state(state)) == Some(Kind::State);
        let Some(points) = model.product::<Points>(state).filter(|_| is_state) else {
            let error = Error::input(format!("{} is not a state", model.tree.path(state)));
            return Err(error.help("link to a MechanicalObject, or to its node"));
        };
        let role = match model.data[state].follows.clone() {
            Some((input, mapping)) if owner == stack => {
                Role::Mapped { input: self.nested(state, |this| this.body(stack, input))?, mapping }
            }
            _ => Role::Held { owner, source: self.body(owner, state)? },
        };
        Ok(self.stacks[stack].layout.add(state, points, role))
    }

    pub(super) fn keep_in_stack(
        &mut self,
        object: usize,
        parts: Vec<Part>,
        common: &Common,
    ) -> Result<()> {
        let tree = &self.model.tree;
        let (number, gravity) =
            (tree.node_of(object).stack, tree.gravity(tree.objects[object].node));
        let Some(stack) = self.stacks.get_mut(number) else {
            return if parts.is_empty() {
                Ok(())
            } else {
                Err(Error::input("its kind cannot add to a stack"))
            };
        };
        let has_own_damping = common.rayleigh != Rayleigh::NONE;
        if has_own_damping
            && !parts.iter().any(|part| matches!(part, Part::ForceField(_) | Part::Mass(_)))
        {
            return Err(Error::input("it takes no Rayleigh damping of its own")
                .help("set it on the integrator"));
        }
        let mut pieces = Vec::new();
        for part in parts {
            match part {
                Part::Integrator(integrator) => {
                    let (kind, features) = (Kind::Integrator, integrator.features());
                    stack.layers.push(Layer { object, kind, features });
                    stack.integrator = Some(integrator);
                }
                Part::Sensor { target, output, index: point } => {
                    stack.probes.push(Probe {
                        sensor: object,
                        target: index(target),
                        output,
                        point,
                    });
                }
                other => pieces.push(other),
            }
        }
        if self.rebuilt == Some(object) {
            stack.dynamics.parts.replace(object, pieces, gravity, common.rayleigh);
        } else {
            stack.dynamics.parts.add(object, pieces, gravity, common.rayleigh);
        }
        if has_own_damping {
            let message = "as in SOFA, a component's own Rayleigh damping enters only the matrix of a linearised step";
            self.warn(
                object,
                Diagnostic::new(message).help("set it on the integrator to get a damping force"),
            );
        }
        Ok(())
    }
}
