//! Following a link's path through the tree.

use mech_core::{Error, Kind, Link, Result, text};

use super::Tree;

#[derive(Clone, Copy)]
enum Target {
    Node(usize),
    Object(usize),
}

impl Tree {
    /// The component that `link` names from the place of `from`; see `Context::find`.
    pub(crate) fn find(&self, from: usize, link: &Link, kind: Kind) -> Result<Option<usize>> {
        Ok(
            match self.follow(from, link.path()).ok_or_else(|| self.dangling(from, link.path()))? {
                Target::Object(object) => Some(object),
                // As in SOFA, a node's later topology takes the place of an earlier one.
                Target::Node(node) if kind == Kind::Topology => {
                    self.upwards(node).find_map(|node| self.in_node(node, kind).last())
                }
                Target::Node(node) => {
                    self.upwards(node).find_map(|node| self.in_node(node, kind).next())
                }
            },
        )
    }

    /// The component that `path` names, which may not be a node.
    pub(super) fn find_object(&self, from: usize, path: &str) -> Result<usize> {
        match self.follow(from, path).ok_or_else(|| self.dangling(from, path))? {
            Target::Object(object) => Ok(object),
            Target::Node(_) => {
                Err(Error::input(format!("@{path} is a node"))
                    .help("link to one of its components"))
            }
        }
    }

    fn follow(&self, from: usize, path: &str) -> Option<Target> {
        let home = self.objects[from].node;
        if let Some(offset) = path.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            // `[-1]` is the component before this one, and `[0]` the node's first.
            let (siblings, offset) =
                (&self.nodes[home].objects, offset.trim().parse::<isize>().ok()?);
            let origin = if offset < 0 { siblings.binary_search(&from).ok()? } else { 0 };
            return siblings.get(origin.checked_add_signed(offset)?).copied().map(Target::Object);
        }
        match path.strip_prefix('/') {
            Some(path) => self.descend(0, path),
            None => self.upwards(home).find_map(|node| self.descend(node, path)),
        }
    }

    fn descend(&self, mut node: usize, path: &str) -> Option<Target> {
        let mut names = path.split('/').filter(|name| !matches!(*name, "" | ".")).peekable();
        while let Some(name) = names.next() {
            let here = &self.nodes[node];
            if let (None, Some(&object)) = (names.peek(), here.objects_by_name.get(name)) {
                return Some(Target::Object(object));
            }
            node = if name == ".." { here.parent? } else { *here.children_by_name.get(name)? };
        }
        Some(Target::Node(node))
    }

    fn dangling(&self, from: usize, path: &str) -> Error {
        let name = path.rsplit('/').next().unwrap_or(path);
        let near = self
            .upwards(self.objects[from].node)
            .flat_map(|node| &self.nodes[node].objects)
            .take(200);
        let help = match text::nearest(name, near.map(|&object| self.objects[object].object.label())) {
            Some(nearest) if nearest != name => format!("the nearest name is {nearest}"),
            _ => "a path is followed from this node or one above it, or from the root if it starts with /".into(),
        };
        let mut error = Error::input(format!("the link @{path} leads to nothing")).help(help);
        let link = format!("@{path}");
        let mut attributes = self.objects[from].object.attributes.iter();
        if let Some(holder) =
            attributes.find(|a| a.value.as_text().is_some_and(|text| text.contains(&link)))
        {
            error = error.attribute(&holder.name);
        }
        error
    }
}
