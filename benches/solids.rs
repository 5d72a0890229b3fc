//! How a nearly incompressible static solve grows from about 20,000 unknowns to about 200,000.
//!
//! `cargo bench --bench solids`. Each time is that of loading and one step, on one thread.

use std::time::Instant;

use mech::prelude::*;

/// A scene, and the corners of its small and its large grid.
const CASES: [(&str, [[usize; 3]; 2]); 2] = [
    ("benches/scenes/rubber_pad.scn", [[12, 12, 7], [26, 26, 13]]),
    ("benches/scenes/rubber_cube.scn", [[10; 3], [21; 3]]),
];

fn main() -> mech::Result<()> {
    for (path, grids) in CASES {
        println!("{path}");
        let [small, large] = [solve(path, grids[0])?, solve(path, grids[1])?];
        println!("  the large one takes {:.1} times as long", large / small);
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    if let Some(peak) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")) {
        println!("peak memory: {}", peak.trim());
    }
    Ok(())
}

/// Prints the work of one solve, and returns its seconds.
fn solve(path: &str, grid: [usize; 3]) -> mech::Result<f64> {
    let [x, y, z] = grid;
    let loader = Loader::default()
        .options(Options::default().threads(1))
        .set("grid.n", format!("{x} {y} {z}"));
    let start = Instant::now();
    let mut simulation = loader.load(path)?;
    simulation.step(1)?;
    let seconds = start.elapsed().as_secs_f64();
    let unknowns = 3 * grid.map(|n| 2 * n - 1).iter().product::<usize>() + x * y * z;
    for (_, work) in &simulation.report()?.solvers {
        println!(
            "  {unknowns:7} unknowns {seconds:7.2} s: {} Newton iterations, {} linear ones, {} set-ups",
            work.newton_iterations, work.linear_iterations, work.factorizations
        );
    }
    Ok(seconds)
}
