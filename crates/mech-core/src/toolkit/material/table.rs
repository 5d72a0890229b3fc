//! The materials that are linked in.

use super::{Constants, Law, Material};
use crate::{Error, Result};

#[doc(hidden)]
#[linkme::distributed_slice]
pub static MATERIALS: [MaterialSpec];

/// What the table knows about a [`Material`].
#[derive(Debug)]
pub struct MaterialSpec {
    /// Its name in scenes.
    pub name: &'static str,
    /// The names of its parameters, in order.
    pub parameters: &'static [&'static str],
    create: fn(Constants) -> Result<Law>,
}

impl MaterialSpec {
    /// The entry for `M`, as `register_material!` makes it.
    #[doc(hidden)]
    pub const fn of<M: Material>() -> Self {
        let create = |constants: Constants| M::new(constants).map(Law::new);
        Self { name: M::NAME, parameters: M::PARAMETERS, create }
    }

    /// The material with these constants. Numbers beyond its parameters are not used.
    pub fn create(&self, constants: Constants) -> Result<Law> {
        let (needed, given) = (self.parameters.len(), constants.parameters.len());
        if given < needed {
            let message = format!("{} needs {needed} parameters, and has {given}", self.name);
            return Err(Error::input(message).help(format!("give {}", self.parameters.join(", "))));
        }
        (self.create)(Constants { parameters: &constants.parameters[..needed], ..constants })
    }
}

/// Every material, sorted by name.
pub fn all() -> Vec<&'static MaterialSpec> {
    let mut all: Vec<_> = MATERIALS.iter().collect();
    all.sort_by_key(|spec| spec.name);
    all
}

/// The material of this name, in any letter case. That there is none, or two, is an error.
pub fn find(name: &str) -> Result<&'static MaterialSpec> {
    let mut found = MATERIALS.iter().filter(|spec| spec.name.eq_ignore_ascii_case(name));
    match (found.next(), found.next()) {
        (Some(spec), None) => Ok(spec),
        (Some(_), Some(_)) => {
            Err(Error::input(format!("two materials are named {name}")).help("rename one of them"))
        }
        (None, _) => {
            let names: Vec<_> = all().iter().map(|spec| spec.name).collect();
            Err(Error::input(format!("there is no material {name}")).help(format!(
                "use one of {}, or link its crate with `use its_crate as _;`",
                names.join(", ")
            )))
        }
    }
}
