//! Times whole scenes of each kind, on one thread and on all.
//!
//! `cargo bench --bench scenes -- [NAME]...` takes the scenes whose paths hold one of the names.

use mech::prelude::*;
use mech::results::Report;

const SCENES: [(&str, u64); 10] = [
    ("examples/scenes/pendulum.scn", 100_000),
    ("examples/scenes/felt_hammer.net", 48_000),
    ("examples/scenes/engine_mounts.scn", 5_000),
    ("examples/scenes/hung_soft_body.scn", 100),
    ("examples/scenes/soft_body.scn", 100),
    ("benches/scenes/cloth.scn", 60),
    ("benches/scenes/corotational.scn", 100),
    ("benches/scenes/many.scn", 30),
    ("benches/scenes/beam.scn", 30),
    ("benches/scenes/block.scn", 10),
];

fn main() -> mech::Result<()> {
    let names: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    println!(
        "{:36}{:>14}{:>14}{:>9}{:>9}",
        "Microseconds a step", "one thread", "all threads", "Newton", "linear"
    );
    for (path, steps) in SCENES {
        if !names.is_empty() && !names.iter().any(|name| path.contains(name)) {
            continue;
        }
        let (alone, shared) = (best_of_three(path, steps, 1)?, best_of_three(path, steps, 0)?);
        let [one, all] =
            [&alone, &shared].map(|report| 1e6 * report.stepping_seconds / steps as f64);
        let (newton, linear) = alone.solvers.iter().fold((0, 0), |(newton, linear), (_, work)| {
            (newton + work.newton_iterations, linear + work.linear_iterations)
        });
        let [newton, linear] = [newton, linear].map(|count| count as f64 / steps as f64);
        println!("{path:36}{one:14.2}{all:14.2}{newton:9.1}{linear:9.1}");
    }
    Ok(())
}

fn best_of_three(path: &str, steps: u64, threads: usize) -> mech::Result<Report> {
    let run = || {
        let mut simulation =
            Loader::default().options(Options::default().threads(threads)).load(path)?;
        simulation.step(steps)?;
        simulation.report()
    };
    let faster = |a: Report, b: Report| if a.stepping_seconds < b.stepping_seconds { a } else { b };
    Ok(faster(run()?, faster(run()?, run()?)))
}
