//! The description of a scene: what files, the Rust builder and Python all make.

pub mod files;
pub mod text;
mod tree;

use std::path::PathBuf;
use std::sync::Arc;

pub use tree::{Attribute, Child, Node, Object};

use crate::{Diagnostic, Error, Result, Value, registry};

/// A tree of nodes and components, not yet checked or built.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scene {
    /// The top node. Its `gravity` and `dt` hold for the whole scene.
    pub root: Node,
    /// Folders in which files are looked for, in order.
    pub search_path: Vec<PathBuf>,
    /// Files that come with the scene, by the names that it gives them. They are looked at first.
    pub files: Vec<(String, Arc<[u8]>)>,
    /// What the reader found suspect.
    pub warnings: Vec<Diagnostic>,
    /// Pairs of `TARGET.ATTRIBUTE` names: setting the first sets the second instead.
    #[doc(hidden)]
    pub shorthands: Vec<(String, String)>,
}

impl From<Node> for Scene {
    fn from(root: Node) -> Self {
        Self {
            root,
            search_path: Vec::new(),
            files: Vec::new(),
            warnings: Vec::new(),
            shorthands: Vec::new(),
        }
    }
}

impl Scene {
    /// Overrides the attribute that `key` names as `TARGET.ATTRIBUTE`.
    ///
    /// The target is the name of a component or node, its path (`/node/name`), or a type, which
    /// stands for every component of it. A target that matches nothing is an error.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) -> Result<()> {
        let (target, name) = self.split_key(key)?;
        let attribute = Attribute::new(name, value);
        if override_in(&mut self.root, &mut String::new(), &target, &attribute) == 0 {
            let help = "the target is a component's name, its path such as /node/name, or its type";
            return Err(
                Error::input(format!("nothing in the scene matches {target}, in {key}")).help(help)
            );
        }
        Ok(())
    }

    /// The target and attribute that `key` stands for.
    #[doc(hidden)]
    pub fn split_key(&self, key: &str) -> Result<(String, String)> {
        let key =
            self.shorthands.iter().find(|(short, _)| short == key).map_or(key, |(_, full)| full);
        match key.rsplit_once('.') {
            Some((target, name)) if !target.is_empty() && !name.is_empty() => {
                Ok((target.into(), name.into()))
            }
            _ => Err(Error::input(format!("{key} is not of the form TARGET.ATTRIBUTE"))),
        }
    }
}

/// Returns how many nodes and components matched.
fn override_in(node: &mut Node, path: &mut String, target: &str, attribute: &Attribute) -> usize {
    let mut matches = 0;
    for child in &mut node.children {
        match child {
            Child::Object(object) if object.matches(path, target) => {
                attribute.replace_in(&mut object.attributes);
                matches += 1;
            }
            Child::Object(_) => {}
            Child::Node(below) => {
                let length = path.len();
                path.extend(["/", &below.name]);
                matches += override_in(below, path, target, attribute);
                path.truncate(length);
            }
        }
    }
    // A component may share its node's name, and is then the likelier target.
    if matches == 0 && (node.name == target || path == target || (path.is_empty() && target == "/"))
    {
        attribute.replace_in(&mut node.attributes);
        matches = 1;
    }
    matches
}

impl Object {
    /// Whether `target` is this component's name, path or type, given the path of its node.
    #[doc(hidden)]
    pub fn matches(&self, node_path: &str, target: &str) -> bool {
        let name = target.strip_prefix(node_path).and_then(|rest| rest.strip_prefix('/'));
        let is_type = |spec: &crate::ComponentSpec| {
            spec.names().any(|n| n.eq_ignore_ascii_case(&self.type_name))
        };
        name.unwrap_or(target) == self.label() || registry::find(target).is_some_and(is_type)
    }
}
