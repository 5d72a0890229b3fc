//! The seven kinds of element, and the components that they become.

use mech_core::{Diagnostic, text};

use super::Element;

/// How a kind attaches to its nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Attachment {
    Mass,
    Connector,
    Source,
}

pub(super) struct Kind {
    pub(super) name: &'static str,
    pub(super) attachment: Attachment,
    pub(super) component: &'static str,
    /// Each key with the attribute that it sets.
    pub(super) keys: &'static [(&'static str, &'static str)],
    /// The attributes whose defaults differ from the component's own.
    pub(super) defaults: &'static [(&'static str, f64)],
}

const PRELOAD: (&str, &str) = ("elongation", "preload");

const KINDS: &[Kind] = &[
    Kind {
        name: "mass",
        attachment: Attachment::Mass,
        component: "UniformMass",
        keys: &[("M", "vertexMass"), ("velocity", "velocity")],
        defaults: &[("vertexMass", 0.01)],
    },
    Kind {
        name: "stiffness",
        attachment: Attachment::Connector,
        component: "SpringDamper",
        keys: &[("K", "stiffness"), PRELOAD],
        defaults: &[("stiffness", 1000.0), ("signedLength", 1.0)],
    },
    Kind {
        name: "damper",
        attachment: Attachment::Connector,
        component: "SpringDamper",
        keys: &[("A", "damping")],
        defaults: &[("damping", 1.0), ("signedLength", 1.0)],
    },
    Kind {
        name: "springsat",
        attachment: Attachment::Connector,
        component: "SaturatingSpring",
        keys: &[("K0", "K0"), ("Ksat", "Ksat"), ("xsat", "xsat"), PRELOAD],
        defaults: &[],
    },
    Kind {
        name: "springcubic",
        attachment: Attachment::Connector,
        component: "CubicSpring",
        keys: &[("F1", "F1"), ("F3", "F3"), ("xref", "xref"), PRELOAD],
        defaults: &[],
    },
    Kind {
        name: "felt",
        attachment: Attachment::Connector,
        component: "Felt",
        keys: &[("L", "L"), ("F", "F"), ("A", "A"), ("B", "B"), PRELOAD],
        defaults: &[],
    },
    Kind {
        name: "source",
        attachment: Attachment::Source,
        component: "ForceSource",
        keys: &[("type", "type"), ("signal", "signal"), ("const", "signal")],
        defaults: &[],
    },
];

impl Element {
    /// The element's kind. One that is spelt in another letter case adds a warning.
    pub(super) fn find_kind(
        &self,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<&'static Kind, Box<Diagnostic>> {
        let (domain, name) = self.kind.split_once('.').unwrap_or(("mechanics", &self.kind));
        let names = || KINDS.iter().map(|kind| kind.name);
        let all = || format!("the kinds are mechanics.{}", names().collect::<Vec<_>>().join(", "));
        if !domain.eq_ignore_ascii_case("mechanics") {
            let message =
                format!("mech runs the mechanics domain, and not {}", text::quoted(domain));
            return Err(self.diagnostic(message).help(all()).into());
        }
        let Some(kind) = KINDS.iter().find(|kind| kind.name.eq_ignore_ascii_case(name)) else {
            let help = text::nearest(name, names())
                .map_or_else(all, |near| format!("did you mean {near}?"));
            return Err(self.diagnostic("there is no such kind of element").help(help).into());
        };
        if (domain, name) != ("mechanics", kind.name) {
            warnings.push(self.diagnostic(format!("read as mechanics.{}", kind.name)));
        }
        Ok(kind)
    }
}

impl Kind {
    /// The attribute that `key` sets. A key that is unknown, or in another letter case, adds a warning.
    pub(super) fn attribute(
        &self,
        element: &Element,
        key: &str,
        warnings: &mut Vec<Diagnostic>,
    ) -> Option<&'static str> {
        let found = self.keys.iter().find(|(known, _)| known.eq_ignore_ascii_case(key));
        match found {
            Some((known, _)) if *known == key => {}
            Some((known, _)) => {
                warnings.push(element.diagnostic(format!("read as {known}")).attribute(key))
            }
            None => {
                let keys: Vec<_> = self.keys.iter().map(|(known, _)| *known).collect();
                let help = format!("a {} has {}", self.name, keys.join(", "));
                warnings.push(element.diagnostic("unknown, and ignored").attribute(key).help(help));
            }
        }
        found.map(|&(_, attribute)| attribute)
    }
}
