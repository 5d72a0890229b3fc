//! The check of an integrator.

use mech_core::{Component, MechanicalObject, Node, Object, Vec3};
use mech_engine::Simulation;

use crate::failure::{Checked, Failure, compare, ensure};
use crate::probes::TestkitWell;

/// Checks that an integrator converges with at least `order` to a circular orbit in a nonlinear field.
///
/// With `order` 0, that of a static solver, one step must find the balance under a weight instead.
/// An implicit integrator needs its fallback solvers linked into the test.
pub fn check_integrator(integrator: impl Into<Object>, order: u32) -> Result<(), Failure> {
    let integrator = integrator.into();
    if order == 0 {
        return check_balance(integrator);
    }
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

/// A unit mass at `(1, 0, 0)` that moves along y, under the force `-|x|^2 x`.
fn well(integrator: Object, gravity: [f64; 3]) -> Checked<Simulation> {
    let point = MechanicalObject::default().position([1.0, 0.0, 0.0]).velocity([0.0, 1.0, 0.0]);
    let root = Node::new("root").gravity(gravity).with(integrator).with(point.named("point"));
    Ok(Simulation::new(root.with(TestkitWell::default().has_mass(true)))?)
}

/// With no weight, the mass stays on `(cos t, sin t, 0)`.
fn orbit_error(integrator: &Object, steps: u32) -> Checked<f64> {
    const END: f64 = 2.0;
    let mut simulation = well(integrator.clone(), [0.0; 3])?;
    simulation.set_dt(END / f64::from(steps))?;
    simulation.step(steps.into())?;
    let position = simulation.state("point")?.position;
    Ok((position[0] - END.cos()).hypot(position[1] - END.sin()))
}

fn check_balance(solver: Object) -> Checked {
    let rest = Vec3::new(1.0, -2.0, 0.5);
    let mut simulation = well(solver, (rest * rest.norm_squared()).into())?;
    simulation.step(1)?;
    let found = Vec3::from_vec(simulation.state("point")?.position);
    compare("the position of balance", &[found], &[rest], 1e-7)
}
