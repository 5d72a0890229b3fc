//! Whether the collision models of a scene could touch.

use std::collections::{BTreeMap, BTreeSet};

use mech_core::{Diagnostic, Object, text};

use super::{about, flag};

#[derive(Default)]
pub(super) struct Collisions {
    pub(super) has_pipeline: bool,
    /// The first model that may touch its own node.
    on_itself: Option<Diagnostic>,
    models: Vec<Model>,
    /// The nodes of the kept models, by whether those are simulated and by their groups.
    sorts: BTreeMap<(bool, BTreeSet<String>), Vec<usize>>,
}

struct Model {
    node: usize,
    groups: BTreeSet<String>,
    is_simulated: bool,
    object: Object,
}

impl Model {
    fn may_touch(&self, other: &Self) -> bool {
        self.node != other.node
            && (self.is_simulated || other.is_simulated)
            && self.groups.is_disjoint(&other.groups)
    }
}

impl Collisions {
    pub(super) fn add_model(&mut self, object: &Object, node: usize) {
        if !flag(&object.attributes, "active", true) {
            return;
        }
        if self.on_itself.is_none() && flag(&object.attributes, "selfCollision", false) {
            let error = about(object, "it may touch itself, and mech has no contact");
            self.on_itself = Some(error.attribute("selfCollision"));
        }
        let groups = object.attribute("group").map(|given| given.value.to_string());
        let groups: BTreeSet<_> =
            text::words(&groups.unwrap_or_default()).map(String::from).collect();
        let is_simulated = flag(&object.attributes, "simulated", true);
        // Two nodes of a sort show every pair that more of them would.
        let nodes = self.sorts.entry((is_simulated, groups.clone())).or_default();
        if nodes.len() < 2 && !nodes.contains(&node) {
            nodes.push(node);
            self.models.push(Model { node, groups, is_simulated, object: object.clone() });
        }
    }

    /// The first contact that SOFA would look for.
    pub(super) fn contact(self) -> Option<Diagnostic> {
        if !self.has_pipeline {
            return None;
        }
        let between = || {
            self.models.iter().enumerate().find_map(|(i, model)| {
                let other = &self.models[..i].iter().find(|other| model.may_touch(other))?.object;
                let place = other.location.as_ref().map(|at| format!(" at {at}")).unwrap_or_default();
                let message = format!(
                    "it may touch the {}{place}, with which it shares no group, and mech has no contact",
                    other.type_name
                );
                Some(about(&model.object, message))
            })
        };
        let found = self.on_itself.clone().or_else(between)?;
        Some(found.help(
            "--ignore-contact runs the scene without it: the parts then pass through each other",
        ))
    }
}
