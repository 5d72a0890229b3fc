//! Nodes, components and attributes as a scene gives them.

use crate::{Component, Location, Value};

/// A name with a value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attribute {
    /// The name as the scene spells it.
    pub name: String,
    /// The value.
    pub value: Value,
    /// Where it stands, if in a file.
    pub location: Option<Location>,
}

impl Attribute {
    /// An attribute that stands in no file.
    pub fn new(name: impl Into<String>, value: impl Into<Value>) -> Self {
        Self { name: name.into(), value: value.into(), location: None }
    }

    /// Names its line.
    #[must_use]
    pub fn at(self, location: Location) -> Self {
        Self { location: Some(location), ..self }
    }

    /// Puts it last in `attributes`, in place of any of the same name.
    #[doc(hidden)]
    pub fn replace_in(&self, attributes: &mut Vec<Self>) {
        attributes.retain(|other| !other.name.eq_ignore_ascii_case(&self.name));
        attributes.push(self.clone());
    }
}

/// A component as a scene describes it. Any [`Component`] converts into one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Object {
    /// The name of its type, as the scene spells it.
    pub type_name: String,
    /// Its own name; empty if it has none.
    pub name: String,
    /// Its other attributes. Of two for one parameter, the later holds.
    pub attributes: Vec<Attribute>,
    /// Where it stands, if in a file.
    pub location: Option<Location>,
    /// Whether it is known to change nothing, so that the engine passes over it.
    pub is_inert: bool,
}

impl Object {
    /// A component of the type that the registry knows by this name.
    pub fn new(type_name: impl Into<String>) -> Self {
        let type_name = type_name.into();
        Self {
            type_name,
            name: String::new(),
            attributes: Vec::new(),
            location: None,
            is_inert: false,
        }
    }

    /// Gives it a name, by which links and reports know it.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets an attribute.
    #[must_use]
    pub fn set(mut self, attribute: &str, value: impl Into<Value>) -> Self {
        Attribute::new(attribute, value).replace_in(&mut self.attributes);
        self
    }

    /// The attribute of this name, in any letter case.
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().rfind(|attribute| attribute.name.eq_ignore_ascii_case(name))
    }

    /// Its name, or that of its type if it has none.
    pub fn label(&self) -> &str {
        if self.name.is_empty() { &self.type_name } else { &self.name }
    }
}

impl<C: Component> From<C> for Object {
    fn from(mut component: C) -> Self {
        let mut object = Self::new(component.spec().name);
        let mut defaults = component.spec().parameters().iter().map(|info| &info.default);
        component.visit(&mut |spec, param| {
            let value = param.value();
            if defaults.next() != Some(&value) {
                object.attributes.extend(value.map(|value| Attribute::new(spec.name, value)));
            }
        });
        object
    }
}

/// What a node holds. There will be no third kind.
#[derive(Clone, Debug)]
pub enum Child {
    /// A node below it.
    Node(Node),
    /// One of its components.
    Object(Object),
}

/// A group of components and further nodes.
///
/// ```
/// use mech_core::{Component, MechanicalObject, Node};
///
/// let point = MechanicalObject::default().position([0.0, 1.0, 0.0]);
/// let root = Node::new("root").dt(0.001).child(Node::new("ball").with(point.named("dofs")));
/// assert_eq!(root.children.len(), 1);
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Node {
    /// Its name.
    pub name: String,
    /// Its other attributes, such as `gravity` and `dt`.
    pub attributes: Vec<Attribute>,
    /// Its components and nodes, in the order of the scene.
    pub children: Vec<Child>,
    /// Where it stands, if in a file.
    pub location: Option<Location>,
}

impl Node {
    /// An empty node.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), attributes: Vec::new(), children: Vec::new(), location: None }
    }

    /// Sets gravity in m/s², `0 -9.81 0` by default. Only the root's counts.
    #[must_use]
    pub fn gravity(self, gravity: [f64; 3]) -> Self {
        self.set("gravity", gravity)
    }

    /// Sets the time step in seconds, 0.01 by default. Only the root's counts.
    #[must_use]
    pub fn dt(self, dt: f64) -> Self {
        self.set("dt", dt)
    }

    /// Sets an attribute.
    #[must_use]
    pub fn set(mut self, attribute: &str, value: impl Into<Value>) -> Self {
        Attribute::new(attribute, value).replace_in(&mut self.attributes);
        self
    }

    /// Adds a component.
    #[must_use]
    pub fn with(mut self, component: impl Into<Object>) -> Self {
        self.children.push(Child::Object(component.into()));
        self
    }

    /// Adds a node.
    #[must_use]
    pub fn child(mut self, node: Node) -> Self {
        self.children.push(Child::Node(node));
        self
    }
}
