//! `mech components`: the registry as a list, one entry of it, and the reference page.

use mech::core::{ComponentSpec, Kind, ParamInfo};
use mech::{Result, registry};

use crate::table::Table;

const ATTRIBUTE_HEADINGS: [&str; 5] = ["Attribute", "Type", "Default", "Unit", "Meaning"];

pub(crate) fn list() -> String {
    let row =
        |spec: &&ComponentSpec| [format!("  {}", spec.name), first_sentence(spec.help).into()];
    let tables: String = groups()
        .map(|(title, specs)| Table::new(&[title]).rows(specs.iter().map(row)).plain())
        .collect();
    tables + "`mech components NAME` lists the attributes of one."
}

pub(crate) fn one(name: &str) -> Result<String> {
    let spec = registry::require(name)?;
    let attributes = Table::new(&ATTRIBUTE_HEADINGS)
        .rows(spec.parameters().iter().map(|info| attribute(info, "")));
    Ok(format!(
        "{} ({})\n{}\n\n{}{}",
        spec.name,
        spec.package,
        spec.help,
        attributes.plain(),
        notes(spec, "")
    ))
}

pub(crate) fn reference() -> String {
    let mut page = String::from(
        "# Components\n\n`mech components --markdown` writes this page from the registry. \
         [Scenes](scenes.md) has the attributes that all components share, and the components of \
         SOFA that are accepted and set aside.\n\n",
    );
    let link = |spec: &&ComponentSpec| format!("[{}](#{})", spec.name, spec.name.to_lowercase());
    let row = |(title, specs): (&str, Vec<_>)| {
        [title.into(), specs.iter().map(link).collect::<Vec<_>>().join(", ")]
    };
    page += &Table::new(&["Kind", "Components"]).rows(groups().map(row)).markdown();
    for (title, specs) in groups() {
        page += &format!("## {title}\n\n");
        for spec in specs {
            let rows = spec.parameters().iter().map(|info| attribute(info, "`"));
            let attributes = Table::new(&ATTRIBUTE_HEADINGS).rows(rows).markdown();
            page +=
                &format!("### {}\n\n{}\n\n{attributes}{}", spec.name, spec.help, notes(spec, "`"));
        }
    }
    page
}

/// The components of each kind, under a title.
fn groups() -> impl Iterator<Item = (&'static str, Vec<&'static ComponentSpec>)> {
    let mut specs = registry::all().to_vec();
    specs.sort_by_key(|spec| spec.kind);
    let groups =
        specs.chunk_by(|a, b| a.kind == b.kind).map(|specs| (title(specs[0].kind), specs.to_vec()));
    groups.collect::<Vec<_>>().into_iter()
}

fn title(kind: Kind) -> &'static str {
    match kind {
        Kind::Setting => "Settings",
        Kind::Loader => "Loaders",
        Kind::Topology => "Topologies",
        Kind::TopologyMapping => "Topological mappings",
        Kind::State => "States",
        Kind::Surface => "Surfaces",
        Kind::Mapping => "Mappings",
        Kind::Data => "Regions, markers and other data",
        Kind::Mass => "Masses",
        Kind::ForceField => "Force fields",
        Kind::Constraint => "Constraints",
        Kind::Integrator => "Integrators",
        Kind::NonlinearSolver => "Nonlinear solvers",
        Kind::LinearSolver => "Linear solvers and preconditioners",
        Kind::Sensor => "Sensors",
        _ => "Others",
    }
}

/// A row of the table of attributes, with names and values between two `mark`s.
fn attribute(info: &ParamInfo, mark: &str) -> [String; 5] {
    let default = info.default.as_ref().map(ToString::to_string).filter(|text| !text.is_empty());
    let default = default.map(|text| match (info.type_name.as_str(), text.as_str()) {
        ("boolean", "0") => "false".into(),
        ("boolean", "1") => "true".into(),
        _ => text,
    });
    let range = Some(info.spec.range()).filter(|range| !range.is_empty());
    [
        marked(info.spec.names(), mark),
        range
            .map_or_else(|| info.type_name.clone(), |range| format!("{}, {range}", info.type_name)),
        marked(default, mark),
        info.spec.unit.into(),
        info.spec.help.into(),
    ]
}

/// Other names, and the attributes of SOFA's that are no parameters.
fn notes(spec: &ComponentSpec, mark: &str) -> String {
    let refused = spec.unsupported.iter().map(|&(name, harmless)| match harmless {
        "" => marked([name], mark),
        _ => format!("{} other than {}", marked([name], mark), marked([harmless], mark)),
    });
    let lists = [
        ("Other names", marked(spec.aliases, mark)),
        ("Accepted, with no effect", marked(spec.quiet, mark)),
        ("Refused", marked(refused, "")),
    ];
    let lists = lists.iter().filter(|(_, list)| !list.is_empty());
    lists.map(|(label, list)| format!("{label}: {list}.\n\n")).collect()
}

fn marked(words: impl IntoIterator<Item = impl std::fmt::Display>, mark: &str) -> String {
    words.into_iter().map(|word| format!("{mark}{word}{mark}")).collect::<Vec<_>>().join(", ")
}

fn first_sentence(help: &str) -> &str {
    help.find(". ").map_or(help, |end| &help[..=end])
}
