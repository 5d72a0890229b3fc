//! A rubber cantilever sags under its weight. Rayleigh damping brings it to rest.

use mech::prelude::*;

fn main() -> mech::Result<()> {
    let grid = RegularGridTopology::default().n([21, 5, 5]).min([0.0; 3]).max([0.2, 0.04, 0.04]);
    let rubber = TetrahedronHyperelasticityFEMForceField::default()
        .material_name("NeoHookean")
        .parameter_set([2e5, 1e6]);
    let beam = Node::new("beam")
        .with(BDFOdeSolver::default().order(2).rayleigh_mass(20.0))
        .with(TetrahedronSetTopologyContainer::default().set("position", "@../grid.position"))
        .with(Hexa2TetraTopologicalMapping::default().input("@../grid").swapping(true))
        .with(MechanicalObject::default().named("points"))
        .with(MeshMatrixMass::default().set("massDensity", 1000.0))
        .with(rubber)
        .with(BoxROI::default().set("box", [-1.0, -1.0, -1.0, 1e-6, 1.0, 1.0]).named("wall"))
        .with(FixedProjectiveConstraint::default().set("indices", "@wall.indices").named("clamp"))
        .with(Sensor::default().object("@points").output("displacement").index(20).named("tip"))
        .with(Sensor::default().object("@clamp").output("reaction").named("reaction"));
    let mut simulation = Simulation::new(Node::new("root").with(grid.named("grid")).child(beam))?;
    simulation.run_until(1.0)?;
    println!("the tip sinks by {:.1} mm", -1000.0 * simulation.sensor("tip")?[1]);
    println!(
        "the wall carries {:.3} N of the weight of {:.3} N",
        simulation.sensor("reaction")?[1],
        0.32 * 9.81
    );
    Ok(())
}
