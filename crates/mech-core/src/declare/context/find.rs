//! Finding other components and what they provide.

use std::any::{Any, TypeId};
use std::sync::Arc;

use super::{Context, Handle, Product};
use crate::internal::Part;
use crate::{
    Body, Error, Kind, LinearSolver, Link, Mesh, NonlinearSolver, Points, Preconditioner, Result,
};

/// Finding other components.
impl Context<'_> {
    /// The component that `link` names, whatever its kind. A link to nothing is an error.
    ///
    /// For a link to a node, or [`Link::NEAREST`], it is the first of `kind` in or above that node.
    /// Of several topologies in one node it is the last, as in SOFA.
    pub fn find(&self, link: &Link, kind: Kind) -> Result<Option<Handle>> {
        self.host.find(self.this(), link, kind)
    }

    /// The first component of `kind` in or above the node of `other`.
    pub fn find_near(&self, other: Handle, kind: Kind) -> Option<Handle> {
        self.host.find(other, &Link::NEAREST, kind).ok().flatten()
    }

    /// The components of `kind` in the very node of `other`, in the order of the scene.
    pub fn find_beside(&self, other: Handle, kind: Kind) -> Vec<Handle> {
        self.host.siblings(other, kind)
    }

    /// The component whose data an attribute of `other` links to, as in `@loader.position`.
    #[doc(hidden)]
    pub fn linked_source(&self, other: Handle, attribute: &str) -> Option<Handle> {
        let link = self.host.object(other).attribute(attribute)?.value.as_text()?.trim();
        let link = link.strip_prefix('@')?;
        let split = link.rsplit_once('.').filter(|(_, it)| !it.is_empty() && !it.contains('/'));
        let path = split.map_or(link, |(path, _)| path);
        self.host.find(other, &Link::from(path), Kind::Data).ok().flatten()
    }

    /// The path of a component, for a message.
    pub fn path(&self, component: Handle) -> String {
        self.host.path(component)
    }

    /// What a component provides of type `T`. It is built now if it has not been yet.
    ///
    /// A component that is itself waiting for this one provides nothing so far.
    pub fn get<T: Product>(&mut self, component: Handle) -> Result<Option<Arc<T>>> {
        let product = self.host.product(component, TypeId::of::<T>())?;
        Ok(product.and_then(|product| (product as Arc<dyn Any + Send + Sync>).downcast().ok()))
    }

    /// The mesh of the linked or nearest topology, if there is one.
    pub fn mesh(&mut self, link: &Link) -> Result<Option<Arc<Mesh>>> {
        let Some(topology) = self.find(link, Kind::Topology)? else { return Ok(None) };
        match self.get(topology)? {
            None if link.is_set() => {
                Err(Error::input(format!("{link} has no mesh")).help("link to a topology"))
            }
            mesh => Ok(mesh),
        }
    }

    /// The linked or nearest state. That there is none is an error.
    pub fn state(&self, link: &Link) -> Result<Handle> {
        self.find(link, Kind::State)?.ok_or_else(|| {
            let place = if link.is_set() { link.to_string() } else { "this node".into() };
            Error::input(format!("there is no state in or above {place}"))
                .help("add a MechanicalObject")
        })
    }

    /// The points of the linked or nearest state, as the scene gives them.
    pub fn points(&mut self, link: &Link) -> Result<Arc<Points>> {
        let state = self.state(link)?;
        let no_points =
            || Error::input(format!("{link} has no points")).help("link to a MechanicalObject");
        self.get(state)?.ok_or_else(no_points)
    }

    /// The linked or nearest state with its slots in this component's stack.
    pub fn body(&mut self, link: &Link) -> Result<Body> {
        self.body_of(self.state(link)?)
    }

    /// A state that was found earlier, with its slots in this component's stack.
    pub fn body_of(&mut self, state: Handle) -> Result<Body> {
        self.host.body(state)
    }
}

/// Taking the solvers that this one will own.
impl Context<'_> {
    /// The linked nonlinear solver, else the node's first, else the registry's fallback.
    pub fn nonlinear_solver(&mut self, link: &Link) -> Result<Box<dyn NonlinearSolver>> {
        self.solver(link, Kind::NonlinearSolver, "nonlinear solver", |part| match part {
            Part::NonlinearSolver(solver) => Some(solver),
            _ => None,
        })
    }

    /// The linked linear solver, else the node's first that serves no other, else the fallback.
    pub fn linear_solver(&mut self, link: &Link) -> Result<Box<dyn LinearSolver>> {
        self.solver(link, Kind::LinearSolver, "linear solver", |part| match part {
            Part::LinearSolver(solver) => Some(solver),
            _ => None,
        })
    }

    /// The linked preconditioner, if the link is set.
    pub fn preconditioner(&mut self, link: &Link) -> Result<Option<Box<dyn Preconditioner>>> {
        let pick = |part| if let Part::Preconditioner(it) = part { Some(it) } else { None };
        link.is_set()
            .then(|| self.solver(link, Kind::LinearSolver, "preconditioner", pick))
            .transpose()
    }

    fn solver<T>(
        &mut self,
        link: &Link,
        kind: Kind,
        role: &str,
        pick: fn(Part) -> Option<T>,
    ) -> Result<T> {
        self.host.solver(link, kind)?.into_iter().find_map(pick).ok_or_else(|| {
            let found =
                if link.is_set() { link.to_string() } else { "the node's first solver".into() };
            Error::input(format!("{found} cannot serve as a {role}"))
                .help(format!("link to a {role}"))
        })
    }
}
