//! The engine's answers to a component that is being built.

use std::any::{Any, TypeId};
use std::ops::Range;
use std::sync::Arc;

use mech_core::internal::{self, Host, Part, handle, index};
use mech_core::seam::Features;
use mech_core::{
    Body, ComponentSpec, Error, File, ForceField, Handle, Kind, Link, Object, Product,
};
use mech_core::{LinearSolver, Result, Vec3, registry};

use super::Builder;
use super::bind::Common;
use super::tree::ObjectEntry;
use crate::stack::Layer;

pub(super) struct ComponentHost<'a, 'b> {
    pub(super) builder: &'a mut Builder<'b>,
    pub(super) object: usize,
    pub(super) common: Common,
    pub(super) parts: Vec<Part>,
}

impl ComponentHost<'_, '_> {
    fn entry(&self) -> &ObjectEntry {
        &self.builder.model.tree.objects[self.object]
    }

    fn stack(&self) -> usize {
        self.builder.model.tree.node_of(self.object).stack
    }

    /// The first solver of a kind in this node, or below it in its stack, that no other links to.
    fn own_solver(&self, kind: Kind) -> Option<usize> {
        let tree = &self.builder.model.tree;
        let solvers = || {
            self.builder.stacks[self.stack()]
                .solvers
                .iter()
                .copied()
                .filter(|&s| tree.kind(s) == Some(kind))
        };
        let links_to = |owner: usize, solver: usize| {
            let links = tree.objects[owner]
                .object
                .attributes
                .iter()
                .filter_map(|attribute| attribute.value.as_text());
            let mut links = links.filter(|text| text.starts_with('@'));
            owner != solver
                && links.any(|link| {
                    tree.find_object(owner, Link::from(link).path()).ok() == Some(solver)
                })
        };
        let free = solvers().filter(|&solver| !solvers().any(|owner| links_to(owner, solver)));
        free.min_by_key(|&solver| tree.objects[solver].node)
    }

    /// Adds the registry's fallback of a kind to this component's node.
    fn add_fallback(&mut self, kind: Kind) -> Result<usize> {
        let Some(spec) = fallback(kind) else {
            let help = "add a crate that has one to the program, and name it once, as in `use the_crate as _;`";
            return Err(Error::input(format!(
                "it needs a {kind:?}, and none is named or linked in"
            ))
            .help(help));
        };
        let (node, mut object) = (self.entry().node, Object::new(spec.name));
        object.location.clone_from(&self.entry().object.location);
        let model = &mut *self.builder.model;
        model.tree.objects.push(ObjectEntry { object, node, spec: Some(spec) });
        model.data.push(Default::default());
        Ok(model.data.len() - 1)
    }

    fn require_stacks(&self) -> Result<()> {
        if self.builder.stacks.is_empty() {
            let help =
                "keep the Handle, and let a mass, a force field or a constraint ask for the body";
            return Err(Error::input("a component of this kind is built before there are stacks")
                .help(help));
        }
        Ok(())
    }
}

/// The registry's solver of a kind for a scene that names none.
fn fallback(kind: Kind) -> Option<&'static ComponentSpec> {
    registry::all().iter().copied().find(|spec| spec.kind == kind && spec.is_fallback)
}

impl Builder<'_> {
    /// A new linear solver of the registry's fallback type, for the component `user` alone.
    pub(crate) fn spare_linear_solver(
        &mut self,
        user: usize,
    ) -> Result<Option<Box<dyn LinearSolver>>> {
        let Some(spec) = fallback(Kind::LinearSolver) else { return Ok(None) };
        let (common, parts) = Default::default();
        let mut host = ComponentHost { builder: self, object: user, common, parts };
        spec.create().build(&mut internal::context(&mut host))?;
        Ok(host.parts.into_iter().find_map(|part| match part {
            Part::LinearSolver(solver) => Some(solver),
            _ => None,
        }))
    }
}

impl Host for ComponentHost<'_, '_> {
    fn this(&self) -> Handle {
        handle(self.object)
    }

    fn object(&self, of: Handle) -> &Object {
        &self.builder.model.tree.objects[index(of)].object
    }

    fn path(&self, of: Handle) -> String {
        self.builder.model.tree.path(index(of))
    }

    fn spec(&self, of: Handle) -> Option<&'static ComponentSpec> {
        self.builder.model.tree.objects[index(of)].spec
    }

    fn is_set(&self, parameter: &str) -> bool {
        let declared = self.entry().spec.map_or(&[][..], ComponentSpec::parameters);
        declared
            .iter()
            .zip(&self.common.is_set)
            .any(|(info, &is_set)| is_set && info.spec.name == parameter)
    }

    fn is_logging(&self) -> bool {
        self.common.print_log
    }

    fn gravity(&self) -> Vec3 {
        self.builder.model.tree.gravity(self.entry().node)
    }

    fn dt(&self) -> f64 {
        self.builder.model.tree.root.dt
    }

    fn ordinal(&self, type_name: &str) -> usize {
        let alike = self.builder.model.tree.by_type.get(type_name);
        alike.map_or(0, |alike| alike.partition_point(|&other| other < self.object))
    }

    fn find(&self, from: Handle, link: &Link, kind: Kind) -> Result<Option<Handle>> {
        let wants_own_state = kind == Kind::State && !link.is_set() && from == self.this();
        let link = if wants_own_state { &self.common.mstate } else { link };
        Ok(self.builder.model.tree.find(index(from), link, kind)?.map(handle))
    }

    fn siblings(&self, of: Handle, kind: Kind) -> Vec<Handle> {
        let tree = &self.builder.model.tree;
        tree.in_node(tree.objects[index(of)].node, kind).map(handle).collect()
    }

    fn product(&mut self, of: Handle, type_id: TypeId) -> Result<Option<Arc<dyn Product>>> {
        self.builder.complete(index(of))?;
        let mut products = self.builder.model.data[index(of)].products.iter();
        Ok(products.find(|product| (&***product as &dyn Any).type_id() == type_id).cloned())
    }

    fn body(&mut self, state: Handle) -> Result<Body> {
        self.require_stacks()?;
        self.builder.model.check_barriers(self.object, index(state))?;
        let stack = self.stack();
        self.builder.body(stack, index(state))
    }

    fn read_file(&mut self, name: &str) -> Result<File> {
        self.builder.model.read_file(self.object, name)
    }

    fn solver(&mut self, link: &Link, kind: Kind) -> Result<Vec<Part>> {
        self.require_stacks()?;
        let named = if link.is_set() {
            self.find(self.this(), link, kind)?.map(index)
        } else {
            self.own_solver(kind)
        };
        let solver = named.map_or_else(|| self.add_fallback(kind), Ok)?;
        let Some(spec) = self.spec(handle(solver)).filter(|spec| spec.kind == kind) else {
            return Ok(Vec::new());
        };
        let stack = self.stack();
        self.builder.stacks[stack].solver_names.push(spec.name);
        let mut parts = self.builder.build_solver(solver, spec)?;
        for part in parts.extract_if(.., |part| matches!(part, Part::Warning(_))) {
            if let Part::Warning(warning) = part {
                self.builder.warn(solver, warning);
            }
        }
        let features = parts.iter().find_map(|part| match part {
            Part::LinearSolver(solver) => Some(solver.features()),
            Part::NonlinearSolver(solver) => Some(solver.features()),
            _ => None,
        });
        let layer = features.map(|features| Layer { object: solver, kind, features });
        // A solver is built before the one that it serves, which is the one to name in a warning.
        self.builder.stacks[stack].layers.splice(..0, layer);
        Ok(parts)
    }

    fn declared_slots(&self, of: Handle) -> Range<usize> {
        let stack = self.builder.stacks.get(self.stack());
        stack.map_or(0..0, |stack| stack.layout.declared_slots(index(of)))
    }

    fn features(&self) -> Features {
        let stack = self.builder.stacks.get(self.stack());
        let algebraic_unknowns = stack.is_some_and(|it| it.layout.has_algebraic_unknowns());
        Features { algebraic_unknowns, ..Features::NONE }
    }

    fn spare_linear_solver(&mut self) -> Result<Option<Box<dyn LinearSolver>>> {
        self.builder.spare_linear_solver(self.object)
    }

    fn batch(
        &mut self,
        type_id: TypeId,
        create: fn() -> Box<dyn ForceField>,
    ) -> (&mut dyn ForceField, usize) {
        let stack = self.stack();
        self.builder.stacks[stack].dynamics.parts.batch(self.object, type_id, create)
    }

    fn add(&mut self, part: Part) {
        self.parts.push(part);
    }
}
