//! What a component sees of the scene while it is built.

mod add;
mod find;

use std::any::Any;
use std::fmt;
use std::path::PathBuf;

use crate::internal::{Host, Part, Topic};
use crate::{Diagnostic, Result, Value, Vec3};

/// A component's view of the scene during [`Build::build`](crate::Build::build).
pub struct Context<'a> {
    pub(crate) host: &'a mut dyn Host,
}

/// A component of the scene that is being built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handle(pub(crate) usize);

/// Data that one component provides for others, such as a [`Mesh`](crate::Mesh).
pub trait Product: Any + Send + Sync {
    /// What a link such as `@component.name` reads, and what `src="@component"` copies.
    fn field(&self, name: &str) -> Option<Value> {
        let _ = name;
        None
    }
}

/// A file that a component has read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct File {
    /// Where it was found.
    pub path: PathBuf,
    /// Its contents.
    pub bytes: Vec<u8>,
}

impl File {
    /// A file with these contents.
    pub fn new(path: PathBuf, bytes: Vec<u8>) -> Self {
        Self { path, bytes }
    }
}

/// Where a component with `printLog` set tells of its work: the `log` crate, at level `Info`.
#[derive(Clone, Debug, Default)]
pub struct Log(Option<String>);

impl Log {
    /// Whether lines are written.
    #[inline]
    pub fn is_on(&self) -> bool {
        self.0.is_some()
    }

    /// Writes a line, made with `format_args!`, behind the component's path.
    #[inline]
    pub fn line(&self, text: fmt::Arguments) {
        if let Some(path) = &self.0 {
            log::info!(target: "mech", "{path}: {text}");
        }
    }
}

/// About the component itself.
impl Context<'_> {
    /// The component that is being built.
    pub fn this(&self) -> Handle {
        self.host.this()
    }

    /// Which of its type's names the scene used, spelt as it is registered.
    pub fn type_name(&self) -> &'static str {
        let written = &self.host.object(self.this()).type_name;
        let mut names = self.host.spec(self.this()).into_iter().flat_map(|spec| spec.names());
        names.find(|name| name.eq_ignore_ascii_case(written)).unwrap_or_default()
    }

    /// SOFA's `template` attribute, such as `Vec3,Hexahedron`; empty if the scene gives none.
    pub fn template(&self) -> &str {
        crate::sofa::template_of(self, self.this())
    }

    /// Whether the scene gave a value for the parameter of this name, itself or through `src`.
    ///
    /// A typed setter that is given the default gives no value.
    pub fn is_set(&self, parameter: &str) -> bool {
        self.host.is_set(parameter)
    }

    /// Whether the nearest integrator is a `StaticSolver`, to which velocities mean nothing.
    #[doc(hidden)]
    pub fn is_static(&self) -> bool {
        let integrator = self.find(&crate::Link::NEAREST, crate::Kind::Integrator).ok().flatten();
        let spec = integrator.and_then(|integrator| self.host.spec(integrator));
        spec.is_some_and(|spec| spec.names().any(|name| name == "StaticSolver"))
    }

    /// How many components of these types, by their registered names, come before this one in the scene.
    #[doc(hidden)]
    pub fn ordinal(&self, types: &[&str]) -> usize {
        types.iter().map(|name| self.host.ordinal(name)).sum()
    }

    /// Gravity in the component's node, in m/s².
    pub fn gravity(&self) -> Vec3 {
        self.host.gravity()
    }

    /// The step that the scene gives, in seconds. A caller may choose another while it runs.
    pub fn dt(&self) -> f64 {
        self.host.dt()
    }

    /// The component's log, which is on if it has `printLog` set.
    pub fn log(&self) -> Log {
        Log(self.host.is_logging().then(|| self.path(self.this())))
    }

    /// Warns of something that may mislead the user. The engine adds the component and its line.
    pub fn warn(&mut self, warning: Diagnostic) {
        self.host.add(Part::Warning(warning));
    }

    /// Notes that the parameter `winner`, if it is set, takes the place of `losers`.
    /// A caller who sets one of those then gets an error.
    #[doc(hidden)]
    pub fn overrides(&mut self, winner: &str, losers: &[&str]) {
        if !self.is_set(winner) {
            return;
        }
        for &loser in losers {
            let note = Diagnostic::new(format!("`{winner}` takes its place")).attribute(loser);
            let note = note.help(format!("set `{winner}`, or remove that from the scene"));
            self.warn(Diagnostic { topic: Topic::OverriddenAttribute, ..note });
        }
    }

    /// Reads a file from beside the scene, or from the scene's search path.
    pub fn read_file(&mut self, name: &str) -> Result<File> {
        self.host.read_file(name)
    }
}
