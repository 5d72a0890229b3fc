//! Prony series against the convolution, and their energy.

use mech::core::{Rayleigh, TangentKind};
use mech_testkit::check_repeatable;

use super::*;

const TERMS: [[f64; 2]; 2] = [[0.3, 0.5], [0.2, 5.0]];

/// An incompressible unit cube whose length grows by `speed`.
fn sample(integrator: &str, dt: f64, speed: f64) -> Scene {
    let inside = format!(
        "{integrator}{}{MIRRORS}<MeshMatrixMass massDensity='1e-6'/>
        <SolidForceField name='solid' material='NeoHookean' parameters='mu=1' bulkModulus='inf' prony='{}'/>
        <PartialLinearMovementProjectiveConstraint name='grip' indices='@x1.indices'
            movedDirections='1 0 0' keyTimes='0 10' movements='0 0 0  {} 0 0'/>
        <Sensor name='force' object='@grip' output='reaction'/>",
        block(Basis::Tetrahedron, [1, 1, 1], [1.0; 3]),
        Value::from(TERMS.concat()),
        10.0 * speed,
    );
    scene(&format!("gravity='0 0 0' dt='{dt}'"), &inside)
}

fn relaxation(time: f64) -> f64 {
    1.0 + TERMS.iter().map(|[g, tau]| g * (-time / tau).exp_m1()).sum::<f64>()
}

/// The force after the length has doubled in 1 s, by a fine sum over the increments of the stress.
fn convolution() -> f64 {
    let stresses = |l: f64| [l * l, 1.0 / l].map(|c| 1.0 - (l * l + 2.0 / l) / (3.0 * c));
    let [along, across] = [0, 1].map(|axis| {
        let at = |step: i32| stresses(1.0 + f64::from(step) * 1e-4)[axis];
        let increment = |it| (at(it + 1) - at(it)) * relaxation(1.0 - (f64::from(it) + 0.5) * 1e-4);
        (0..10_000).map(increment).sum::<f64>()
    });
    2.0 * along - across / 4.0
}

#[test]
fn a_ramp_follows_the_convolution_at_second_order() {
    for integrator in ["<StaticSolver/>", "<BDFOdeSolver order='2'/>"] {
        let [coarse, fine] = [0.05, 0.025].map(|dt| {
            let mut ramp = Simulation::new(sample(integrator, dt, 1.0)).unwrap();
            ramp.run_until(1.0).unwrap();
            ramp.sensor("force").unwrap()[0] / convolution() - 1.0
        });
        let order = (coarse / fine).log2();
        assert!((order - 2.0).abs() < 0.1 && fine.abs() < 1e-4, "{integrator}: {coarse} {fine}");
    }
}

/// Stretches the sample at once.
fn stretch(sample: &mut Simulation, l: f64) {
    let scales = Vec3::new(l, l.powf(-0.5), l.powf(-0.5));
    let moved: Vec<_> = positions(sample).iter().map(|it| it.component_mul(&scales)).collect();
    sample.set("dofs.position", Value::from_points(&moved)).unwrap();
}

#[test]
fn a_sudden_strain_relaxes_exactly_and_a_change_of_parameters_keeps_the_history() {
    let inside = format!(
        "<StaticSolver/>{}{MIRRORS}<Sensor name='force' object='@grip' output='reaction'/>
        <SolidForceField name='solid' material='NeoHookean' parameters='mu=1' bulkModulus='inf' prony='0.3 0.5 0.2 5'/>
        <PartialFixedProjectiveConstraint name='grip' indices='@x1.indices' fixedDirections='1 0 0'/>",
        block(Basis::Hexahedron, [1, 1, 1], [1.0; 3]),
    );
    let options = Options::default().energy(true);
    let mut held =
        Simulation::with_options(scene("gravity='0 0 0' dt='0.7'", &inside), options).unwrap();
    stretch(&mut held, 2.0);
    assert_close(held.energy().potential, 1.0, 1e-12, "the energy at first");
    for step in 1..=4 {
        held.step(1).unwrap();
        assert_close(
            held.sensor("force").unwrap()[0],
            1.75 * relaxation(held.time()),
            1e-7,
            "force",
        );
        if step == 2 {
            held.set("solid.parameters", "mu=1.0").unwrap();
        }
    }
    let lost: f64 = TERMS.iter().map(|[g, tau]| -g * (-2.0 * held.time() / tau).exp_m1()).sum();
    assert_close(held.energy().potential, 1.0 - lost, 1e-7, "the energy that is left");
    assert_close(held.energy().ledger.unwrap().dissipated, lost, 1e-7, "the dissipated energy");
}

#[test]
fn the_history_survives_a_checkpoint() {
    for integrator in ["<StaticSolver/>", "<BDFOdeSolver order='3'/>"] {
        check_repeatable(sample(integrator, 0.05, 1.0), 4).unwrap();
    }
}

#[test]
fn the_tangent_in_the_middle_of_a_relaxation_is_exact() {
    let mut ramp = Simulation::new(sample("<StaticSolver/>", 0.2, 1.0)).unwrap();
    ramp.step(2).unwrap();
    let (system, accepted) = ramp.systems().next().unwrap();
    let wave = |slot: usize| Vec3::new(1.0, 2.3, 4.1).map(|it| (it * slot as f64).sin());
    let direction: Vec<_> = (0..accepted.slots()).map(wave).collect();
    let moved = |by: f64| {
        let mut state = accepted.clone();
        state.retract(accepted, 0.01 + by, &direction);
        state.time += 0.3;
        state
    };
    let [mut ahead, mut behind, mut slope] =
        [(); 3].map(|()| vec![Vec3::zeros(); accepted.slots()]);
    system.force(&moved(1e-6), Rayleigh::NONE, &mut ahead).unwrap();
    system.force(&moved(-1e-6), Rayleigh::NONE, &mut behind).unwrap();
    let kind = TangentKind::Exact;
    system.add_tangent_product(&moved(0.0), kind, [1.0, 0.0], &direction, &mut slope).unwrap();
    for slot in 0..slope.len() {
        assert!(((ahead[slot] - behind[slot]) / 2e-6 - slope[slot]).norm() < 1e-7, "slot {slot}");
    }
}
