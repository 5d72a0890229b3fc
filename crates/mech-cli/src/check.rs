//! `mech check`: the tree of a scene that builds.

use std::collections::HashMap;

use mech::core::{Child, Kind};
use mech::{Node, Object, Simulation, StackInfo, registry};

use crate::console::printable;
use crate::table::counted;

pub(crate) fn describe(simulation: &Simulation) -> String {
    let stacks = simulation.stacks();
    let mut outline = Outline { text: String::new(), stacks: HashMap::new(), inert: 0 };
    // Nodes may share a path, and then take their stacks in the order of the scene.
    for stack in stacks.iter().rev() {
        outline.stacks.entry(stack.node.trim_end_matches('/')).or_default().push(stack);
    }
    outline.node(&simulation.scene().root, "", 0);
    let unknowns = stacks.iter().map(|stack| stack.unknowns).sum();
    format!(
        "{}\nThe scene can run: {}, {}, dt = {} s, {} set aside, {}.",
        printable(&outline.text),
        counted(stacks.len(), "solver stack"),
        counted(unknowns, "unknown"),
        mech::Value::from(simulation.dt()),
        counted(outline.inert, "idle component"),
        counted(simulation.warnings().len(), "warning"),
    )
}

struct Outline<'a> {
    text: String,
    stacks: HashMap<&'a str, Vec<&'a StackInfo>>,
    inert: usize,
}

impl Outline<'_> {
    fn node(&mut self, node: &Node, path: &str, depth: usize) {
        let is_integrator = |child: &Child| matches!(child, Child::Object(object) if kind(object) == Some(Kind::Integrator));
        let stacks = self.stacks.get_mut(path).filter(|_| node.children.iter().any(is_integrator));
        let stack = stacks.and_then(Vec::pop).map(|stack| {
            format!("  [{}; {}]", stack.solvers.join(" > "), counted(stack.unknowns, "unknown"))
        });
        self.line(depth, &format!("{}/{}", node.name, stack.unwrap_or_default()));
        for child in &node.children {
            match child {
                Child::Node(below) => {
                    self.node(below, &format!("{path}/{}", below.name), depth + 1)
                }
                Child::Object(object) if object.is_inert => self.inert += 1,
                Child::Object(object) => {
                    self.line(depth + 1, &format!("{} {}", object.type_name, object.name))
                }
            }
        }
    }

    fn line(&mut self, depth: usize, text: &str) {
        self.text.extend([&"  ".repeat(depth), text.trim_end(), "\n"]);
    }
}

fn kind(object: &Object) -> Option<Kind> {
    registry::find(&object.type_name).map(|spec| spec.kind)
}
