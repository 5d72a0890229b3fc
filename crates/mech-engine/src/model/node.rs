//! The attributes of nodes.

use mech_core::{Attribute, Diagnostic, Error, Node, Param, Result, Vec3, text};

const KNOWN: [&str; 5] = ["gravity", "dt", "time", "activated", "sleeping"];
const QUIET: [&str; 4] = ["animate", "depend", "canChangeSleepingState", "type"];

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub(crate) gravity: Vec3,
    pub(crate) dt: f64,
    pub(crate) time: f64,
    activated: bool,
}

impl Settings {
    pub(super) fn of_root(root: &Node, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        let defaults =
            Self { gravity: Vec3::new(0.0, -9.81, 0.0), dt: 0.01, time: 0.0, activated: true };
        let settings = defaults.read(root, warnings)?;
        if !settings.activated {
            return Err(about(
                root,
                "activated",
                "the root is switched off, so nothing would move",
            )
            .into());
        }
        if settings.dt <= 0.0 {
            return Err(about(root, "dt", format!("must be above 0, not {}", settings.dt)).into());
        }
        Ok(settings)
    }

    /// Checks the attributes of a node below the root, and returns whether it takes part.
    pub(super) fn admit_child(&self, node: &Node, warnings: &mut Vec<Diagnostic>) -> Result<bool> {
        let own = self.read(node, warnings)?;
        if own.gravity != self.gravity {
            let warning = about(node, "gravity", "gives way to the root's gravity, as in SOFA")
                .ignored("gravity");
            warnings.push(warning.help("a Gravity component sets the gravity of one node"));
        }
        if own.dt != self.dt {
            warnings
                .push(about(node, "dt", "gives way to the root's dt, as in SOFA").ignored("dt"));
        }
        Ok(own.activated)
    }

    fn read(mut self, node: &Node, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        let mut sleeping = false;
        for Attribute { name, value, .. } in &node.attributes {
            let Some(known) = KNOWN.into_iter().find(|known| known.eq_ignore_ascii_case(name))
            else {
                if !super::bind::is_quiet(name, &QUIET) {
                    let nearest = text::nearest(name, KNOWN);
                    warnings.push(super::bind::unknown(about(node, name, ""), nearest));
                }
                continue;
            };
            if known != name {
                warnings.push(about(node, name, format!("taken for {known}")));
            }
            let param: &mut dyn Param = match known {
                "gravity" => &mut self.gravity,
                "dt" => &mut self.dt,
                "time" => &mut self.time,
                "activated" => &mut self.activated,
                _ => &mut sleeping,
            };
            param.assign(value).map_err(|why| Error::from(about(node, name, why)))?;
        }
        if sleeping {
            return Err(about(node, "sleeping", "sleeping nodes are not built").into());
        }
        Ok(self)
    }
}

fn about(node: &Node, attribute: &str, message: impl Into<String>) -> Diagnostic {
    let given = node.attributes.iter().rfind(|given| given.name.eq_ignore_ascii_case(attribute));
    let line = given.and_then(|given| given.location.clone()).or_else(|| node.location.clone());
    let mut diagnostic = Diagnostic::new(message).attribute(attribute).at(line);
    diagnostic.component = Some(format!("Node {:?}", node.name));
    diagnostic
}
