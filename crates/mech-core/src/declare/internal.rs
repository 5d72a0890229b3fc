//! The seam between this crate, its derive macros and the engine. Not part of the public API.

#![doc(hidden)]

use std::any::TypeId;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub use inventory;
pub use linkme;

pub use crate::report::error::Topic;

use crate::seam::{Features, InnerPoints, Unknowns};
use crate::*;

/// The version of a saved state, and of the checkpoint file about it.
pub const CHECKPOINT_VERSION: u32 = 1;

/// Keeps others from implementing a trait that may grow.
pub trait Sealed {}

pub struct Registration(pub &'static ComponentSpec);
inventory::collect!(Registration);

type Names = &'static [&'static str];

pub const fn component_spec(
    name: &'static str,
    kind: Kind,
    help: &'static str,
    package: &'static str,
    (aliases, quiet, unsupported): (Names, Names, &'static [(&'static str, &'static str)]),
    (is_fallback, declares): (bool, bool),
    create: fn() -> Box<dyn Component>,
) -> ComponentSpec {
    let parameters = OnceLock::new();
    ComponentSpec {
        name,
        kind,
        help,
        package,
        aliases,
        quiet,
        unsupported,
        is_fallback,
        declares,
        create,
        parameters,
    }
}

pub fn body(points: Arc<Points>, first_slot: usize, first_orientation: usize) -> Body {
    Body { points, first_slot, first_orientation }
}

pub fn handle(index: usize) -> Handle {
    Handle(index)
}

pub fn index(handle: Handle) -> usize {
    handle.0
}

pub fn context(host: &mut dyn Host) -> Context<'_> {
    Context { host }
}

/// The rest of a component's `build`, which waits until there are stacks.
pub type Deferred = Box<dyn FnOnce(&mut Context) -> Result<()> + Send + Sync>;

/// What a component's `build` can add.
pub enum Part {
    Product(Arc<dyn Product>),
    Replacement(Handle, Arc<dyn Product>),
    Field(String, Value),
    Gravity(Vec3),
    Mapping { input: Handle, output: Handle, mapping: Arc<dyn Mapping> },
    Barrier { state: Handle, kind: Kind, attribute: &'static str },
    Deferred { attribute: &'static str, work: Deferred },
    Unknowns(Unknowns),
    InnerPoints { state: Handle, points: InnerPoints },
    ForceField(Box<dyn ForceField>),
    Mass(Box<dyn Mass>),
    Constraint(Box<dyn Constraint>),
    Integrator(Box<dyn Integrator>),
    NonlinearSolver(Box<dyn NonlinearSolver>),
    LinearSolver(Box<dyn LinearSolver>),
    Preconditioner(Box<dyn Preconditioner>),
    Sensor { target: Handle, output: String, index: Option<usize> },
    Warning(Diagnostic),
}

/// The engine's side of a [`Context`], for the component that is being built.
pub trait Host {
    fn this(&self) -> Handle;
    fn object(&self, handle: Handle) -> &Object;
    fn path(&self, handle: Handle) -> String;
    fn spec(&self, handle: Handle) -> Option<&'static ComponentSpec>;
    fn is_set(&self, parameter: &str) -> bool;
    fn is_logging(&self) -> bool;
    fn gravity(&self) -> Vec3;
    fn dt(&self) -> f64;
    fn ordinal(&self, type_name: &str) -> usize;
    fn find(&self, from: Handle, link: &Link, kind: Kind) -> Result<Option<Handle>>;
    fn siblings(&self, of: Handle, kind: Kind) -> Vec<Handle>;
    fn product(&mut self, of: Handle, type_id: TypeId) -> Result<Option<Arc<dyn Product>>>;
    fn body(&mut self, state: Handle) -> Result<Body>;
    /// The slots, in this stack, of a component's unknowns or of a state's inner points.
    fn declared_slots(&self, of: Handle) -> Range<usize>;
    fn features(&self) -> Features;
    fn spare_linear_solver(&mut self) -> Result<Option<Box<dyn LinearSolver>>>;
    fn read_file(&mut self, name: &str) -> Result<File>;
    /// Builds the linked solver, or else the stack's own or the fallback, and returns its parts.
    fn solver(&mut self, link: &Link, kind: Kind) -> Result<Vec<Part>>;
    /// The stack's batch of this type, and the index of this component's item in it.
    fn batch(
        &mut self,
        type_id: TypeId,
        create: fn() -> Box<dyn ForceField>,
    ) -> (&mut dyn ForceField, usize);
    fn add(&mut self, part: Part);
}
