//! Adding what a component has made.

use std::any::{Any, TypeId};
use std::sync::Arc;

use super::{Context, Handle, Product};
use crate::internal::Part;
use crate::{Batch, Constraint, ForceField, Integrator, LinearSolver, Mapping, Mass};
use crate::{NonlinearSolver, Points, Preconditioner, Result, Value, Vec3};

/// Providing data for other components.
impl Context<'_> {
    /// Provides data that others [`get`](Self::get) by its type.
    pub fn provide<T: Product>(&mut self, product: T) {
        self.host.add(Part::Product(Arc::new(product)));
    }

    /// Replaces the data of the same type that another component of this node provides.
    pub fn replace<T: Product>(&mut self, of: Handle, product: T) {
        self.host.add(Part::Replacement(of, Arc::new(product)));
    }

    /// Provides a value for links such as `@this.name`.
    pub fn publish(&mut self, name: &str, value: impl Into<Value>) {
        self.host.add(Part::Field(name.into(), value.into()));
    }

    /// Sets gravity in this node and those below it.
    pub fn set_gravity(&mut self, gravity: Vec3) {
        self.host.add(Part::Gravity(gravity));
    }

    /// Makes the state or surface `output` follow the state `input`, starting as `points`.
    pub fn add_mapping(
        &mut self,
        input: Handle,
        output: Handle,
        points: Points,
        mapping: impl Mapping + 'static,
    ) {
        self.replace(output, points);
        self.host.add(Part::Mapping { input, output, mapping: Arc::new(mapping) });
    }

    /// Lets a component that is built before there are stacks add to its stack later, if that has an
    /// integrator. What `work` adds stems from `attribute`, and loses its history when that is set.
    pub(crate) fn defer(
        &mut self,
        attribute: &'static str,
        work: impl FnOnce(&mut Context) -> Result<()> + Send + Sync + 'static,
    ) {
        self.host.add(Part::Deferred { attribute, work: Box::new(work) });
    }

    /// Makes this component a sensor of `output` of `target`, at the point `index` of a state.
    pub fn add_sensor(&mut self, target: Handle, output: &str, index: Option<usize>) {
        self.host.add(Part::Sensor { target, output: output.into(), index });
    }
}

/// Adding to the component's solver stack.
impl Context<'_> {
    /// Adds a force field.
    pub fn add_force_field(&mut self, field: impl ForceField) {
        self.host.add(Part::ForceField(Box::new(field)));
    }

    /// Adds this component's one item to the stack's force field of type `B`.
    ///
    /// An item is never taken out, so a component that does this must do so whatever its parameters.
    pub fn add_to_batch<B: Batch>(&mut self, item: B::Item) {
        let (batch, index) = self.host.batch(TypeId::of::<B>(), || Box::new(B::default()));
        if let Some(batch) = (batch as &mut dyn Any).downcast_mut::<B>() {
            batch.put(index, item);
        }
    }

    /// Adds a mass, which has weight under the node's gravity.
    pub fn add_mass(&mut self, mass: impl Mass + 'static) {
        self.host.add(Part::Mass(Box::new(mass)));
    }

    /// Adds a constraint.
    pub fn add_constraint(&mut self, constraint: impl Constraint + 'static) {
        self.host.add(Part::Constraint(Box::new(constraint)));
    }

    /// Adds the stack's integrator.
    pub fn add_integrator(&mut self, integrator: impl Integrator + 'static) {
        self.host.add(Part::Integrator(Box::new(integrator)));
    }

    /// Offers a nonlinear solver to the integrator.
    pub fn add_nonlinear_solver(&mut self, solver: impl NonlinearSolver + 'static) {
        self.host.add(Part::NonlinearSolver(Box::new(solver)));
    }

    /// Offers a linear solver to the integrator.
    pub fn add_linear_solver(&mut self, solver: impl LinearSolver + 'static) {
        self.host.add(Part::LinearSolver(Box::new(solver)));
    }

    /// Offers a preconditioner to a linear solver.
    pub fn add_preconditioner(&mut self, preconditioner: impl Preconditioner + 'static) {
        self.host.add(Part::Preconditioner(Box::new(preconditioner)));
    }
}
