//! Components of the kit's own, against which the component under test is run.

use std::cell::RefCell;

use mech_core::{
    Body, Build, Component, Context, Fault, ForceField, LinearSolver, Link, Mass, Mat3,
};
use mech_core::{Integrator, Stats, System};
use mech_core::{Kind, Node, NonlinearSolver, Object, Result, State, Tangent, Vec3, registry};
use mech_engine::Simulation;

use crate::failure::{Checked, Failure, ensure};

/// Pulls each point to the origin with the energy `|x|^4 / 4`, and turns each frame's x axis to z.
#[derive(Component)]
#[component(kind = ForceField)]
pub(crate) struct TestkitWell {
    /// The state that it acts on.
    state: Link,
    /// Whether each slot also gets a mass of 1.
    has_mass: bool,
}

struct Well(Body);
struct UnitMass(Body);

impl Build for TestkitWell {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&self.state)?;
        if self.has_mass {
            context.add_mass(UnitMass(body.clone()));
        }
        context.add_force_field(Well(body));
        Ok(())
    }
}

impl Well {
    /// The slot and the x axis of each frame.
    fn axes(&self, state: &State) -> impl Iterator<Item = (usize, Vec3)> {
        (self.0.translations().end..).zip(
            state.orientation[self.0.orientation_indices()].iter().map(|turn| turn * Vec3::x()),
        )
    }
}

impl ForceField for Well {
    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        self.0
            .translations()
            .for_each(|i| force[i] -= state.position[i] * state.position[i].norm_squared());
        self.axes(state).for_each(|(slot, axis)| force[slot] += axis.cross(&Vec3::z()));
        Ok(())
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let weight = tangent.by_position;
        for (slot, x) in self.0.translations().map(|slot| (slot, state.position[slot])) {
            tangent.add(
                slot,
                slot,
                (Mat3::identity() * x.norm_squared() + 2.0 * x * x.transpose()) * -weight,
            );
        }
        for (slot, axis) in self.axes(state) {
            tangent.add(slot, slot, Vec3::z().cross_matrix() * axis.cross_matrix() * weight);
        }
        Ok(())
    }

    fn energy(&self, state: &State) -> Option<f64> {
        let points: f64 = state.position[self.0.translations()]
            .iter()
            .map(|x| x.norm_squared().powi(2) / 4.0)
            .sum();
        Some(points - self.axes(state).map(|(_, axis)| axis.z).sum::<f64>())
    }
}

impl Mass for UnitMass {
    fn add_matrix(&self, _: &State, scale: f64, tangent: &mut Tangent) {
        self.0.slots().for_each(|slot| tangent.add(slot, slot, Mat3::identity() * scale));
    }
}

/// An integrator that leaves its states where they are.
#[derive(Component)]
#[component(kind = Integrator)]
pub(crate) struct TestkitStandstill {}

impl Build for TestkitStandstill {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.add_integrator(Self {});
        Ok(())
    }
}

impl Integrator for TestkitStandstill {
    fn step(
        &mut self,
        _: &mut dyn System,
        _: &mut State,
        dt: f64,
        _: &mut Stats,
    ) -> Result<f64, Fault> {
        Ok(dt)
    }
}

thread_local! {
    static LINEAR: RefCell<Option<Box<dyn LinearSolver>>> = const { RefCell::new(None) };
    static NONLINEAR: RefCell<Option<Box<dyn NonlinearSolver>>> = const { RefCell::new(None) };
}

/// Takes a solver of its node as an integrator would, and leaves it for the calling thread.
#[derive(Component)]
#[component(kind = Integrator)]
struct TestkitCollector {
    /// Whether it takes the nonlinear solver, and not the linear one.
    is_nonlinear: bool,
}

impl Build for TestkitCollector {
    fn build(&self, context: &mut Context) -> Result<()> {
        if self.is_nonlinear {
            NONLINEAR.set(Some(context.nonlinear_solver(&Link::NEAREST)?));
        } else {
            LINEAR.set(Some(context.linear_solver(&Link::NEAREST)?));
        }
        Ok(())
    }
}

impl TestkitCollector {
    /// Builds `components`, of which the first must be of `kind`.
    fn collect(self, kind: Kind, components: Vec<Object>) -> Checked {
        let first = components.first().map_or("nothing", |first| &first.type_name);
        // Otherwise the fallback would be checked in its place.
        let is_of_kind = registry::find(first).is_some_and(|spec| spec.kind == kind);
        ensure(is_of_kind, || format!("{first} is not a registered {kind:?}"))?;
        Simulation::new(components.into_iter().fold(Node::new("root").with(self), Node::with))?;
        Ok(())
    }
}

/// The linear solver that `components` make.
pub(crate) fn linear_solver(components: Vec<Object>) -> Checked<Box<dyn LinearSolver>> {
    TestkitCollector::default().collect(Kind::LinearSolver, components)?;
    LINEAR.take().ok_or_else(|| Failure("no linear solver was built".into()))
}

/// The nonlinear solver that `component` makes.
pub(crate) fn nonlinear_solver(component: Object) -> Checked<Box<dyn NonlinearSolver>> {
    TestkitCollector::default()
        .is_nonlinear(true)
        .collect(Kind::NonlinearSolver, vec![component])?;
    NONLINEAR.take().ok_or_else(|| Failure("no nonlinear solver was built".into()))
}
