//! A mass on a spring, with no mesh, XML or command-line code in the program.

use mech_engine::Simulation;
use mech_engine::core::{Component, MechanicalObject, Node, Result, material};
use mech_forcefields::RestShapeSpringsForceField;
use mech_mass::UniformMass;
use mech_ode_bdf::BDFOdeSolver;
// The scene names no Newton or linear solver, so these lines are what links the automatic ones.
use {mech_linsolve as _, mech_newton as _};

fn main() -> Result<()> {
    let point = MechanicalObject::default().position([1.0, 0.0, 0.0]).rest_position([0.0; 3]);
    let root = Node::new("root")
        .gravity([0.0; 3])
        .with(BDFOdeSolver::default().order(4))
        .with(point.named("point"))
        .with(UniformMass::default().total_mass(1.0))
        .with(RestShapeSpringsForceField::default().stiffness([4.0]));
    let mut simulation = Simulation::new(root)?;
    simulation.run_until(1.0)?;
    let x = simulation.state("point")?.position[0];
    println!("x(1) = {x:.7}, and cos(2) = {:.7}", 2f64.cos());
    assert!((x - 2f64.cos()).abs() < 1e-6);
    // Linking kept what no line here names.
    assert!(material::all().iter().any(|material| material.name == "NeoHookean"));
    Ok(())
}
