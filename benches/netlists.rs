//! Times netlists at their audio rate of 48 kHz.
//!
//! `cargo bench --bench netlists`

use std::time::Instant;

use mech::prelude::*;
use mech::scene::netlist::{Element, GROUND, Netlist};

/// `masses` masses in a row, joined to each other and to the ground by springs of one kind.
fn chain(kind: &str, masses: usize) -> Netlist {
    let node = |i: usize| if i == 0 { GROUND.into() } else { format!("n{i}") };
    let link = |i: usize| {
        let mass =
            Element::new("mass", format!("M{i}"), [node(i)]).set("velocity", 30.0 / i as f64);
        [mass, Element::new(kind, format!("K{i}"), [node(i - 1), node(i)])]
    };
    (1..=masses).flat_map(link).collect()
}

fn main() -> mech::Result<()> {
    println!("spring       masses  ns a step  iterations  times real time");
    for kind in ["stiffness", "springcubic", "springsat"] {
        for masses in [1, 4, 64] {
            let mut simulation = Simulation::new(chain(kind, masses).to_scene()?)?;
            let (steps, start) = (480_000 / masses as u64, Instant::now());
            simulation.step(steps)?;
            let seconds = start.elapsed().as_secs_f64();
            let iterations =
                simulation.report()?.solvers[0].1.newton_iterations as f64 / steps as f64;
            let (step, speed) = (seconds * 1e9 / steps as f64, simulation.time() / seconds);
            println!("{kind:12} {masses:6} {step:10.0} {iterations:11.1} {speed:16.1}");
        }
    }
    Ok(())
}
