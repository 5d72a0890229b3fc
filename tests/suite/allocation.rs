//! A warm step allocates nothing.

use mech::prelude::*;

/// Runs an example scene on the calling thread, where allocations are counted.
fn assert_warm_steps_allocate_nothing(name: &str, options: Options) {
    let path = format!("examples/scenes/{name}");
    let mut simulation = Loader::default().options(options.threads(1)).load(path).unwrap();
    simulation.step(150).unwrap();
    let allocations = allocation_counter::measure(|| simulation.step(100).unwrap());
    assert_eq!(allocations.count_total, 0, "{name}");
}

#[test]
fn netlists_and_connectors_allocate_nothing_with_or_without_a_ledger() {
    for name in ["felt_hammer.net", "quarter_car.scn", "engine_mounts.scn"] {
        for ledger in [false, true] {
            assert_warm_steps_allocate_nothing(name, Options::default().energy(ledger));
        }
    }
}

#[test]
fn springs_and_solids_allocate_nothing() {
    assert_warm_steps_allocate_nothing("pendulum.scn", Options::default());
    for (name, grid) in [("beam", "9 3 3"), ("corotational", "9 3 3"), ("cloth", "8 1 8")] {
        let loader = Loader::default().set("grid.n", grid).options(Options::default().threads(1));
        let mut simulation = loader.load(format!("benches/scenes/{name}.scn")).unwrap();
        simulation.step(60).unwrap();
        assert_eq!(
            allocation_counter::measure(|| simulation.step(20).unwrap()).count_total,
            0,
            "{name}"
        );
    }
}
