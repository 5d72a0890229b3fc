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
    // The scene, its grid and steps, and the most Newton iterations, tangents, linear iterations
    // and factorisations. The rows get a factor, block Jacobi, and then the multilevel method.
    for (name, grid, steps, most) in [
        ("beam", "16 5 5", 30, [50, 36, 135, 6]),
        ("cloth", "24 1 24", 30, [49, 30, 385, 0]),
        ("cloth", "48 1 48", 30, [70, 36, 220, 2]),
        ("block", "14 14 14", 10, [26, 14, 140, 1]),
        ("block", "20 20 20", 10, [26, 14, 145, 1]),
    ] {
        let work = work(name, grid, steps);
        let found = [
            work.newton_iterations,
            work.tangent_evaluations,
            work.linear_iterations,
            work.factorizations,
        ];
        let is_within = found.iter().zip(most).all(|(&found, most)| found <= most);
        assert!(is_within, "{name} {grid}: {work:?}");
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
