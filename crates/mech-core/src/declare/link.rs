//! References from one component to another.

use std::fmt;

use crate::{Param, Value, text};

/// A path to a component or a node, as in `@dofs`, `@../body/dofs`, `@/body` or `@..`.
///
/// A path that does not start with `/` is tried from the component's node, then from each node
/// above it. The default link is [`Link::NEAREST`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Link(String);

impl Link {
    /// No path: the nearest component of the wanted kind, in the node or above it.
    pub const NEAREST: Self = Self(String::new());

    /// Whether the link has a path.
    pub fn is_set(&self) -> bool {
        !self.0.is_empty()
    }

    /// The path without its `@`.
    pub fn path(&self) -> &str {
        &self.0
    }

    /// This link, or `path` if it has none.
    #[must_use]
    pub fn or(&self, path: &str) -> Self {
        if self.is_set() { self.clone() } else { path.into() }
    }
}

impl From<&str> for Link {
    fn from(path: &str) -> Self {
        let path = path.trim();
        Self(path.strip_prefix('@').unwrap_or(path).to_owned())
    }
}

impl From<String> for Link {
    fn from(path: String) -> Self {
        path.as_str().into()
    }
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "@{}", self.0)
    }
}

impl Param for Link {
    fn assign(&mut self, value: &Value) -> Result<(), String> {
        *self = value.as_text().ok_or("expected a link such as @name")?.into();
        Ok(())
    }

    fn value(&self) -> Option<Value> {
        self.is_set().then(|| self.to_string().into())
    }

    fn type_name(&self) -> String {
        "link".into()
    }

    fn is_link(&self) -> bool {
        true
    }
}

impl Param for Vec<Link> {
    fn assign(&mut self, value: &Value) -> Result<(), String> {
        let list = value.as_text().ok_or("expected links such as @a @b")?.trim();
        // A name may hold spaces, so the `@` parts the links where there is one.
        *self = match list.strip_prefix('@') {
            Some(list) => {
                list.split('@').map(|path| path.trim().trim_end_matches(',').into()).collect()
            }
            None => text::words(list).map(Link::from).collect(),
        };
        Ok(())
    }

    fn value(&self) -> Option<Value> {
        let links: Vec<_> = self.iter().map(Link::to_string).collect();
        (!links.is_empty()).then(|| links.join(" ").into())
    }

    fn type_name(&self) -> String {
        "list of links".into()
    }

    fn is_link(&self) -> bool {
        true
    }
}
