//! Elements to nodes and components, with each include in place.

use std::collections::HashMap;

use mech_core::{Attribute, Child, Diagnostic, Node, Object, Result};

use super::xml::Element;

/// The top node of a scene.
pub(super) fn root(element: &Element, warnings: &mut Vec<Diagnostic>) -> Result<Node> {
    let (mut expansion, mut holder) =
        (Expansion { warnings, overrides: Vec::new() }, Node::new(""));
    expansion.add(element, &mut holder)?;
    match <[Child; 1]>::try_from(holder.children) {
        Ok([Child::Node(root)]) => Ok(root),
        _ => Err(element
            .error(format!("the root is <{}>, not <Node>", element.tag))
            .help("put the components in <Node name=\"root\"> ... </Node>")),
    }
}

/// The attributes of one `include`, by name, each with whether it has replaced a value.
type Overrides<'a> = HashMap<&'a str, (&'a Attribute, bool)>;

struct Expansion<'a> {
    warnings: &'a mut Vec<Diagnostic>,
    /// Those of the includes that are being expanded, outermost first.
    overrides: Vec<Overrides<'a>>,
}

impl<'a> Expansion<'a> {
    fn add(&mut self, element: &'a Element, parent: &mut Node) -> Result<()> {
        let mut tags = ["Node", "include", "Object"].into_iter();
        if let Some(tag) = tags.find(|tag| element.is(tag) && element.tag != *tag) {
            let warning = Diagnostic::new(format!("<{}> is taken for <{tag}>", element.tag));
            self.warnings.push(warning.at(element.location.clone()));
        }
        if let Some(root) = &element.included {
            return self.include(element, root, parent);
        }
        if element.is("Attribute") {
            parent.attributes.push(long_attribute(element)?);
        } else if element.is("Node") {
            parent.children.push(Child::Node(self.node(element)?));
        } else {
            parent.children.push(Child::Object(self.object(element)?));
        }
        Ok(())
    }

    fn node(&mut self, element: &'a Element) -> Result<Node> {
        let mut node = Node::new("");
        (node.attributes, node.location) = (attributes(element), Some(element.location.clone()));
        element.children.iter().try_for_each(|child| self.add(child, &mut node))?;
        refuse_too_many(element, &node.attributes)?;
        node.name = take_name(&mut node.attributes);
        Ok(node)
    }

    fn object(&mut self, element: &Element) -> Result<Object> {
        let mut object = Object::new(element.type_name());
        (object.attributes, object.location) =
            (attributes(element), Some(element.location.clone()));
        if element.is("Object") {
            object.attributes.retain(|given| !given.name.eq_ignore_ascii_case("type"));
        }
        for child in &element.children {
            if !child.is("Attribute") {
                let message =
                    format!("<{}> stands inside the component <{}>", child.tag, element.tag);
                return Err(child.error(message).help("only a Node holds components and nodes"));
            }
            object.attributes.push(long_attribute(child)?);
        }
        refuse_too_many(element, &object.attributes)?;
        self.apply_overrides(element.text("name").unwrap_or_default(), &mut object.attributes);
        object.name = take_name(&mut object.attributes);
        Ok(object)
    }

    /// Replaces the values that the component spells out. The outermost include has the last word.
    fn apply_overrides(&mut self, owner: &str, attributes: &mut [Attribute]) {
        for overrides in self.overrides.iter_mut().rev().filter(|overrides| !overrides.is_empty()) {
            for given in attributes.iter_mut() {
                for key in [given.name.clone(), format!("{owner}__{}", given.name)] {
                    if let Some((new, is_used)) = overrides.get_mut(key.as_str()) {
                        (given.value, given.location) = (new.value.clone(), new.location.clone());
                        *is_used = true;
                    }
                }
            }
        }
    }

    fn include(
        &mut self,
        element: &'a Element,
        root: &'a Element,
        parent: &mut Node,
    ) -> Result<()> {
        if let Some(child) = element.children.first() {
            let message = format!("<{}> stands inside <{}>", child.tag, element.tag);
            return Err(child.error(message).help("put it after the include"));
        }
        let is_own =
            |name: &str| ["href", "name", "type"].iter().any(|own| own.eq_ignore_ascii_case(name));
        let given = || element.attributes.iter().filter(|given| !is_own(&given.name));
        self.overrides.push(given().map(|given| (given.name.as_str(), (given, false))).collect());
        let mut holder = Node::new("");
        self.add(root, &mut holder)?;
        let overrides = self.overrides.pop().unwrap_or_default();
        for unused in given().filter(|given| !overrides[given.name.as_str()].1 && may_matter(given))
        {
            let warning =
                Diagnostic::new("no component of the included file has it, so it is ignored");
            let help = "an include replaces only the values that the file's components spell out";
            self.warnings
                .push(warning.attribute(&unused.name).at(unused.location.clone()).help(help));
        }
        holder.children.into_iter().for_each(|child| place(child, element.text("name"), parent));
        Ok(())
    }
}

/// Puts the root of an included file in `parent`, under `name` if the include gives one.
fn place(mut child: Child, name: Option<&str>, parent: &mut Node) {
    let is_special = |name: &&str| ["Group", "_Group_", "_Merge_"].contains(name);
    let own_name = match &mut child {
        Child::Node(node) => &mut node.name,
        Child::Object(object) => &mut object.name,
    };
    let way =
        name.filter(is_special).or(Some(own_name.as_str()).filter(is_special)).map(String::from);
    name.into_iter().for_each(|name| name.clone_into(own_name));
    match (child, way.as_deref()) {
        (Child::Node(node), Some("_Merge_")) => merge(node, parent),
        (Child::Node(node), Some(_)) => parent.children.extend(node.children),
        (child, _) => parent.children.push(child),
    }
}

/// Lays `from` over `into`: what has the same type and name in both takes the new attributes.
fn merge(from: Node, into: &mut Node) {
    let key = |child: &Child| match child {
        Child::Node(node) => (String::new(), node.name.clone()),
        Child::Object(object) => (object.type_name.clone(), object.name.clone()),
    };
    let places: HashMap<_, _> =
        into.children.iter().map(key).zip(0..into.children.len()).rev().collect();
    into.attributes.extend(from.attributes);
    for child in from.children {
        let key = key(&child);
        let twin = places.get(&key).filter(|_| !key.1.is_empty()).map(|&i| &mut into.children[i]);
        match (child, twin) {
            (Child::Node(new), Some(Child::Node(old))) => merge(new, old),
            (Child::Object(new), Some(Child::Object(old))) => old.attributes.extend(new.attributes),
            (child, _) => into.children.push(child),
        }
    }
}

/// Those of an element, less the ones that SOFA's users switch off by a leading `_` or `NO`.
fn attributes(element: &Element) -> Vec<Attribute> {
    let is_off = |name: &str| {
        name.starts_with('_') || name.starts_with("NO") && name.contains(char::is_lowercase)
    };
    element.attributes.iter().filter(|given| !is_off(&given.name)).cloned().collect()
}

/// Attributes are searched by name, which is only quick while they are few.
fn refuse_too_many(element: &Element, attributes: &[Attribute]) -> Result<()> {
    const MOST: usize = 1000;
    if attributes.len() > MOST {
        return Err(element.error(format!("<{}> has more than {MOST} attributes", element.tag)));
    }
    Ok(())
}

fn take_name(attributes: &mut Vec<Attribute>) -> String {
    let names = attributes.extract_if(.., |given| given.name.eq_ignore_ascii_case("name"));
    names.last().map(|name| name.value.to_string().trim().into()).unwrap_or_default()
}

/// `<Attribute type="NAME"> <Data value="VALUE"/> </Attribute>`.
fn long_attribute(element: &Element) -> Result<Attribute> {
    let data = element.children.last().filter(|child| child.is("Data"));
    match (element.text("type"), data.and_then(|data| Some((data, data.text("value")?)))) {
        (Some(name), Some((data, value))) => {
            Ok(Attribute::new(name, value).at(data.location.clone()))
        }
        _ => Err(element
            .error("<Attribute> lacks its type or its value")
            .help("write <Attribute type=\"NAME\"> <Data value=\"VALUE\"/> </Attribute>")),
    }
}

fn may_matter(given: &Attribute) -> bool {
    !["show", "draw", "color", "printLog", "tags"].iter().any(|start| given.name.starts_with(start))
}
