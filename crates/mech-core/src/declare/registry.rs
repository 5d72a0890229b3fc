//! The components that are linked into this program.
//!
//! A crate that no source names is not linked at all. If nothing else does, write
//! `use mech_mass as _;` for each crate whose components a scene needs.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::internal::Registration;
use crate::{ComponentSpec, Diagnostic, Error, Result, text};

struct Registry {
    sorted: Vec<&'static ComponentSpec>,
    by_lowercase_name: HashMap<String, &'static ComponentSpec>,
    duplicates: Vec<Diagnostic>,
}

static REGISTRY: LazyLock<Registry> = LazyLock::new(|| {
    let mut sorted: Vec<_> =
        inventory::iter::<Registration>.into_iter().map(|entry| entry.0).collect();
    sorted.sort_by_key(|spec| (spec.name, spec.package));
    let mut by_lowercase_name = HashMap::new();
    let mut duplicates = Vec::new();
    for (spec, name) in sorted.iter().flat_map(|&spec| spec.names().map(move |name| (spec, name))) {
        let first = *by_lowercase_name.entry(name.to_ascii_lowercase()).or_insert(spec);
        if !std::ptr::eq(first, spec) {
            let message =
                format!("{} and {} both register the name {name}", first.package, spec.package);
            duplicates
                .push(Diagnostic::new(message).help("rename one with #[component(name = \"..\")]"));
        }
    }
    Registry { sorted, by_lowercase_name, duplicates }
});

/// Every component, sorted by name.
pub fn all() -> &'static [&'static ComponentSpec] {
    &REGISTRY.sorted
}

/// The component with this name or alias, in any letter case.
pub fn find(name: &str) -> Option<&'static ComponentSpec> {
    REGISTRY.by_lowercase_name.get(&name.to_ascii_lowercase()).copied()
}

/// Like [`find`], with an error that names the nearest component and the remedy.
pub fn require(name: &str) -> Result<&'static ComponentSpec> {
    find(name).ok_or_else(|| missing(name))
}

fn missing(name: &str) -> Error {
    // The components of SOFA v26.06, of the plug-ins that come with it and of its earlier releases,
    // less those that one of mech's crates has.
    let lacking = include_str!("../sofa/lacking.txt").split_whitespace();
    if let Some(name) = lacking.clone().find(|known| known.eq_ignore_ascii_case(name)) {
        return Error::input(format!("{name} is a component of SOFA that mech does not have"))
            .help("remove it, or use one of those that `mech components` lists");
    }
    let linked = || all().iter().flat_map(|spec| spec.names());
    let linking = "`mech components` lists what is linked in; a Rust program links a crate of \
                   components with `use the_crate as _;`";
    let nearest = text::nearest(name, linked().chain(lacking));
    let help = match (nearest, text::nearest(name, linked())) {
        (Some(nearest), Some(linked)) if find(nearest).is_none() => {
            format!("the nearest known name is {linked}; SOFA also has {nearest}, which mech lacks")
        }
        (_, Some(linked)) => format!("the nearest known name is {linked}"),
        (Some(nearest), None) => format!("SOFA has {nearest}, which mech lacks. {linking}"),
        (None, None) => linking.to_owned(),
    };
    Error::input(format!("unknown component {name}")).help(help)
}

/// Refuses a program in which two components share a name.
#[doc(hidden)]
pub fn check() -> Result<()> {
    Error::from_all(REGISTRY.duplicates.clone())
}
