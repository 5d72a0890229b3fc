//! Which state has which slots of a stack.

use std::collections::HashMap;
use std::sync::Arc;

use mech_core::{Body, Mapping, Points, State, internal};

/// How a state comes by its motion in one stack.
#[derive(Clone)]
pub(crate) enum Role {
    /// The stack's integrator moves it.
    Independent,
    /// It follows another body of the stack.
    Mapped { input: Body, mapping: Arc<dyn Mapping> },
    /// Another stack moves it, where it is `source`. Here it is a copy that is held during a step.
    Held { owner: usize, source: Body },
}

pub(crate) struct Member {
    /// The state's component.
    pub(crate) object: usize,
    pub(crate) body: Body,
    pub(crate) role: Role,
}

/// Independent states come first, and a mapped state after its input.
#[derive(Default)]
pub(crate) struct Layout {
    pub(crate) members: Vec<Member>,
    by_object: HashMap<usize, usize>,
    slots: usize,
    rotation_slots: Vec<u32>,
}

impl Layout {
    pub(crate) fn add(&mut self, object: usize, points: Arc<Points>, role: Role) -> Body {
        let body = internal::body(points, self.slots, self.rotation_slots.len());
        self.slots = body.slots().end;
        self.rotation_slots.extend((body.translations().end..self.slots).map(|slot| slot as u32));
        self.by_object.insert(object, self.members.len());
        self.members.push(Member { object, body: body.clone(), role });
        body
    }

    pub(crate) fn member(&self, object: usize) -> Option<&Member> {
        self.by_object.get(&object).map(|&at| &self.members[at])
    }

    pub(crate) fn independent(&self) -> impl Iterator<Item = &Member> + Clone {
        self.members.iter().take_while(|member| matches!(member.role, Role::Independent))
    }

    pub(crate) fn slots(&self) -> usize {
        self.slots
    }

    pub(crate) fn independent_slots(&self) -> usize {
        self.independent().last().map_or(0, |member| member.body.slots().end)
    }

    /// The state that has a slot, and the number of the point.
    pub(crate) fn point_at(&self, slot: usize) -> Option<(&Member, usize)> {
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
