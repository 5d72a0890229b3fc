//! Refusing to set what would have no effect. In a file that is a warning, but a caller has made a mistake.

use mech_core::internal::Topic;
use mech_core::{Diagnostic, Error, Kind, Points, Result};

use super::Simulation;

impl Simulation {
    /// Refuses `TARGET.ATTRIBUTE`, which was set before the scene was built, if it had no effect.
    #[doc(hidden)]
    pub fn check_override(&self, key: &str) -> Result<()> {
        let (target, name) = self.scene.split_key(key)?;
        let objects: Vec<_> = self.model.tree.matching(&target).collect();
        if !objects.is_empty() {
            return self.refuse_ignored(&objects, key, &name);
        }
        let is_root = target == "/" || target == self.scene.root.name;
        let is_about_it = |warning: &&Diagnostic| {
            warning.attribute.as_ref().is_some_and(|it| it.eq_ignore_ascii_case(&name))
                && (warning.topic == Topic::UnknownAttribute
                    || (warning.topic == Topic::IgnoredAttribute && !is_root))
        };
        self.warnings().iter().find(is_about_it).map_or(Ok(()), |why| Err(refusal(why, key)))
    }

    /// Refuses an attribute that one of the built `objects` lacks, or that all of them ignore.
    pub(super) fn refuse_ignored(&self, objects: &[usize], key: &str, name: &str) -> Result<()> {
        let reason = |&object: &usize| {
            let declared = self.declared_name(object, name).unwrap_or(name);
            let mut ignored = self.model.data[object].ignored.iter();
            ignored.find(|it| it.attribute.as_ref().is_some_and(|it| it == declared))
        };
        let reasons: Vec<_> = objects.iter().filter_map(reason).collect();
        let unknown = reasons.iter().find(|it| it.topic == Topic::UnknownAttribute);
        let found = unknown.or(reasons.first().filter(|_| reasons.len() == objects.len()));
        found.map_or(Ok(()), |why| Err(refusal(why, key)))
    }

    /// Refuses what a scene may give, but what cannot act once it is built.
    pub(super) fn refuse_fixed(&self, objects: &[usize], key: &str, name: &str) -> Result<()> {
        let refuse = |why: &str| Err(refusal(&Diagnostic::new(why).attribute(name), key));
        let is_computed = |&object: &usize| {
            let is_state = self.model.tree.kind(object) == Some(Kind::State);
            let spec = self.model.tree.objects[object].spec;
            let is_quiet = spec.is_some_and(|spec| spec.quiet.contains(&name));
            is_quiet && (is_state || self.model.provides(object, name))
        };
        if name.eq_ignore_ascii_case("name") {
            refuse("names are fixed once the scene is built")
        } else if objects.is_empty() && name.eq_ignore_ascii_case("time") {
            refuse("the scene gives only the time at which it starts")
        } else if !objects.is_empty() && objects.iter().all(is_computed) {
            refuse("it is a result, and nothing reads it")
        } else {
            Ok(())
        }
    }

    /// Refuses a change to a state that in the `rebuilt` scene alters only where its motion starts.
    pub(super) fn refuse_start(&self, rebuilt: &Self, objects: &[usize], key: &str) -> Result<()> {
        let alters_only_start = |&object: &usize| {
            let points = [self, rebuilt].map(|it| it.model.product::<Points>(object));
            let [Some(old), Some(new)] = points else { return false };
            self.model.tree.kind(object) == Some(Kind::State)
                && old.rest_position == new.rest_position
                && old.rest_orientation == new.rest_orientation
                && (old.position != new.position
                    || old.orientation != new.orientation
                    || old.velocity != new.velocity)
        };
        if objects.is_empty() || !objects.iter().all(alters_only_start) {
            return Ok(());
        }
        let why = Diagnostic::new("it says only where the motion starts")
            .help("set position or velocity, or give it when the scene is loaded");
        Err(refusal(&self.model.tree.blame(objects[0], why), key))
    }

    /// The name under which a component declares the parameter that `name` stands for.
    fn declared_name(&self, object: usize, name: &str) -> Option<&'static str> {
        let mut all = self.model.tree.objects[object].spec?.parameters().iter();
        let found = all.find(|info| info.spec.names().any(|it| it.eq_ignore_ascii_case(name)));
        found.map(|info| info.spec.name)
    }
}

fn refusal(why: &Diagnostic, key: &str) -> Error {
    let mut error = why.clone();
    let reason =
        if why.topic == Topic::UnknownAttribute { "unknown attribute" } else { &why.message };
    error.message = format!("{reason}, so {key} sets nothing");
    error.into()
}
