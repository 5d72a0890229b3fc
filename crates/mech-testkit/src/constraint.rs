//! The check of a constraint.

use mech_core::{Scene, State, System, Vec3};
use mech_engine::Simulation;

use crate::failure::{Checked, Failure, compare, ensure, largest};
use crate::sample;

/// Checks the constraints of a small scene, at seeded random times up to `duration`.
///
/// They must take some direction away, move points along those directions only, and give them the
/// velocity that is the derivative of their position.
pub fn check_constraint(scene: impl Into<Scene>, duration: f64) -> Result<(), Failure> {
    let mut takes_any = false;
    for (system, start) in Simulation::new(scene)?.systems().filter(|(_, start)| start.slots() > 0)
    {
        takes_any |=
            sample::unit_vectors(system, start.slots()).iter().any(|unit| largest(unit) < 1.0);
        sample::for_all(8, 1, |noise| {
            check_motion(system, start, duration * noise[0].x.abs(), 1e-6 * duration)
        })?;
    }
    ensure(takes_any, || "no direction is taken away".into())
}

fn check_motion(system: &dyn System, start: &State, time: f64, h: f64) -> Checked {
    let [before, now, after] = [time - h, time, time + h].map(|time| {
        let mut state = start.clone();
        state.time = time;
        state.velocity.fill(Vec3::zeros());
        system.prescribe(&mut state);
        state
    });
    let zeros = vec![Vec3::zeros(); start.slots()];
    let mut rate = zeros.clone();
    after.displacement_from(&before, &mut rate);
    rate.iter_mut().for_each(|rate| *rate /= 2.0 * h);
    let tolerance = 1e-6 * largest(&rate) + 1e-14 * largest(&now.position) / h;
    compare(
        &format!("the velocity at t = {time} against the change of position"),
        &now.velocity,
        &rate,
        tolerance,
    )?;
    system.project(&mut rate);
    compare(
        &format!("the motion at t = {time} in a direction that is left free"),
        &rate,
        &zeros,
        tolerance,
    )
}
