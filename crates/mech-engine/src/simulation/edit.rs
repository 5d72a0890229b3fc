//! Reading and changing attributes between steps.

use mech_core::internal::Topic;
use mech_core::{Attribute, Diagnostic, Error, Kind, Points, Product, Result, Value};

use super::Simulation;
use crate::layout::copy_body;
use crate::model::Builder;

impl Simulation {
    /// The present value of `TARGET.ATTRIBUTE`, where the target is one component's name or path.
    ///
    /// A state's `position` and `velocity` are those of now. Data that links can read, such as a
    /// region's `indices`, can be read here too. An unset parameter is `None`.
    pub fn get(&mut self, key: &str) -> Result<Option<Value>> {
        let (target, name) = self.scene.split_key(key)?;
        let object = self.find_one(&target, "component", |_| true)?;
        if self.is_motion(object, &name) {
            return Ok(self.points_now(object).field(&name));
        }
        let value = Builder::new(&mut self.model, &mut self.stacks).field(object, &name)?;
        let mut declared =
            self.model.tree.objects[object].spec.into_iter().flat_map(|spec| spec.parameters());
        if value.is_none()
            && !declared
                .any(|info| info.spec.names().any(|known| known.eq_ignore_ascii_case(&name)))
        {
            return Err(self
                .model
                .tree
                .blame(object, Diagnostic::new("it has no such attribute").attribute(name))
                .into());
        }
        Ok(value)
    }

    /// Sets `TARGET.ATTRIBUTE`, with the targets of [`Scene::set`](mech_core::Scene::set).
    /// On an error nothing changes.
    ///
    /// A state's `position` and `velocity` move it now, and leave its rest shape. A force field, a
    /// mass or a constraint is built again alone, which is cheap enough for every step; any other
    /// change builds the whole scene again about the present motion. Histories such as plastic
    /// strain are kept, the integrator starts afresh, and the ledger counts the jump in energy as supplied.
    ///
    /// An attribute that would have no effect, as when another takes its place, is refused.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) -> Result<()> {
        let ((target, name), value) = (self.scene.split_key(key)?, value.into());
        let objects: Vec<_> = self.model.tree.matching(&target).collect();
        self.refuse_fixed(&objects, key, &name)?;
        let energy_before = self.options.energy.then(|| self.energy().total());
        let is_part = |&object: &usize| {
            matches!(
                self.model.tree.kind(object),
                Some(Kind::ForceField | Kind::Mass | Kind::Constraint)
            ) && !self.model.tree.declares(object)
        };
        if !objects.is_empty() && objects.iter().all(|&object| self.is_motion(object, &name)) {
            self.set_motion(&objects, &name, &value)?;
        } else if !objects.is_empty() && objects.iter().all(is_part) {
            let is_rebuilt = |object| objects.binary_search(&object).is_ok();
            let histories = self.histories(is_rebuilt)?;
            let outcome = self.set_in_parts(&objects, key, &Attribute::new(name, value.clone()));
            self.inherit(&histories, is_rebuilt).and(outcome)?;
            self.scene.set(key, value)?;
        } else {
            let mut scene = self.scene.clone();
            scene.set(key, value)?;
            let starts_afresh = |&object: &usize| {
                let attribute = self.model.data[object].deferred_attribute;
                attribute.is_some_and(|attribute| attribute.eq_ignore_ascii_case(&name))
            };
            let fresh: Vec<_> = objects.iter().copied().filter(starts_afresh).collect();
            let histories = self.histories(|object| !fresh.contains(&object))?;
            let rebuilt = Self::with_options(scene, self.options.clone())?;
            rebuilt.check_override(key)?;
            self.refuse_start(&rebuilt, &objects, key)?;
            self.carry_over(rebuilt, &name)?;
            self.inherit(&histories, |_| true)?;
        }
        self.copy_held_states(true);
        if let Some(before) = energy_before {
            self.stacks[0].sums.supplied += self.energy().total() - before;
        }
        Ok(())
    }

    fn is_motion(&self, object: usize, name: &str) -> bool {
        matches!(name, "position" | "velocity")
            && matches!(self.model.tree.kind(object), Some(Kind::State | Kind::Surface))
    }

    fn set_motion(&mut self, objects: &[usize], name: &str, value: &Value) -> Result<()> {
        let mut moved = Vec::new();
        for &object in objects {
            let points = self.read_motion(object, name, value).map_err(|error| {
                Error::from(
                    self.model.tree.blame(object, error.diagnostics()[0].clone().attribute(name)),
                )
            })?;
            moved.push((object, points));
        }
        for (object, points) in moved {
            let before = self.points_now(object);
            let stack = &mut self.stacks[self.model.owner(object)];
            if let Some(member) = stack.layout.member(object) {
                stack.state.position[member.body.translations()].copy_from_slice(&points.position);
                stack.state.orientation[member.body.orientation_indices()]
                    .copy_from_slice(&points.orientation);
                stack.state.velocity[member.body.slots()].copy_from_slice(&points.velocity);
            }
            for inner in stack.layout.inner_bodies.iter().filter(|it| it.object == object) {
                inner.follow_changes(&before, &mut stack.state);
            }
            stack.restart();
        }
        Ok(())
    }

    fn read_motion(&self, object: usize, name: &str, value: &Value) -> Result<Points> {
        if self.model.data[object].follows.is_some()
            || self.model.tree.kind(object) != Some(Kind::State)
        {
            return Err(Error::input("it is not an independent state")
                .help("move the state that it follows"));
        }
        let (mut points, numbers) =
            (self.points_now(object), value.numbers().map_err(Error::input)?);
        let template = points.template;
        let expected = points.len()
            * if name == "position" { template.coordinates() } else { template.freedoms() };
        if numbers.len() != expected {
            return Err(Error::input(format!(
                "expected {expected} numbers, found {}",
                numbers.len()
            )));
        }
        if name == "position" {
            (points.position, points.orientation) = template.read_positions(&numbers)?;
        } else {
            points.velocity = template.read_vectors(&numbers)?;
        }
        Ok(points)
    }

    fn set_in_parts(&mut self, objects: &[usize], key: &str, attribute: &Attribute) -> Result<()> {
        let earlier = std::mem::take(&mut self.model.warnings);
        let mut kept = Vec::new();
        for &object in objects {
            let attributes = &mut self.model.tree.objects[object].object.attributes;
            kept.push(attributes.clone());
            attribute.replace_in(attributes);
        }
        let mut outcome = self
            .rebuild_parts(objects)
            .and_then(|()| self.refuse_ignored(objects, key, &attribute.name));
        if self.options.strict {
            outcome = outcome.and_then(|()| Error::from_all(self.model.warnings.clone()));
        }
        if outcome.is_err() {
            for (&object, attributes) in objects.iter().zip(kept) {
                self.model.tree.objects[object].object.attributes = attributes;
            }
            outcome = self.rebuild_parts(objects).and(outcome);
            self.model.warnings.clear();
        }
        let added = std::mem::replace(&mut self.model.warnings, earlier);
        self.add_warnings(added);
        outcome
    }

    fn rebuild_parts(&mut self, objects: &[usize]) -> Result<()> {
        let sizes: Vec<_> = self.stacks.iter().map(|stack| stack.layout.slots()).collect();
        let mut builder = Builder::new(&mut self.model, &mut self.stacks);
        let outcome = objects.iter().try_for_each(|&object| builder.rebuild(object));
        self.plan_exchanges();
        let mut is_changed: Vec<_> = self
            .stacks
            .iter()
            .zip(sizes)
            .map(|(stack, size)| stack.layout.slots() != size)
            .collect();
        objects.iter().for_each(|&object| is_changed[self.model.tree.node_of(object).stack] = true);
        for number in (0..self.stacks.len()).filter(|&number| is_changed[number]) {
            self.prepare(number)?;
            self.stacks[number].restart();
        }
        outcome.and_then(|()| self.connect_sensors())
    }

    /// Becomes `new`, which was built from the changed scene, and keeps the motion and the sums.
    fn carry_over(&mut self, mut new: Self, changed: &str) -> Result<()> {
        let shape = |this: &Self| -> Vec<Vec<_>> {
            let bodies = |stack: &crate::stack::Stack| {
                stack.layout.independent().map(|m| m.body.slots()).collect()
            };
            this.stacks.iter().map(bodies).collect()
        };
        if shape(self) != shape(&new) {
            let error = Error::input(
                "the change would alter the number of points, so the motion cannot be kept",
            );
            return Err(error.attribute(changed).help("set it in the scene, and load that"));
        }
        for (old, new) in self.stacks.iter().zip(&mut new.stacks) {
            for member in old.layout.independent() {
                copy_body((&old.state, &member.body), (&mut new.state, &member.body));
            }
            new.state.time = old.state.time;
            (new.stats, new.dynamics.stats, new.sums) =
                (old.stats.clone(), old.dynamics.stats.clone(), old.sums);
            new.dynamics.update_constraints(new.state.time);
            new.restart();
        }
        let dt = if changed.eq_ignore_ascii_case("dt") { new.dt() } else { self.dt() };
        (new.clock, new.opening_energy) = (self.clock, self.opening_energy);
        (new.load_seconds, new.stepping_seconds) = (self.load_seconds, self.stepping_seconds);
        new.set_dt(dt)?;
        for (number, old) in self.stacks.iter().enumerate() {
            new.stacks[number].reported_cautions = old.reported_cautions;
        }
        new.model.warnings.extend(self.model.warnings.extract_if(.., |it| it.topic == Topic::Step));
        new.told = std::mem::take(&mut self.told).rewound();
        new.controllers = std::mem::take(&mut self.controllers);
        *self = new;
        Ok(())
    }
}
