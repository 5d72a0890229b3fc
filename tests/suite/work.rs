//! The benchmark scenes stay within a budget of work, so that lost speed fails without a clock.

use mech::core::Stats;
use mech::prelude::*;

fn work(name: &str, grid: &str, steps: u64) -> Stats {
    let mut simulation = Loader::default()
        .set("RegularGridTopology.n", grid)
        .load(format!("benches/scenes/{name}.scn"))
        .unwrap();
    simulation.step(steps).unwrap();
    let work = simulation.report().unwrap().solvers.swap_remove(0).1;
    assert_eq!((work.steps, work.rejected_steps, work.unconverged_steps), (steps, 0, 0));
    work
}

#[test]
fn newton_keeps_its_tangents_and_factors() {
    // The scene, its grid, and the most Newton iterations, linear iterations and factorisations.
    for (name, grid, most) in
        [("beam", "16 5 5", [60, 330, 13]), ("cloth", "24 1 24", [44, 380, 2])]
    {
        let work = work(name, grid, 30);
        let found = [work.newton_iterations, work.linear_iterations, work.factorizations];
        assert!(found.iter().zip(most).all(|(&found, most)| found <= most), "{name}: {work:?}");
    }
}

#[test]
fn a_linearised_step_takes_one_force_and_one_tangent() {
    let work = work("corotational", "16 5 5", 10);
    assert_eq!(
        [work.force_evaluations, work.tangent_evaluations, work.linear_iterations],
        [10, 10, 250]
    );
}
