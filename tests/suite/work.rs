//! The benchmark scenes stay within a budget of work, so that lost speed fails without a clock.

use mech::core::{Child, Stats};
use mech::prelude::*;

fn work(name: &str, grid: &str, steps: u64) -> Stats {
    count(read(name, grid), steps)
}

fn read(name: &str, grid: &str) -> Scene {
    let mut scene = Loader::default().read(format!("benches/scenes/{name}.scn")).unwrap();
    scene.set("RegularGridTopology.n", grid).unwrap();
    scene
}

/// Takes out the Newton solver that a node or one below it names.
fn remove_newton(node: &mut Node) {
    node.children
        .retain(|it| !matches!(it, Child::Object(it) if it.type_name == "NewtonRaphsonSolver"));
    for child in &mut node.children {
        if let Child::Node(below) = child {
            remove_newton(below);
        }
    }
}

fn assert_within(work: &Stats, most: [u64; 4], scene: &str) {
    let found = [
        work.newton_iterations,
        work.tangent_evaluations,
        work.linear_iterations,
        work.factorizations,
    ];
    assert!(found.iter().zip(most).all(|(&found, most)| found <= most), "{scene}: {work:?}");
}

fn count(scene: Scene, steps: u64) -> Stats {
    let mut simulation = Simulation::new(scene).unwrap();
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
        assert_within(&work(name, grid, steps), most, name);
    }
}

#[test]
fn so_does_the_default_newton_solver() {
    for (name, grid, steps, most) in [
        ("beam", "16 5 5", 30, [68, 38, 185, 7]),
        ("cloth", "24 1 24", 30, [61, 33, 570, 0]),
        ("block", "14 14 14", 10, [30, 15, 180, 1]),
    ] {
        let mut scene = read(name, grid);
        remove_newton(&mut scene.root);

        assert_within(&count(scene, steps), most, name);
    }
}

#[test]
fn a_linearised_step_takes_one_force_and_one_tangent() {
    // The first two steps are also checked for balance, with four forces each.
    let work = work("corotational", "16 5 5", 10);
    assert_eq!(
        [work.force_evaluations, work.tangent_evaluations, work.linear_iterations],
        [10 + 2 * 4, 10, 250]
    );
}
