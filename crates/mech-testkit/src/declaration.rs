//! The check of what a component declares.

use std::collections::HashSet;

use mech_core::{Param, ParamSpec, registry};

use crate::failure::{Checked, Failure, ensure};

/// Checks the component that the registry knows by this name.
///
/// It and each of its parameters must have help, no two parameters may share a name in any letter
/// case, and each default must lie in its range and come back unchanged from its text.
pub fn check_declaration(name: &str) -> Result<(), Failure> {
    registry::check()?;
    let spec = registry::require(name)?;
    ensure(!spec.help.is_empty(), || format!("{name} has no doc comment"))?;
    let (mut names, mut outcome) = (HashSet::new(), Ok(()));
    spec.create().visit(&mut |spec, param| {
        let repeat = spec.names().find(|name| !names.insert(name.to_lowercase()));
        let checked = match repeat {
            Some(repeat) => Err(Failure(format!("the name {repeat} is taken"))),
            None => check_parameter(spec, param),
        };
        if let (Ok(()), Err(why)) = (&outcome, checked) {
            outcome = Err(Failure(format!("{name}, parameter {}: {why}", spec.name)));
        }
    });
    outcome
}

fn check_parameter(spec: &ParamSpec, param: &mut dyn Param) -> Checked {
    ensure(!spec.help.is_empty(), || "it has no doc comment".into())?;
    let Some(default) = param.value() else { return Ok(()) };
    let refused = |why| Failure(format!("its own default is refused: {why}"));
    spec.assign(param, &default.to_string().into()).map_err(refused)?;
    let found = param.value();
    ensure(found.as_ref() == Some(&default), || format!("its default {default} reads as {found:?}"))
}
