//! Setting aside the components that change nothing, and refusing those that mech cannot follow.

mod contact;
mod roles;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use mech_core::{
    Attribute, Child, Diagnostic, Error, Kind, Node, Object, Param, Result, Scene, registry,
};

use contact::Collisions;
use roles::{Role, role};

/// What to do with a scene whose collision models could touch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Contact {
    /// Refuse it, since it would not move as in SOFA.
    #[default]
    Refuse,
    /// Run it without contact.
    Ignore,
}

/// Marks as inert each of SOFA's components that only draws, configures SOFA, or has nothing to touch.
///
/// A type that the registry knows is left alone. The error lists possible contact and each animation
/// loop that would change the motion. Those are marked too, so that a caller can go on to build the
/// scene and report its other faults with them.
pub fn screen(scene: &mut Scene, contact: Contact) -> Result<()> {
    let mut survey = Survey::default();
    survey.node(&mut scene.root);
    let Survey { mut errors, warnings, folders, collisions, free_motion, other_integrator, .. } =
        survey;
    scene.warnings.extend(warnings);
    scene.search_path.extend(folders);
    if let (Some(free_motion), Some(integrator)) = (free_motion, other_integrator) {
        let message =
            format!("it would change the steps of {integrator}, and mech does not have it");
        errors.push(about(&free_motion, message).help("use DefaultAnimationLoop"));
    }
    if contact == Contact::Refuse {
        errors.extend(collisions.contact());
    }
    Error::from_all(errors)
}

/// Whether [`screen`] deals with this type.
pub(crate) fn knows(type_name: &str) -> bool {
    role(type_name).is_some()
}

#[derive(Default)]
struct Survey {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    folders: Vec<PathBuf>,
    collisions: Collisions,
    free_motion: Option<Object>,
    /// An integrator whose steps a free-motion loop would alter.
    other_integrator: Option<&'static str>,
    nodes: usize,
}

impl Survey {
    fn node(&mut self, node: &mut Node) {
        if !flag(&node.attributes, "activated", true) {
            return;
        }
        self.nodes += 1;
        let number = self.nodes;
        for child in &mut node.children {
            match child {
                Child::Node(below) => self.node(below),
                Child::Object(object) if !object.is_inert => self.object(object, number),
                Child::Object(_) => {}
            }
        }
    }

    fn object(&mut self, object: &mut Object, node: usize) {
        if let Some(spec) = registry::find(&object.type_name) {
            if spec.kind == Kind::Integrator && spec.name != "EulerImplicitSolver" {
                self.other_integrator = Some(spec.name);
            }
            return;
        }
        let Some(role) = role(&object.type_name) else { return };
        object.is_inert = true;
        match role {
            Role::Idle => {}
            Role::Exporter => {
                let warning = about(object, "it does not change the motion, and is left out");
                self.warnings.push(warning.help("--out writes the results as VTK and CSV"));
            }
            Role::Folder => self.folders.extend(folder(object)),
            Role::Pipeline => self.collisions.has_pipeline = true,
            Role::CollisionModel => self.collisions.add_model(object, node),
            Role::FreeMotionLoop => self.free_motion = Some(object.clone()),
            Role::OtherLoop => {
                let error = about(object, "it would change the motion, and mech does not have it");
                self.errors
                    .push(error.help("use DefaultAnimationLoop, with a smaller dt if need be"));
            }
        }
    }
}

/// The folder that a component names, from the file that it stands in.
fn folder(object: &Object) -> Option<PathBuf> {
    let path = object.attribute("path")?.value.to_string().trim().replace('\\', "/");
    let beside = object.location.as_ref().and_then(|location| location.source().path().parent());
    Some(beside.map_or_else(|| PathBuf::from(&path), |beside| beside.join(&path)))
}

/// A value that is no boolean counts as true, which errs towards refusing contact.
fn flag(attributes: &[Attribute], name: &str, default: bool) -> bool {
    let given = attributes.iter().rfind(|given| given.name.eq_ignore_ascii_case(name));
    let mut flag = default;
    given.is_some_and(|given| flag.assign(&given.value).is_err()) || flag
}

fn about(object: &Object, message: impl Into<String>) -> Diagnostic {
    let mut diagnostic = Diagnostic::new(message).at(object.location.clone());
    let name = if object.name.is_empty() { String::new() } else { format!(" {:?}", object.name) };
    diagnostic.component = Some(format!("{}{name}", object.type_name));
    diagnostic
}
