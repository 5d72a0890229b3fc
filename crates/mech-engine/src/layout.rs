//! Which state has which slots of a stack.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use mech_core::seam::{InnerPoints, UnknownKind, Unknowns};
use mech_core::{Body, Mapping, Points, State, Template, Vec3, internal};

use crate::inner_points::InnerBody;

/// How a state comes by its motion in one stack.
#[derive(Clone)]
pub(crate) enum Role {
    /// The stack's integrator moves it.
    Independent,
    /// It is no state, but a state's inner points or a component's algebraic unknowns. The stack's
    /// integrator solves for it.
    Declared(UnknownKind),
    /// It follows another body of the stack.
    Mapped { input: Body, mapping: Arc<dyn Mapping> },
    /// Another stack moves it, where it is `source`. Here it is a copy that is held during a step.
    Held { owner: usize, source: Body },
}

pub(crate) struct Member {
    /// The state's component, or the one that declared the unknowns.
    pub(crate) object: usize,
    pub(crate) body: Body,
    pub(crate) role: Role,
}

impl Member {
    pub(crate) fn kind(&self) -> UnknownKind {
        if let Role::Declared(kind) = self.role { kind } else { UnknownKind::Motion }
    }
}

/// Independent states come first, then what was declared, and a mapped state after its input.
#[derive(Default)]
pub(crate) struct Layout {
    pub(crate) members: Vec<Member>,
    by_object: HashMap<usize, usize>,
    /// The declared slots, by the state or the component that has them.
    declared: HashMap<usize, Range<usize>>,
    pub(crate) inner_bodies: Vec<InnerBody>,
    slots: usize,
    rotation_slots: Vec<u32>,
}

impl Layout {
    pub(crate) fn add(&mut self, object: usize, points: Arc<Points>, role: Role) -> Body {
        let is_declared = matches!(role, Role::Declared(_));
        let body = internal::body(points, self.slots, self.rotation_slots.len());
        self.slots = body.slots().end;
        self.rotation_slots.extend((body.translations().end..self.slots).map(|slot| slot as u32));
        if is_declared {
            self.declared.insert(object, body.slots());
        } else {
            self.by_object.insert(object, self.members.len());
        }
        self.members.push(Member { object, body: body.clone(), role });
        body
    }

    /// Gives slots to the inner points of a state that has been added.
    pub(crate) fn add_inner_points(&mut self, state: usize, points: InnerPoints) {
        let Some(member) = self.member(state) else { return };
        let inner = InnerBody::new(state, member.body.clone(), self.slots, points);
        self.add(state, Arc::new(inner.initial_points()), Role::Declared(UnknownKind::Motion));
        self.inner_bodies.push(inner);
    }

    pub(crate) fn add_unknowns(&mut self, owner: usize, Unknowns { kind, slots, axes }: Unknowns) {
        let template = match axes {
            1 => Template::Vec1,
            2 => Template::Vec2,
            _ => Template::Vec3,
        };
        let points = Points::new(template, vec![Vec3::zeros(); slots], Vec::new());
        self.add(owner, Arc::new(points), Role::Declared(kind));
    }

    /// The slots of a state's inner points, or of a component's unknowns.
    pub(crate) fn declared_slots(&self, object: usize) -> Range<usize> {
        self.declared.get(&object).cloned().unwrap_or_default()
    }

    pub(crate) fn has_algebraic_unknowns(&self) -> bool {
        self.independent().any(|member| member.kind() != UnknownKind::Motion)
    }

    /// What each independent slot stands for; empty if all are motion.
    pub(crate) fn kinds(&self) -> Vec<UnknownKind> {
        let kinds = self.independent().flat_map(|it| it.body.slots().map(|_| it.kind()));
        if self.has_algebraic_unknowns() { kinds.collect() } else { Vec::new() }
    }

    pub(crate) fn member(&self, object: usize) -> Option<&Member> {
        self.by_object.get(&object).map(|&at| &self.members[at])
    }

    /// All that the stack's integrator solves for.
    pub(crate) fn independent(&self) -> impl Iterator<Item = &Member> + Clone {
        let is_solved = |it: &&Member| matches!(it.role, Role::Independent | Role::Declared(_));
        self.members.iter().take_while(is_solved)
    }

    /// The states among those.
    pub(crate) fn independent_states(&self) -> impl Iterator<Item = &Member> + Clone {
        self.members.iter().take_while(|member| matches!(member.role, Role::Independent))
    }

    pub(crate) fn slots(&self) -> usize {
        self.slots
    }

    pub(crate) fn independent_slots(&self) -> usize {
        self.independent().last().map_or(0, |member| member.body.slots().end)
    }

    /// The state that has a slot, and the number of the point. An inner point gives a parent.
    pub(crate) fn point_at(&self, slot: usize) -> Option<(&Member, usize)> {
        let parent = self.inner_bodies.iter().find_map(|inner| inner.first_parent(slot));
        let slot = parent.unwrap_or(slot);
        let member = self
            .members
            .get(self.members.partition_point(|member| member.body.slots().end <= slot))?;
        Some((member, (slot - member.body.slots().start) % member.body.len()))
    }

    /// The first `slots` slots as the scene starts them.
    pub(crate) fn initial_state(&self, slots: usize) -> State {
        let rotations = self.rotation_slots.partition_point(|&slot| (slot as usize) < slots);
        let mut state = State::new(slots, &self.rotation_slots[..rotations]);
        for Member { body, .. } in
            self.members.iter().filter(|member| member.body.slots().end <= slots)
        {
            state.position[body.translations()].copy_from_slice(&body.position);
            state.orientation[body.orientation_indices()].copy_from_slice(&body.orientation);
            state.velocity[body.slots()].copy_from_slice(&body.velocity);
        }
        state
    }
}

/// Copies the motion of one state between the slots that it has in two stacks.
pub(crate) fn copy_body((from, source): (&State, &Body), (to, body): (&mut State, &Body)) {
    to.position[body.translations()].copy_from_slice(&from.position[source.translations()]);
    to.orientation[body.orientation_indices()]
        .copy_from_slice(&from.orientation[source.orientation_indices()]);
    to.velocity[body.slots()].copy_from_slice(&from.velocity[source.slots()]);
}
