//! The scene's tree laid flat, so that components can be numbered and found.

use std::collections::HashMap;

use mech_core::{
    Child, ComponentSpec, Diagnostic, Error, Kind, Node, Object, Result, Vec3, registry,
};

use super::node::Settings;

/// Nodes may nest this deep, which keeps every walk over them within the call stack.
const DEEPEST: usize = 1000;

/// The stack of the states that no integrator moves.
pub(crate) const STILL: usize = 0;

pub(crate) struct Tree {
    /// Parents come before their children.
    pub(crate) nodes: Vec<NodeEntry>,
    /// In the order of the scene.
    pub(crate) objects: Vec<ObjectEntry>,
    /// The components of each registered type, in the order of the scene.
    pub(super) by_type: HashMap<&'static str, Vec<usize>>,
    pub(crate) root: Settings,
}

#[derive(Default)]
pub(crate) struct NodeEntry {
    /// Empty for the root.
    pub(crate) path: String,
    pub(crate) parent: Option<usize>,
    pub(crate) objects: Vec<usize>,
    /// The components again, sorted by kind, for nodes that hold very many.
    pub(super) by_kind: Vec<(Kind, usize)>,
    pub(super) objects_by_name: HashMap<String, usize>,
    pub(super) children_by_name: HashMap<String, usize>,
    /// Set by a component of the node; otherwise its parent's holds.
    pub(super) gravity: Option<Vec3>,
    pub(crate) stack: usize,
}

pub(crate) struct ObjectEntry {
    pub(crate) object: Object,
    pub(crate) node: usize,
    /// `None` for an inert component.
    pub(crate) spec: Option<&'static ComponentSpec>,
}

struct Flattening<'a> {
    tree: Tree,
    errors: Vec<Diagnostic>,
    warnings: &'a mut Vec<Diagnostic>,
}

impl Tree {
    /// Fails with every component that is unknown and every attribute that is not built.
    pub(crate) fn new(root: &Node, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        let tree = Self {
            nodes: Vec::new(),
            objects: Vec::new(),
            by_type: HashMap::new(),
            root: Settings::of_root(root, warnings)?,
        };
        let mut flat = Flattening { tree, errors: Vec::new(), warnings };
        flat.add_node(root, None, 0)?;
        Error::from_all(flat.errors)?;
        Ok(flat.tree)
    }

    pub(crate) fn kind(&self, object: usize) -> Option<Kind> {
        self.objects[object].spec.map(|spec| spec.kind)
    }

    /// Whether a component declares unknowns of its own.
    pub(crate) fn declares(&self, object: usize) -> bool {
        self.objects[object].spec.is_some_and(|spec| spec.declares)
    }

    /// All components of a kind, in the order of the scene.
    pub(crate) fn all(&self, kind: Kind) -> impl Iterator<Item = usize> {
        (0..self.objects.len()).filter(move |&object| self.kind(object) == Some(kind))
    }

    /// The components of a kind in one node.
    pub(crate) fn in_node(&self, node: usize, kind: Kind) -> impl Iterator<Item = usize> {
        let sorted = &self.nodes[node].by_kind;
        let from_first = &sorted[sorted.partition_point(|entry| entry.0 < kind)..];
        from_first.iter().take_while(move |entry| entry.0 == kind).map(|entry| entry.1)
    }

    pub(crate) fn node_of(&self, object: usize) -> &NodeEntry {
        &self.nodes[self.objects[object].node]
    }

    /// The node, then each node above it.
    pub(crate) fn upwards(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.nodes[node].parent)
    }

    pub(crate) fn path(&self, object: usize) -> String {
        format!("{}/{}", self.node_of(object).path, self.objects[object].object.label())
    }

    pub(crate) fn gravity(&self, node: usize) -> Vec3 {
        self.upwards(node).find_map(|node| self.nodes[node].gravity).unwrap_or(self.root.gravity)
    }

    /// The components that `target` names, as in `--set`.
    pub(crate) fn matching(&self, target: &str) -> impl Iterator<Item = usize> {
        let matches =
            move |&i: &usize| self.objects[i].object.matches(&self.node_of(i).path, target);
        (0..self.objects.len()).filter(matches)
    }

    /// Adds a component's name and line to a diagnostic that has none.
    pub(crate) fn blame(&self, object: usize, diagnostic: Diagnostic) -> Diagnostic {
        let entry = &self.objects[object];
        blame(&entry.object, entry.spec, diagnostic)
    }
}

fn blame(object: &Object, spec: Option<&ComponentSpec>, mut diagnostic: Diagnostic) -> Diagnostic {
    if diagnostic.component.is_some() {
        return diagnostic;
    }
    let named = if object.name.is_empty() { String::new() } else { format!(" {:?}", object.name) };
    diagnostic.component = Some(format!("{}{named}", object.type_name));
    let attribute = diagnostic.attribute.as_deref().and_then(|name| {
        let declared =
            spec.and_then(|spec| spec.parameters().iter().find(|info| info.spec.name == name));
        object
            .attribute(name)
            .or_else(|| declared?.spec.names().find_map(|alias| object.attribute(alias)))
    });
    let line =
        attribute.and_then(|attribute| attribute.location.as_ref()).or(object.location.as_ref());
    match (&diagnostic.location, line) {
        (None, line) => diagnostic.location = line.cloned(),
        (Some(own), Some(line)) if own.source().path() != line.source().path() => {
            diagnostic.component =
                diagnostic.component.map(|component| format!("{component} at {line}"));
        }
        _ => {}
    }
    diagnostic
}

impl Flattening<'_> {
    fn add_node(&mut self, node: &Node, parent: Option<usize>, depth: usize) -> Result<()> {
        if depth > DEEPEST {
            return Err(Error::input(format!("nodes are nested more than {DEEPEST} deep"))
                .at(node.location.clone()));
        }
        let index = self.tree.nodes.len();
        let mut entry = NodeEntry { parent, ..NodeEntry::default() };
        if let Some(parent) = parent {
            if !self.tree.root.admit_child(node, self.warnings)? {
                return Ok(());
            }
            let parent = &mut self.tree.nodes[parent];
            parent.children_by_name.entry(node.name.clone()).or_insert(index);
            entry.path = format!("{}/{}", parent.path, node.name);
        }
        self.tree.nodes.push(entry);
        for child in &node.children {
            match child {
                Child::Node(below) => self.add_node(below, Some(index), depth + 1)?,
                Child::Object(object) => self.add_object(object, index),
            }
        }
        self.tree.nodes[index].by_kind.sort_unstable();
        Ok(())
    }

    fn add_object(&mut self, object: &Object, node: usize) {
        let index = self.tree.objects.len();
        let spec = if object.is_inert { None } else { self.look_up(object) };
        let entry = &mut self.tree.nodes[node];
        entry.objects.push(index);
        entry.objects_by_name.entry(object.label().to_owned()).or_insert(index);
        entry.by_kind.extend(spec.map(|spec| (spec.kind, index)));
        self.tree.by_type.entry(spec.map_or("", |spec| spec.name)).or_default().push(index);
        self.tree.objects.push(ObjectEntry { object: object.clone(), node, spec });
    }

    fn look_up(&mut self, object: &Object) -> Option<&'static ComponentSpec> {
        // The search for the nearest name is slow, and the first errors are the ones that are read.
        let found = match registry::find(&object.type_name) {
            Some(spec) => Ok(spec),
            None if self.errors.len() < 200 => registry::require(&object.type_name),
            None => Err(Error::input(format!("unknown component {}", object.type_name))),
        };
        let spec = found
            .map_err(|e| self.errors.extend_from_slice(e.at(object.location.clone()).diagnostics()))
            .ok()?;
        if let Some(name) = spec.names().find(|name| name.eq_ignore_ascii_case(&object.type_name))
            && name != object.type_name
        {
            self.warnings.push(blame(
                object,
                Some(spec),
                Diagnostic::new(format!("taken for {name}")),
            ));
        }
        self.errors.extend(
            super::bind::unsupported(object, spec).map(|error| blame(object, Some(spec), error)),
        );
        Some(spec)
    }
}
