//! The check of an integrator.

use mech_core::{Component, MechanicalObject, Node, Object};
use mech_engine::Simulation;

use crate::failure::{Checked, Failure, ensure};
use crate::probes::TestkitWell;

/// Checks that an integrator converges with at least `order` to a circular orbit in a nonlinear field.
///
/// An implicit integrator needs its fallback solvers linked into the test.
pub fn check_integrator(integrator: impl Into<Object>, order: u32) -> Result<(), Failure> {
    let integrator = integrator.into();
    // High orders reach the solvers' tolerance in few steps, and low ones need many to settle.
    let steps = if order > 3 { 48 } else { 100 };
    let (coarse, fine) = (orbit_error(&integrator, steps)?, orbit_error(&integrator, 2 * steps)?);
    let observed = (coarse / fine).log2();
    ensure(observed >= f64::from(order) - 0.3, || {
        format!(
            "the error goes from {coarse:e} to {fine:e} as the step is halved: that is order {observed:.2}, not {order}"
        )
    })
}

/// The force `-|x|^2 x` keeps a unit mass on `(cos t, sin t, 0)`.
fn orbit_error(integrator: &Object, steps: u32) -> Checked<f64> {
    const END: f64 = 2.0;
    let point = MechanicalObject::default().position([1.0, 0.0, 0.0]).velocity([0.0, 1.0, 0.0]);
    let root = Node::new("root").gravity([0.0; 3]).dt(END / f64::from(steps));
    let well = TestkitWell::default().has_mass(true);
    let mut simulation =
        Simulation::new(root.with(integrator.clone()).with(point.named("point")).with(well))?;
    simulation.step(steps.into())?;
    let position = simulation.state("point")?.position;
    Ok((position[0] - END.cos()).hypot(position[1] - END.sin()))
}
