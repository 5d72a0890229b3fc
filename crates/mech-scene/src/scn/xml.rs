//! Loose XML to a tree of elements that know their lines.

use std::borrow::Cow;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use mech_core::{Attribute, Diagnostic, Error, Location, Result, Source, text};
use quick_xml::Reader;
use quick_xml::events::attributes::{AttrError, Attributes};
use quick_xml::events::{BytesStart, Event};

/// How deep elements may nest, with includes in place.
pub(super) const DEEPEST: usize = 256;

pub(super) struct Element {
    pub(super) tag: String,
    pub(super) attributes: Vec<Attribute>,
    pub(super) children: Vec<Element>,
    pub(super) location: Location,
    /// The root of the document that takes its place.
    pub(super) included: Option<Rc<Element>>,
}

impl Element {
    pub(super) fn is(&self, tag: &str) -> bool {
        self.tag.eq_ignore_ascii_case(tag)
    }

    /// The text of an attribute, named in any letter case.
    pub(super) fn text(&self, name: &str) -> Option<&str> {
        self.attributes.iter().rfind(|given| given.name.eq_ignore_ascii_case(name))?.value.as_text()
    }

    /// The type of the component that it stands for, as in `<Type/>` or `<Object type="Type"/>`.
    pub(super) fn type_name(&self) -> &str {
        self.text("type").filter(|_| self.is("Object")).map_or(&self.tag, str::trim)
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(self.location.clone())
    }
}

/// Finds the lines of offsets that never go back, in one pass over the text.
struct Lines<'a> {
    source: &'a Arc<Source>,
    offset: usize,
    line: usize,
}

impl Lines<'_> {
    fn at(&mut self, offset: usize) -> Location {
        let passed = self.source.text().as_bytes().get(self.offset..offset).unwrap_or_default();
        self.line += passed.iter().filter(|&&byte| byte == b'\n').count();
        self.offset += passed.len();
        Location::new(self.source, self.line)
    }
}

/// The root element of a file.
pub(super) fn parse(source: &Arc<Source>, warnings: &mut Vec<Diagnostic>) -> Result<Element> {
    let mut reader = Reader::from_str(source.text());
    let config = reader.config_mut();
    (config.allow_dangling_amp, config.allow_unmatched_ends, config.check_end_names) =
        (true, true, false);
    let (mut lines, mut tree) = (Lines { source, offset: 0, line: 1 }, Tree::default());
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|why| {
            Error::input(format!("the XML is broken: {why}"))
                .at(lines.at(start))
                .help("see that each quote, tag and comment from here on is closed")
        })?;
        match event {
            Event::Start(tag) => tree.open(element(&tag, start, &mut lines)?)?,
            Event::Empty(tag) => tree.add(element(&tag, start, &mut lines)?, warnings),
            Event::End(tag) => tree.close(tag.name().0, lines.at(start), warnings)?,
            Event::Text(_) | Event::CData(_) => {
                let span = source.text().get(start..reader.buffer_position() as usize);
                if let Some(first) = span.and_then(|span| span.find(char::is_alphanumeric)) {
                    let warning = Diagnostic::new("text outside any tag is ignored");
                    let help = "a component opens with <, and a comment stands in <!-- -->";
                    warnings.push(warning.at(lines.at(start + first)).help(help));
                }
            }
            Event::Eof => return tree.finish(source),
            _ => {}
        }
    }
}

#[derive(Default)]
struct Tree {
    open: Vec<Element>,
    root: Option<Element>,
}

impl Tree {
    fn open(&mut self, element: Element) -> Result<()> {
        if self.open.len() == DEEPEST {
            return Err(element.error(format!("elements are nested more than {DEEPEST} deep")));
        }
        self.open.push(element);
        Ok(())
    }

    fn add(&mut self, element: Element, warnings: &mut Vec<Diagnostic>) {
        match (self.open.last_mut(), &self.root) {
            (Some(parent), _) => parent.children.push(element),
            (None, None) => self.root = Some(element),
            (None, Some(_)) => warnings.push(
                Diagnostic::new(format!(
                    "<{}> follows the root, and is ignored as in SOFA",
                    element.tag
                ))
                .at(element.location)
                .help("move it into the root node"),
            ),
        }
    }

    fn close(&mut self, tag: &str, at: Location, warnings: &mut Vec<Diagnostic>) -> Result<()> {
        match self.open.pop() {
            Some(element) if element.is(tag) => self.add(element, warnings),
            Some(element) => {
                return Err(never_closed(&element, &format!("</{tag}> on line {}", at.line())));
            }
            None => warnings.push(Diagnostic::new(format!("</{tag}> closes nothing")).at(at)),
        }
        Ok(())
    }

    fn finish(self, source: &Arc<Source>) -> Result<Element> {
        if let Some(element) = self.open.last() {
            return Err(never_closed(element, "the end of the file"));
        }
        self.root.ok_or_else(|| {
            Error::input("the file holds no XML element")
                .at(Location::new(source, 0))
                .help("a scene is <Node name=\"root\"> ... </Node>; a netlist's name ends in .net")
        })
    }
}

fn never_closed(element: &Element, before: &str) -> Error {
    let tag = &element.tag;
    element
        .error(format!("<{tag}> is not closed before {before}"))
        .help(format!("end the tag with />, or add </{tag}>"))
}

/// `start` is the offset of the tag's `<`.
fn element(tag: &BytesStart, start: usize, lines: &mut Lines) -> Result<Element> {
    let (name, list) = (tag.name().0, tag.attributes_raw());
    let location = lines.at(start);
    if !is_name(name) {
        let error = Error::input(format!("{} is not the name of a tag", text::quoted(name)));
        return Err(error.at(location).help("the name follows < at once"));
    }
    let list_start = start + 1 + name.len();
    let mut attributes = Vec::new();
    for attribute in Attributes::new(list, 0).with_checks(false) {
        let attribute = attribute.map_err(|why| {
            let (offset, problem) = explain(&why);
            Error::input(format!("in <{name}>, {problem}"))
                .at(lines.at(list_start + offset))
                .help("write name=\"value\" with straight quotes, and end the tag with > or />")
        })?;
        let key = attribute.key.0;
        let line = lines.at(list_start + key.as_ptr().addr() - list.as_ptr().addr());
        if !is_name(key) {
            let message =
                format!("in <{name}>, {} is not the name of an attribute", text::quoted(key));
            return Err(Error::input(message).at(line).help("part attributes with spaces only"));
        }
        attributes.push(Attribute::new(key, &*unescape(&attribute.value)).at(line));
    }
    refuse_repeats(name, &attributes)?;
    Ok(Element { tag: name.into(), attributes, children: Vec::new(), location, included: None })
}

fn is_name(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "_-.:".contains(c))
}

fn explain(error: &AttrError) -> (usize, &'static str) {
    match *error {
        AttrError::ExpectedEq(offset) => (offset, "a word is not followed by ="),
        AttrError::ExpectedValue(offset) => (offset, "an attribute has no value"),
        AttrError::UnquotedValue(offset) => (offset, "a value has no quotes"),
        AttrError::ExpectedQuote(offset, _) | AttrError::Duplicated(offset, _) => {
            (offset, "a quote is not closed")
        }
    }
}

/// Two values for one attribute are ambiguous.
fn refuse_repeats(tag: &str, attributes: &[Attribute]) -> Result<()> {
    let mut seen = HashMap::with_capacity(attributes.len());
    for Attribute { name, value, location, .. } in attributes {
        if seen.insert(name, value).is_some_and(|earlier| earlier != value) {
            let error = Error::input(format!("<{tag}> gives it twice, with different values"));
            return Err(error.attribute(name).at(location.clone()).help("remove one"));
        }
    }
    Ok(())
}

/// Replaces each entity, and keeps an `&` that opens none.
fn unescape(raw: &str) -> Cow<'_, str> {
    const LONGEST_ENTITY: usize = 12;
    let Some(first) = raw.find('&') else { return raw.into() };
    let (mut plain, mut rest) = (String::from(&raw[..first]), &raw[first..]);
    while !rest.is_empty() {
        let (piece, after) = rest.split_at(rest[1..].find('&').map_or(rest.len(), |next| next + 1));
        let end = piece.bytes().take(LONGEST_ENTITY).position(|byte| byte == b';');
        let (entity, tail) = piece.split_at(end.map_or(0, |end| end + 1));
        plain.push_str(&quick_xml::escape::unescape(entity).unwrap_or(entity.into()));
        plain.push_str(tail);
        rest = after;
    }
    plain.into()
}
