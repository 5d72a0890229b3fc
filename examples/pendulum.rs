//! A mass swings and bobs on a spring: `examples/scenes/pendulum.scn`, made with the typed builder.

use mech::prelude::*;

fn main() -> mech::Result<()> {
    let root = Node::new("root")
        .with(BDFOdeSolver::default().order(3))
        .with(MechanicalObject::default().position([0.0, 0.0, 0.0, 1.0, 0.0, 0.0]).named("points"))
        .with(UniformMass::default().set("vertexMass", 1.0))
        .with(SpringForceField::default().spring([[0.0, 1.0, 200.0, 0.5, 1.0]]))
        .with(FixedProjectiveConstraint::default().indices([0]));
    let mut simulation = Simulation::with_options(root, Options::default().energy(true))?;
    println!("time      x       y   energy  dissipated");
    for _ in 0..10 {
        simulation.step(20)?;
        let (bob, energy) = (simulation.state("points")?.position, simulation.energy());
        let dissipated = energy.ledger.unwrap_or_default().dissipated;
        println!(
            "{:4.1} {:7.3} {:7.3} {:8.4} {dissipated:11.4}",
            simulation.time(),
            bob[3],
            bob[4],
            energy.total()
        );
    }
    Ok(())
}
