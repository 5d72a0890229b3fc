//! What a component is: its kind, its declared parameters, and what it builds.

use std::sync::OnceLock;

use crate::{Context, Object, Param, ParamInfo, ParamSpec, Result, Value};

/// The part that a component plays. It decides when the component is built, and who finds it.
///
/// The kinds up to `Data` describe the scene and are built on demand. The rest belong to a solver
/// stack, and only they may ask for a [`Body`](crate::Body).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Kind {
    /// Sets a property of its node, such as gravity. Built first.
    Setting,
    /// Reads a file and provides its data, usually a [`Mesh`](crate::Mesh).
    Loader,
    /// Provides the [`Mesh`](crate::Mesh) of its node.
    Topology,
    /// Replaces the mesh of a topology in its own node.
    TopologyMapping,
    /// Provides the [`Points`](crate::Points) that move.
    State,
    /// Provides [`Points`](crate::Points) and a [`Mesh`](crate::Mesh) that are only looked at.
    Surface,
    /// Makes a state or surface in its own node follow another state.
    Mapping,
    /// Any other data for other components: a region, a marker, a density.
    Data,
    /// Adds a [`Mass`](crate::Mass).
    Mass,
    /// Adds a [`ForceField`](crate::ForceField).
    ForceField,
    /// Adds a [`Constraint`](crate::Constraint).
    Constraint,
    /// Provides an [`Integrator`](crate::Integrator), and so makes its node a solver stack.
    Integrator,
    /// Provides a [`NonlinearSolver`](crate::NonlinearSolver).
    NonlinearSolver,
    /// Provides a [`LinearSolver`](crate::LinearSolver), a [`Preconditioner`](crate::Preconditioner) or both.
    LinearSolver,
    /// Reads a value for the report. Built last.
    Sensor,
}

/// A struct whose fields are parameters. Derive it for a group that components share.
///
/// A component that flattens the group gets its setters, so the types of its fields must be in scope there.
pub trait Parameters {
    /// Shows each parameter to `visitor`, in the order of the fields.
    fn visit(&mut self, visitor: &mut dyn FnMut(&'static ParamSpec, &mut dyn Param));
}

/// Turns a component's parameters into the objects that do its work.
pub trait Build {
    /// Finds what the component needs in `context`, and adds what it makes.
    ///
    /// The parameters have been parsed and held to their ranges. The engine adds the component's
    /// name and line to an error. It may call this again after a parameter has changed.
    fn build(&self, context: &mut Context) -> Result<()>;

    /// Declares unknowns of the component's own, after the describing components are built and before
    /// slots are given out. It is called only for a type with `#[component(declares)]`.
    #[doc(hidden)]
    fn declare(&self, context: &mut Context) -> Result<()> {
        let _ = context;
        Ok(())
    }
}

/// A named part of a scene. Derive it, and implement [`Build`].
///
/// The derive macro makes each field a parameter, named in camel case and explained by the first
/// paragraph of its doc comment. It writes `Default` and a chainable setter for each field, and
/// registers the type, so that scenes, `mech components` and Python all know it.
///
/// | In `#[component(..)]` | Meaning |
/// |---|---|
/// | `kind = ForceField` | Its [`Kind`]; required |
/// | `name = "Name"` | Its name in scenes, if not the struct's |
/// | `aliases = ["Old"]` | Other names; [`Context::type_name`] tells which one the scene used |
/// | `quiet = ["color", "line*"]` | Attributes that change nothing, accepted without a word. `show*` and `draw*` always are |
/// | `unsupported = [("plastic", "0")]` | Attributes that would change the motion and are not built, refused unless they have this value |
/// | `fallback` | The solver of its kind for a scene that names none |
///
/// | In `#[param(..)]` | Meaning |
/// |---|---|
/// | `default = 1.0` | Its default, if not the type's |
/// | `name = "K0"`, `aliases = ["k"]` | Its names in scenes |
/// | `unit = "kg"` | Its unit |
/// | `min`, `above`, `max`, `below = 0` | Bounds on each of its numbers |
/// | `flatten` | The field is a group that derives [`Parameters`](trait@Parameters) |
///
/// [`Param`] lists the types that a field can have. A component that a program adds to a node gives
/// only the parameters that differ from their defaults, so make one an `Option` if its absence matters.
///
/// The macro's code names `mech_core`, so a crate that uses it depends on `mech-core` itself.
pub trait Component: Parameters + Build + Send + Sync + 'static {
    /// The type's entry in the registry.
    fn spec(&self) -> &'static ComponentSpec;

    /// The component with a name, by which links and reports know it.
    fn named(self, name: impl Into<String>) -> Object
    where
        Self: Sized,
    {
        Object::from(self).named(name)
    }

    /// The component with an attribute as a scene would give it, such as `"@box.indices"`.
    fn set(self, attribute: &str, value: impl Into<Value>) -> Object
    where
        Self: Sized,
    {
        Object::from(self).set(attribute, value)
    }
}

/// What the registry knows about a type of component.
#[derive(Debug)]
pub struct ComponentSpec {
    /// Its name in scenes.
    pub name: &'static str,
    /// The part that it plays.
    pub kind: Kind,
    /// One paragraph of help.
    pub help: &'static str,
    /// The crate that defines it.
    pub package: &'static str,
    /// Other names that a scene may use.
    pub aliases: &'static [&'static str],
    /// Attributes that change nothing. A final `*` stands for any ending.
    pub quiet: &'static [&'static str],
    /// Attributes that are not built, each with the one value that is harmless.
    pub unsupported: &'static [(&'static str, &'static str)],
    /// Whether it serves where a scene names no component of its kind.
    pub is_fallback: bool,
    /// Whether [`Build::declare`] is called.
    #[doc(hidden)]
    pub declares: bool,
    pub(crate) create: fn() -> Box<dyn Component>,
    pub(crate) parameters: OnceLock<Vec<ParamInfo>>,
}

impl ComponentSpec {
    /// The name, then the aliases.
    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        std::iter::once(self.name).chain(self.aliases.iter().copied())
    }

    /// A component of this type with its defaults.
    pub fn create(&self) -> Box<dyn Component> {
        (self.create)()
    }

    /// Its parameters, in the order of their declaration.
    pub fn parameters(&self) -> &[ParamInfo] {
        self.parameters.get_or_init(|| {
            let mut all = Vec::new();
            self.create().visit(&mut |spec, param| {
                let (type_name, default) = (param.type_name(), param.value());
                all.push(ParamInfo { spec, type_name, default, is_link: param.is_link() });
            });
            all
        })
    }
}
