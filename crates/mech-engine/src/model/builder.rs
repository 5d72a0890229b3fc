//! Building components on demand, each at most once, and keeping what they make.

use std::any::Any;
use std::sync::Arc;

use mech_core::internal::{self, Part, Topic};
use mech_core::{
    Component, ComponentSpec, Context, Diagnostic, Error, Kind, Link, Product, Result,
};

use super::bind::{Bound, Common};
use super::host::ComponentHost;
use super::{Model, STILL, Status};
use crate::stack::Stack;

/// The longest chain of components that wait for each other's data.
const LONGEST_CHAIN: usize = 64;

pub(crate) struct Builder<'a> {
    pub(super) model: &'a mut Model,
    /// Empty until the describing components are built.
    pub(super) stacks: &'a mut [Stack],
    /// The component that is being built again.
    pub(super) rebuilt: Option<usize>,
    errors: Vec<Diagnostic>,
    depth: usize,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(model: &'a mut Model, stacks: &'a mut [Stack]) -> Self {
        Self { model, stacks, rebuilt: None, errors: Vec::new(), depth: 0 }
    }

    /// Builds every component whose kind passes `is_due`, and fails with all their errors.
    pub(super) fn build_all(&mut self, is_due: impl Fn(Kind) -> bool) -> Result<()> {
        for object in 0..self.model.tree.objects.len() {
            if self.model.tree.kind(object).is_some_and(&is_due) {
                self.build(object);
            }
        }
        Error::from_all(std::mem::take(&mut self.errors))
    }

    /// Lets the components that have unknowns of their own declare them, and fails with all their errors.
    pub(super) fn declare_all(&mut self) -> Result<()> {
        for object in 0..self.model.data.len() {
            let spec = self.model.tree.objects[object].spec.filter(|spec| spec.declares);
            let Some(spec) = spec else { continue };
            let made = self.make(object, spec, |it, context| it.declare(context));
            if let Err(error) =
                made.and_then(|(parts, _)| self.keep(object, parts, &Common::default()))
            {
                let blame = |it: &Diagnostic| self.model.tree.blame(object, it.clone());
                self.errors.extend(error.diagnostics().iter().map(blame));
            }
        }
        Error::from_all(std::mem::take(&mut self.errors))
    }

    /// Lets the describing components add what they have deferred to the stacks that move.
    pub(super) fn run_deferred(&mut self) -> Result<()> {
        for object in 0..self.model.data.len() {
            let moves = self.model.tree.node_of(object).stack != STILL;
            if let Some(work) = self.model.data[object].deferred.take().filter(|_| moves) {
                let (common, parts) = Default::default();
                let mut host = ComponentHost { builder: self, object, common, parts };
                work(&mut internal::context(&mut host))?;
                let ComponentHost { parts, common, .. } = host;
                self.keep(object, parts, &common)?;
            }
        }
        Ok(())
    }

    /// Builds a component again, whose parts then replace its old ones.
    pub(crate) fn rebuild(&mut self, object: usize) -> Result<()> {
        let entry = &self.model.tree.objects[object];
        let refused =
            entry.spec.into_iter().flat_map(|spec| super::bind::unsupported(&entry.object, spec));
        Error::from_all(refused.map(|error| self.model.tree.blame(object, error)).collect())?;
        (self.model.data[object].status, self.rebuilt) = (Status::Waiting, Some(object));
        self.model.data[object].ignored.clear();
        self.build(object);
        Error::from_all(std::mem::take(&mut self.errors))
    }

    fn build(&mut self, object: usize) {
        let (Status::Waiting, Some(spec)) =
            (self.model.data[object].status, self.model.tree.objects[object].spec)
        else {
            return;
        };
        self.model.data[object].status = Status::Building;
        let outcome = self
            .make(object, spec, |it, context| it.build(context))
            .and_then(|(parts, common)| self.keep(object, parts, &common));
        self.model.data[object].status =
            if outcome.is_ok() { Status::Built } else { Status::Failed };
        if let Err(error) = outcome {
            let new = error
                .diagnostics()
                .iter()
                .filter(|diagnostic| diagnostic.topic != Topic::Consequence);
            self.errors
                .extend(new.map(|diagnostic| self.model.tree.blame(object, diagnostic.clone())));
        }
    }

    /// Builds a describing component, and the mappings of its node that alter what it provides.
    pub(super) fn complete(&mut self, object: usize) -> Result<()> {
        let tree = &self.model.tree;
        let Some(kind) = tree.kind(object).filter(|&kind| kind <= Kind::Data) else {
            return Ok(());
        };
        let altering = match kind {
            Kind::Topology => Some(Kind::TopologyMapping),
            Kind::State | Kind::Surface => Some(Kind::Mapping),
            _ => None,
        };
        let mappings = altering
            .into_iter()
            .flat_map(|altering| tree.in_node(tree.objects[object].node, altering));
        let alters_it = |&mapping: &usize| {
            let output = tree.objects[mapping]
                .object
                .attribute("output")
                .and_then(|output| output.value.as_text());
            let found = output
                .and_then(|output| tree.find(mapping, &Link::from(output), kind).ok().flatten());
            found.is_none_or(|output| output == object)
        };
        let mappings: Vec<_> = mappings.filter(alters_it).collect();
        for next in std::iter::once(object).chain(mappings) {
            if self.model.data[object].status == Status::Building {
                break;
            }
            self.build(next);
            if self.model.data[next].status == Status::Failed {
                let mut error =
                    Diagnostic::new("it depends on a component that could not be built");
                error.topic = Topic::Consequence;
                return Err(error.into());
            }
        }
        Ok(())
    }

    /// Builds a solver for the component that will own it, and hands over its parts.
    pub(super) fn build_solver(
        &mut self,
        object: usize,
        spec: &'static ComponentSpec,
    ) -> Result<Vec<Part>> {
        if self.model.data[object].status == Status::Building {
            return Err(Error::input(format!(
                "{} would have to serve itself",
                self.model.tree.path(object)
            )));
        }
        self.model.data[object].status = Status::Building;
        let made = self.make(object, spec, |solver, context| solver.build(context));
        self.model.data[object].status = Status::Built;
        made.map(|(parts, _)| parts)
    }

    /// Binds a component's parameters, and collects what it adds in `phase`.
    fn make(
        &mut self,
        object: usize,
        spec: &'static ComponentSpec,
        phase: fn(&dyn Component, &mut Context) -> Result<()>,
    ) -> Result<(Vec<Part>, Common)> {
        self.nested(object, |this| {
            let Bound { component, common } = match this.bind(object, spec) {
                // What is only looked at never stops a run.
                Err(error) if spec.kind == Kind::Surface => {
                    error.diagnostics().iter().for_each(|it| this.warn(object, it.clone()));
                    Bound { component: spec.create(), common: Common::default() }
                }
                bound => bound?,
            };
            let mut host = ComponentHost { builder: this, object, common, parts: Vec::new() };
            phase(&*component, &mut internal::context(&mut host))?;
            Ok((host.parts, host.common))
        })
    }

    /// Does `work` for a component, within the limit on chains, and blames it for any error.
    pub(super) fn nested<T>(
        &mut self,
        object: usize,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.depth += 1;
        let outcome = if self.depth <= LONGEST_CHAIN {
            work(self)
        } else {
            Err(Error::input(format!(
                "its links go round in a circle, or through over {LONGEST_CHAIN} components"
            )))
        };
        self.depth -= 1;
        outcome.map_err(|error| {
            let blamed =
                error.diagnostics().iter().map(|one| self.model.tree.blame(object, one.clone()));
            Error::from_all(blamed.collect()).err().unwrap_or(error)
        })
    }

    pub(super) fn warn(&mut self, object: usize, warning: Diagnostic) {
        let warning = self.model.tree.blame(object, warning);
        let (topic, ignored) = (warning.topic, &mut self.model.data[object].ignored);
        let is_silent = topic == Topic::OverriddenAttribute;
        if (is_silent || matches!(topic, Topic::UnknownAttribute | Topic::IgnoredAttribute))
            && ignored.iter().all(|known| known.attribute != warning.attribute)
        {
            ignored.push(warning.clone());
        }
        if is_silent {
            return;
        }
        let key = |w: &Diagnostic| {
            (w.component.clone(), w.attribute.clone(), w.location.as_ref().map(ToString::to_string))
        };
        // A component may be bound more than once, and a repeat follows soon.
        let mut recent = self.model.warnings.iter().rev().take(50);
        if !recent.any(|old| old.message == warning.message && key(old) == key(&warning)) {
            self.model.warnings.push(warning);
        }
    }

    fn keep(&mut self, object: usize, parts: Vec<Part>, common: &Common) -> Result<()> {
        let node = self.model.tree.objects[object].node;
        let mut for_stack = Vec::new();
        for part in parts {
            match part {
                Part::Product(product) => self.provide(object, product),
                Part::Replacement(of, product) => self.provide(internal::index(of), product),
                Part::Field(name, value) => self.model.data[object].fields.push((name, value)),
                Part::Gravity(gravity) => self.model.tree.nodes[node].gravity = Some(gravity),
                Part::Warning(warning) => self.warn(object, warning),
                Part::Deferred { attribute, work } => {
                    let data = &mut self.model.data[object];
                    (data.deferred, data.deferred_attribute) = (Some(work), Some(attribute));
                }
                Part::Unknowns(unknowns) => self.model.data[object].unknowns = Some(unknowns),
                Part::InnerPoints { state, points } => {
                    self.model.data[internal::index(state)].inner_points = Some((object, points));
                }
                Part::Barrier { state, kind, attribute } => {
                    self.model.data[internal::index(state)].barriers.push((kind, object, attribute))
                }
                Part::Mapping { input, output, mapping } => {
                    let (input, output) = (internal::index(input), internal::index(output));
                    if self.model.data[output].follows.is_some()
                        || self.model.independent_state(input) == output
                    {
                        let message = format!(
                            "{} would follow itself, or two mappings",
                            self.model.tree.path(output)
                        );
                        return Err(
                            Error::input(message).help("set the mapping's input and output")
                        );
                    }
                    self.model.data[output].follows = Some((input, mapping));
                }
                other => for_stack.push(other),
            }
        }
        self.keep_in_stack(object, for_stack, common)
    }

    fn provide(&mut self, object: usize, product: Arc<dyn Product>) {
        let type_of = |product: &dyn Product| (product as &dyn Any).type_id();
        let products = &mut self.model.data[object].products;
        products.retain(|old| type_of(&**old) != type_of(&*product));
        products.push(product);
    }
}
