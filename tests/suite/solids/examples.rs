//! The examples with this element.

#[expect(dead_code, reason = "its `main` is for the example")]
#[path = "../../../examples/pneumatic_actuator.rs"]
mod actuator;

use super::*;

#[test]
fn the_actuator_bends_with_the_pressure_and_does_not_load_its_clamp() {
    let mut finger = actuator::actuator().unwrap();
    let [gentle, double, firm] =
        [100.0, 200.0, 5e4].map(|it| actuator::bend(&mut finger, it).unwrap());
    assert_close(double, 2.0 * gentle, 0.01, "the angle at small pressures");
    assert!(gentle > 0.0 && firm > 500.0 * gentle, "{gentle} {firm}");
    // The chambers are closed, so the air has no net force. That on one of their end walls is 1.2 N.
    let support = finger.sensor("support").unwrap();
    assert!(support[0].hypot(support[2]) < 1e-6, "{support:?}");
    assert!(finger.warnings().is_empty(), "{:?}", finger.warnings());
}

#[test]
fn the_tissue_relaxes_to_the_lasting_share_of_its_elastic_force() {
    let load = |loader: Loader| loader.load("examples/scenes/tissue_sample.scn").unwrap();
    let [mut strip, mut elastic] =
        [Loader::default(), Loader::default().set("tissue.prony", "")].map(load);
    let force_at = |strip: &mut Simulation, time| {
        strip.run_until(time).unwrap();
        strip.sensor("force").unwrap()[0]
    };
    let (peak, unrelaxed) = (force_at(&mut strip, 0.5), force_at(&mut elastic, 0.5));
    // Even what was stretched first has had only half a second to relax.
    assert!(peak < unrelaxed && peak > 0.76 * unrelaxed, "{peak} {unrelaxed}");
    strip.set_dt(10.0).unwrap();
    assert_close(force_at(&mut strip, 100.5), 0.5 * unrelaxed, 1e-4, "the lasting force");
}
