//! Gathering what result files show.

use std::sync::Arc;

use mech_core::results::{Picture, Shape, Snapshot};
use mech_core::{ErrorKind, Fault, Kind, Mesh, Result, Vec3};

use super::Simulation;
use crate::layout::Member;
use crate::stack::Stack;

/// The shapes of a snapshot, found by their components.
struct Shapes<'a> {
    objects: &'a [usize],
    shapes: &'a mut [Shape],
}

impl Shapes<'_> {
    fn of(&mut self, member: &Member) -> &mut Shape {
        &mut self.shapes[self.objects.partition_point(|&object| object < member.object)]
    }
}

impl Simulation {
    /// The present shapes, stresses, reactions, sensors and energies. Later steps are not changed.
    pub fn snapshot(&mut self) -> Result<Snapshot> {
        self.with_threads(|this, _| this.take_snapshot())
    }

    fn take_snapshot(&mut self) -> Result<Snapshot> {
        let tree = &self.model.tree;
        let objects: Vec<_> = (0..tree.objects.len())
            .filter(|&object| matches!(tree.kind(object), Some(Kind::State | Kind::Surface)))
            .collect();
        let mut snapshot = Snapshot::default();
        (snapshot.time, snapshot.steps) = (self.time(), self.steps());
        snapshot.gravity = tree.gravity(0);
        snapshot.shapes = objects.iter().map(|&object| self.shape(object, &objects)).collect();
        let mut shapes = Shapes { objects: &objects, shapes: &mut snapshot.shapes };
        let mut picture = Picture::default();
        for number in 0..self.stacks.len() {
            add_picture(&mut self.stacks[number], &mut picture, &mut shapes);
            if let Err(fault) = add_reactions(&mut self.stacks[number], &mut shapes) {
                let when = format!("finding the reactions at t = {}", self.time());
                return Err(self.explain(number, &fault, ErrorKind::Simulation, &when));
            }
        }
        snapshot.lines = picture.lines;
        self.stacks[1..].iter().for_each(|stack| snapshot.work += stack.all_stats());
        snapshot.sensors = self.sensors()?;
        snapshot.energy = self.energy();
        Ok(snapshot)
    }

    fn shape(&self, object: usize, objects: &[usize]) -> Shape {
        let mut shape = Shape::default();
        shape.path = self.model.tree.path(object);
        shape.is_visual = self.model.tree.kind(object) == Some(Kind::Surface);
        let leader = self.model.independent_state(object);
        shape.follows = objects.binary_search(&leader).ok().filter(|_| leader != object);
        shape.points = self.points_now(object);
        shape.mesh = self.mesh_of(object).unwrap_or_default();
        shape.reaction = vec![Vec3::zeros(); shape.points.velocity.len()];
        shape
    }

    /// A component's own mesh, or else that of the nearest topology which serves no other state.
    fn mesh_of(&self, object: usize) -> Option<Arc<Mesh>> {
        let tree = &self.model.tree;
        let is_own = |&node: &usize| tree.in_node(node, Kind::State).take(1).all(|it| it == object);
        let nodes = tree.upwards(tree.objects[object].node).take_while(is_own);
        let topologies = nodes.filter_map(|node| tree.in_node(node, Kind::Topology).last());
        [object].into_iter().chain(topologies).find_map(|holder| self.model.product(holder))
    }
}

/// Leaves the lines of a stack's fields in `picture`, and hands their solids to the shapes.
fn add_picture(stack: &mut Stack, picture: &mut Picture, shapes: &mut Shapes) {
    let (whole, parts) = stack.dynamics.whole(&stack.state);
    parts.fields.iter().for_each(|field| field.law.depict(whole, picture));
    for mut solid in picture.solids.drain(..) {
        let place = solid.slots.first().and_then(|&slot| stack.layout.point_at(slot as usize));
        if let Some((member, _)) = place {
            let first = member.body.slot(0) as u32;
            solid.slots.iter_mut().for_each(|slot| *slot = slot.wrapping_sub(first));
            shapes.of(member).solids.push(solid);
        }
    }
}

fn add_reactions(stack: &mut Stack, shapes: &mut Shapes) -> Result<(), Fault> {
    if stack.dynamics.parts.constraints.is_empty() {
        return Ok(());
    }
    let restrictions = stack.dynamics.restrictions(stack.state.time, |_| true);
    let mut reaction = stack.reaction(&restrictions)?;
    stack.layout.inner_bodies.iter().for_each(|inner| inner.pass_to_parents(&mut reaction));
    for (member, point) in restrictions.iter().filter_map(|(slot, _)| stack.layout.point_at(slot)) {
        shapes.of(member).constrained.push(point as u32);
    }
    for member in stack.layout.independent_states() {
        let shape = shapes.of(member);
        shape.reaction.copy_from_slice(&reaction[member.body.slots()]);
        shape.constrained.sort_unstable();
        shape.constrained.dedup();
    }
    Ok(())
}
