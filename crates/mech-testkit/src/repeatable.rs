//! The check that a run depends on nothing but its scene.

use mech_core::{MechanicalObject, Node, Scene};
use mech_engine::{Options, Simulation};

use crate::failure::{Checked, Failure, ensure};
use crate::probes::{TestkitStandstill, TestkitWell};

/// Checks that `steps` steps of a scene that moves have the same bits however they are taken.
///
/// One run is unbroken and on one thread. The other is on two, and before each step it is saved,
/// restored into a new simulation, and looked at in every way. So a component fails if its
/// `persist` leaves something out, if evaluating it has a side effect, or if its result depends on the threads
/// that its loops find. The two threads are forced, however small the scene is.
pub fn check_repeatable(scene: impl Into<Scene>, steps: u64) -> Result<(), Failure> {
    let mut scene = scene.into();
    // Stacks step side by side, so with these every step forks, even if the scene has no loop to share.
    for name in ["testkit_first_bystander", "testkit_second_bystander"] {
        let point = Node::new(name).with(TestkitStandstill {}).with(MechanicalObject::default());
        scene.root = scene.root.child(point.with(TestkitWell::default().has_mass(true)));
    }
    let build = |threads| {
        Simulation::with_options(
            scene.clone(),
            Options::default().energy(true).forced_threads(threads),
        )
    };
    let (mut unbroken, mut broken) = (build(1)?, build(2)?);
    let start = unbroken.report()?.states;
    unbroken.step(steps)?;
    ensure(unbroken.report()?.states != start, || "nothing moves, so nothing was checked".into())?;
    for _ in 0..steps {
        let saved = broken.save()?;
        broken = build(2)?;
        broken.restore(&saved)?;
        broken.snapshot()?;
        broken.matrices()?;
        broken.step(1)?;
        ensure(broken.has_used_threads(), || "no second thread could be started".into())?;
    }
    let [found, expected] = [entries(&mut broken)?, entries(&mut unbroken)?];
    match found.iter().zip(&expected).find(|(found, expected)| found != expected) {
        Some(((what, found), (_, expected))) => Err(Failure(format!(
            "{what} is {found} in a run that was saved and restored on two threads, and {expected} in an unbroken one"
        ))),
        None => Ok(()),
    }
}

/// The name and the value of each entry of the report but its timings.
fn entries(simulation: &mut Simulation) -> Checked<Vec<(String, String)>> {
    let (report, mut entries) = (simulation.report()?, Vec::new());
    for state in &report.states {
        for (what, numbers) in [("position", &state.position), ("velocity", &state.velocity)] {
            let name = |index| format!("number {index} of the {what} of {}", state.path);
            entries.extend(numbers.iter().enumerate().map(|(i, x)| (name(i), format!("{x:e}"))));
        }
    }
    let sensors = report.sensors.iter();
    entries
        .extend(sensors.map(|(name, value)| (format!("the sensor {name}"), format!("{value:?}"))));
    entries.push(("the energy".into(), format!("{:?}", report.energy)));
    let solvers = report.solvers.iter();
    entries
        .extend(solvers.map(|(node, work)| (format!("the work in {node}"), format!("{work:?}"))));
    Ok(entries)
}
