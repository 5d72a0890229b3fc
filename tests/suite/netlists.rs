//! Netlists against closed forms.

use mech::core::Source;
use mech::prelude::*;
use mech::scene::netlist::{Element, Netlist};

use crate::connectors::ledgered;

fn start(text: &str, settings: &[(&str, &str)]) -> Simulation {
    let mut scene = Netlist::parse(&Source::new("test.net", text)).unwrap().to_scene().unwrap();
    settings.iter().for_each(|&(key, value)| scene.set(key, value).unwrap());
    let simulation = ledgered(scene);
    assert!(simulation.warnings().is_empty(), "{:?}", simulation.warnings());
    simulation
}

#[track_caller]
fn assert_reads(simulation: &mut Simulation, sensor: &str, expected: f64, tolerance: f64) {
    let found = simulation.sensor(sensor).unwrap();
    assert!(
        found.len() == 1 && (found[0] - expected).abs() <= tolerance,
        "{sensor}: {found:?}, not {expected}"
    );
}

fn residual(simulation: &mut Simulation) -> f64 {
    simulation.energy().ledger.unwrap().residual.abs()
}

#[test]
fn a_preloaded_spring_swings_the_masses_of_its_node() {
    let text =
        "mechanics.mass A ('a',):\nmechanics.mass B ('a',):\nmechanics.stiffness K ('a', '#'):";
    let mut simulation = start(text, &[("B.M", "0.09"), ("K.elongation", "0.02")]);
    assert_reads(&mut simulation, "K.force", 20.0, 1e-12);
    simulation.run_until(0.02).unwrap();
    assert_reads(&mut simulation, "K.elongation", 0.02 * 2f64.cos(), 1e-7);
    assert_reads(&mut simulation, "A.velocity", 2.0 * 2f64.sin(), 1e-5);
    assert!(residual(&mut simulation) < 1e-14);
}

#[test]
fn a_force_source_pulls_its_nodes_together() {
    let text = "mechanics.mass A ('a',): M=1\nmechanics.mass B ('b',): M=2\nmechanics.source F ('a', 'b'):";
    let mut simulation = start(text, &[("F.signal", "400*t")]);
    simulation.run_until(0.01).unwrap();
    assert_reads(&mut simulation, "F.force", 4.0, 1e-12);
    assert_reads(&mut simulation, "A.velocity", 0.02, 1e-14);
    assert_reads(&mut simulation, "B.velocity", -0.01, 1e-14);
}

#[test]
fn a_velocity_source_moves_by_the_integral_of_its_signal_either_way_round() {
    for (nodes, sign) in [("'a',", 1.0), ("'a', '#'", -1.0)] {
        let text = format!(
            "mechanics.source S ({nodes}): type=velocity\nmechanics.mass M ('a',):\nmechanics.stiffness K ('#', 'a'):"
        );
        let mut simulation = start(&text, &[("S.signal", "cos(100*t)")]);
        assert_reads(&mut simulation, "M.velocity", sign, 0.0);
        simulation.run_until(0.02).unwrap();
        let q = 2f64.sin() / 100.0;
        assert_reads(&mut simulation, "S.elongation", q, 1e-15);
        assert_reads(&mut simulation, "K.elongation", sign * q, 1e-15);
        assert_reads(&mut simulation, "S.force", -1000.0 * q + 2f64.sin(), 1e-3);
        assert!(residual(&mut simulation) < 1e-14);
        simulation.set("S.signal", "2").unwrap();
        simulation.run_until(0.03).unwrap();
        assert_reads(&mut simulation, "S.elongation", q + 0.02, 1e-14);
        assert!(residual(&mut simulation) < 1e-13);
    }
}

#[test]
fn a_spring_relaxes_through_a_damper_at_a_node_with_no_mass() {
    let text = "mechanics.stiffness K ('#', 'a'): K=200\nmechanics.damper D ('a', '#'): A=2";
    let mut simulation = start(text, &[("K.elongation", "0.01")]);
    simulation.run_until(0.01).unwrap();
    assert_reads(&mut simulation, "K.force", 2.0 / 1f64.exp(), 1e-6);
    assert_reads(&mut simulation, "D.force", 2.0 / 1f64.exp(), 1e-5);
    assert!(residual(&mut simulation) < 1e-15);
}

#[test]
fn springs_in_series_share_a_preload() {
    let text = "mechanics.stiffness A ('#', 'j'): K=1000\nmechanics.stiffness B ('j', 'm'): K=3000\nmechanics.mass M ('m',):";
    let mut simulation = start(text, &[("A.elongation", "0.01")]);
    simulation.run_until(0.01).unwrap();
    let force = 7.5 * (75_000f64.sqrt() * 0.01).cos();
    assert_reads(&mut simulation, "A.force", force, 1e-3);
    assert_reads(&mut simulation, "B.force", force, 1e-3);
    let ledger = simulation.energy().ledger.unwrap();
    assert!(
        (ledger.dissipated - 0.0125).abs() < 1e-12 && ledger.residual.abs() < 1e-14,
        "{ledger:?}"
    );
}

#[test]
fn an_undamped_felt_is_crushed_as_far_as_its_energy_allows_and_lets_go() {
    let netlist = Netlist::default()
        .with(Element::new("mass", "M", ["hammer"]).set("velocity", 2.0))
        .with(Element::new("felt", "felt", ["#", "hammer"]).set("A", 0.0).set("F", 700.0));
    let (mut simulation, mut deepest) = (ledgered(netlist.to_scene().unwrap()), 0f64);
    for _ in 0..480 {
        simulation.step(1).unwrap();
        deepest = deepest.max(simulation.sensor("felt.elongation").unwrap()[0]);
    }
    assert!((deepest / (0.01 * 0.01f64.powf(1.0 / 3.5)) - 1.0).abs() < 1e-3);
    assert_reads(&mut simulation, "M.velocity", -2.0, 1e-12);
    assert_reads(&mut simulation, "felt.force", 0.0, 0.0);
}

#[test]
fn a_saturating_oscillator_keeps_its_energy_at_a_few_iterations_a_step() {
    let text = "mechanics.mass M ('a',):\nmechanics.springsat K ('#', 'a'): xsat=0.1";
    let mut simulation = start(text, &[("M.velocity", "30")]);
    simulation.step(4800).unwrap();
    assert!((simulation.energy().total() - 4.5).abs() < 1e-11);
    let work = simulation.report().unwrap().solvers.remove(0).1;
    assert!(work.rejected_steps == 0 && work.newton_iterations <= 3 * 4800, "{work:?}");
}

#[test]
fn masses_of_one_node_cannot_start_at_two_velocities() {
    use mech::scene::netlist::{Element, Netlist};
    let mass = |label, velocity: f64| Element::new("mass", label, ["a"]).set("velocity", velocity);
    let scene = |second| Netlist::from_iter([mass("M1", 1.0), mass("M2", second)]).to_scene();
    assert!(scene(1.0).is_ok());
    assert!(scene(2.0).unwrap_err().to_string().contains("another velocity"));
}
