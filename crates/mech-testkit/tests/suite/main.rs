//! The kit passes a right component, and names the entry at fault in a wrong one.

mod any_component;
mod constraints;
mod force_fields;
mod meshes;
mod solvers;

use mech_core::{MechanicalObject, Node};

fn two_points() -> Node {
    Node::new("root").with(MechanicalObject::default().position([0.0, 0.0, 0.0, 1.0, 0.5, 0.2]))
}
