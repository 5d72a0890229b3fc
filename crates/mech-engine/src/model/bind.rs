//! Giving a component's parameters the values of its attributes.

use mech_core::internal::Topic;
use mech_core::{
    Attribute, Component, ComponentSpec, Diagnostic, Error, Kind, Link, Object, Param,
};
use mech_core::{Rayleigh, Result, Value, text};

use super::Builder;

/// Attributes of every SOFA component that change nothing here.
const ALWAYS_QUIET: [&str; 12] = [
    "name",
    "printLog",
    "tags",
    "bbox",
    "componentState",
    "listening",
    "template",
    "context",
    "slaves",
    "master",
    "show*",
    "draw*",
];

/// A component with its parameters set, and the attributes that all components share.
pub(super) struct Bound {
    pub(super) component: Box<dyn Component>,
    pub(super) common: Common,
}

#[derive(Default)]
pub(super) struct Common {
    /// For each parameter, whether the scene gave it.
    pub(super) is_set: Vec<bool>,
    pub(super) print_log: bool,
    /// Takes the place of the nearest state.
    pub(super) mstate: Link,
    /// The damping of one force field or mass.
    pub(super) rayleigh: Rayleigh,
    source: Link,
}

pub(super) fn is_quiet(name: &str, patterns: &[&str]) -> bool {
    ALWAYS_QUIET.iter().chain(patterns).any(|pattern| match pattern.strip_suffix('*') {
        Some(start) => name.get(..start.len()).is_some_and(|head| head.eq_ignore_ascii_case(start)),
        None => name.eq_ignore_ascii_case(pattern),
    })
}

/// Words the warning about an unknown attribute.
pub(super) fn unknown(mut warning: Diagnostic, nearest: Option<&str>) -> Diagnostic {
    (warning.message, warning.topic) =
        ("unknown attribute, ignored".into(), Topic::UnknownAttribute);
    warning.help = nearest.map(|nearest| format!("the nearest known name is {nearest}"));
    warning
}

/// An error for each attribute that would change the motion and is not built.
pub(crate) fn unsupported(
    object: &Object,
    spec: &ComponentSpec,
) -> impl Iterator<Item = Diagnostic> {
    // Tags on an integrator would choose the states that it moves.
    let tags = (spec.kind == Kind::Integrator).then_some(&("tags", ""));
    spec.unsupported.iter().chain(tags).filter_map(|&(name, harmless)| {
        let given = object.attribute(name).filter(|given| !is_harmless(&given.value, harmless))?;
        let or_set =
            if harmless.is_empty() { String::new() } else { format!(", or set it to {harmless}") };
        let error = Diagnostic::new("it would change the motion, and mech does not have it");
        Some(error.attribute(&given.name).help(format!("remove it{or_set}")))
    })
}

/// Whether `value` is blank or says the same as `harmless`, one number of which may stand for many.
fn is_harmless(value: &Value, harmless: &str) -> bool {
    let plain = |word: &str| match word.to_ascii_lowercase().as_str() {
        "true" => Ok(1.0),
        "false" => Ok(0.0),
        word => text::number(word).map_err(|_| word.to_owned()),
    };
    let (given, mut expected) =
        (value.to_string(), text::words(harmless).collect::<Vec<_>>().into_iter().cycle());
    text::words(&given)
        .all(|word| expected.next().is_some_and(|expected| plain(word) == plain(expected)))
}

impl Builder<'_> {
    pub(super) fn bind(&mut self, object: usize, spec: &'static ComponentSpec) -> Result<Bound> {
        let mut values: Vec<Option<(Value, String)>> = vec![None; spec.parameters().len()];
        let mut common = Common::default();
        for attribute in self.model.tree.objects[object].object.attributes.clone() {
            match self.parameter_of(object, spec, &attribute.name) {
                Some(index) if spec.parameters()[index].is_link => {
                    values[index] = Some((attribute.value, attribute.name))
                }
                Some(index) => {
                    values[index] = Some((self.resolve(object, &attribute)?, attribute.name))
                }
                None => self.bind_common(object, spec, &attribute, &mut common)?,
            }
        }
        if common.source.is_set() {
            let source = self.model.tree.find_object(object, common.source.path())?;
            for (value, info) in
                values.iter_mut().zip(spec.parameters()).filter(|(value, _)| value.is_none())
            {
                let copied = self.provided_field(source, info.spec.name)?;
                let is_empty =
                    |value: &Value| matches!(value, Value::Numbers(numbers) if numbers.is_empty());
                *value = copied
                    .filter(|value| !is_empty(value))
                    .map(|value| self.model.convert(value, source, info.spec.name, object))
                    .map(|value| (value, info.spec.name.into()));
            }
        }

        let (mut component, mut errors, mut values) =
            (spec.create(), Vec::new(), values.into_iter());
        component.visit(&mut |spec, param| {
            let outcome = values
                .next()
                .flatten()
                .map(|(value, name)| (spec.assign(param, &value), value, name));
            common.is_set.push(matches!(outcome, Some((Ok(()), ..))));
            // A blank value leaves the default, as in SOFA.
            if let Some((Err(why), value, name)) = outcome
                && !value.as_text().is_some_and(|text| text.trim().is_empty())
            {
                errors.push(Diagnostic::new(why).attribute(name));
            }
        });
        Error::from_all(errors).map(|()| Bound { component, common })
    }

    fn parameter_of(&mut self, object: usize, spec: &ComponentSpec, name: &str) -> Option<usize> {
        let mut parameters = spec.parameters().iter();
        if let Some(index) =
            parameters.clone().position(|info| info.spec.names().any(|known| known == name))
        {
            return Some(index);
        }
        if spec.quiet.contains(&name) {
            return None;
        }
        let index = parameters
            .position(|info| info.spec.names().any(|known| known.eq_ignore_ascii_case(name)))?;
        self.warn(
            object,
            Diagnostic::new(format!("taken for {}", spec.parameters()[index].spec.name))
                .attribute(name),
        );
        Some(index)
    }

    fn bind_common(
        &mut self,
        object: usize,
        spec: &ComponentSpec,
        given: &Attribute,
        common: &mut Common,
    ) -> Result<()> {
        let name = given.name.as_str();
        let param: &mut dyn Param = match (name.to_ascii_lowercase().as_str(), spec.kind) {
            ("printlog", _) => &mut common.print_log,
            ("src", _) => &mut common.source,
            ("mstate", Kind::Mass | Kind::ForceField | Kind::Constraint) => &mut common.mstate,
            ("rayleighstiffness", Kind::Mass | Kind::ForceField) => &mut common.rayleigh.stiffness,
            ("rayleighmass", Kind::Mass) => &mut common.rayleigh.mass,
            _ if is_quiet(name, spec.quiet) => return Ok(()),
            _ if spec.unsupported.iter().any(|(known, _)| known.eq_ignore_ascii_case(name)) => {
                return Ok(());
            }
            _ => {
                let declared = spec.parameters().iter().flat_map(|info| info.spec.names());
                let nearest =
                    text::nearest(name, declared.chain(["name", "printLog", "template", "src"]));
                self.warn(object, unknown(Diagnostic::new("").attribute(name), nearest));
                return Ok(());
            }
        };
        param.assign(&given.value).map_err(|why| Error::input(why).attribute(name))
    }

    /// The attribute's value, or the data that it links to.
    fn resolve(&mut self, object: usize, attribute: &Attribute) -> Result<Value> {
        let Some(link) = attribute.value.as_text().and_then(|text| text.trim().strip_prefix('@'))
        else {
            return Ok(attribute.value.clone());
        };
        let split =
            link.rsplit_once('.').filter(|(_, field)| !field.is_empty() && !field.contains('/'));
        let (path, field) = split.unwrap_or((link, &attribute.name));
        let target = self
            .model
            .tree
            .find_object(object, path)
            .map_err(|error| error.attribute(&attribute.name))?;
        let value = self.field(target, field)?;
        value.map(|value| self.model.convert(value, target, field, object)).ok_or_else(|| {
            let error =
                Error::input(format!("{} has no data named {field}", self.model.tree.path(target)));
            error
                .attribute(&attribute.name)
                .help("`mech components NAME` lists a component's attributes")
        })
    }

    /// What `@object.name` reads: data that the component provides, or else one of its attributes.
    pub(crate) fn field(&mut self, object: usize, name: &str) -> Result<Option<Value>> {
        if let Some(value) = self.provided_field(object, name)? {
            return Ok(Some(value));
        }
        let entry = &self.model.tree.objects[object];
        let mut value = entry.object.attribute(name).map(|attribute| attribute.value.clone());
        if let Some(spec) = entry.spec {
            let mut bound = self.nested(object, |this| this.bind(object, spec))?;
            bound.component.visit(&mut |spec, param| {
                if spec.names().any(|known| known.eq_ignore_ascii_case(name)) {
                    value = param.value();
                }
            });
        }
        Ok(value)
    }

    fn provided_field(&mut self, object: usize, name: &str) -> Result<Option<Value>> {
        self.complete(object)?;
        let data = &self.model.data[object];
        let published =
            data.fields.iter().rfind(|(known, _)| known == name).map(|(_, value)| value.clone());
        Ok(published.or_else(|| data.products.iter().find_map(|product| product.field(name))))
    }
}
