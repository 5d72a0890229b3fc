//! `StaticSolver`.

use super::*;

/// A weight of 10 N on a level spring of 100 N/m that starts slack, and so with no stiffness across.
fn slack(solvers: &str) -> Simulation {
    let spring = "SpringDamper referenceLength=1 stiffness=100";
    start(tethered(solvers, 0.01, "position=1,0,0", 1.0, spring).gravity([0.0, -10.0, 0.0]))
}

#[test]
fn a_slack_spring_finds_its_way_down_in_one_step() {
    let mut simulation = slack("StaticSolver");
    simulation.step(1).unwrap();
    assert!((position(&simulation) + Vec3::y() * 1.1).norm() < 1e-8, "{}", position(&simulation));
}

#[test]
fn a_body_that_nothing_holds_is_reported() {
    let parts = "StaticSolver; MechanicalObject name=dofs position=0,0,0,1,0.2,0; UniformMass totalMass=1; \
                 Marker name=a object=@dofs index=0; Marker name=b object=@dofs index=1; \
                 SpringDamper markers=@a,@b referenceLength=1 stiffness=100";
    let mut simulation = start(scene(0.01, parts).gravity([0.0, -10.0, 0.0]));
    let message = simulation.step(1).unwrap_err().to_string();
    assert!(message.contains("dofs") && message.contains("singular"), "{message}");
    assert_eq!(position(&simulation), Vec3::zeros());
}

#[test]
fn the_attributes_of_older_scenes_cap_the_iterations() {
    let spring = "SpringDamper referenceLength=1 springForceUserFunction=deltaL^2-2";
    let scene = |solvers| tethered(solvers, 0.01, "position=2,0,0", 1.0, spring);
    let mut simulation = start(scene("StaticSolver newton_iterations=2"));
    simulation.step(1).unwrap();
    assert!((position(&simulation).x - 1.0 - 17.0 / 12.0).abs() < 1e-14);
    assert_eq!(
        start(scene("StaticSolver newton_iterations=2; NewtonRaphsonSolver")).warnings().len(),
        1
    );
}

#[test]
fn a_nearly_incompressible_cantilever_droops_in_one_step() {
    let cantilever = |solver: &str| {
        let parts = format!(
            "{solver}; RegularGridTopology name=grid n=9,3,3 min=0,0,0 max=0.3,0.06,0.06; \
             TetrahedronSetTopologyContainer name=tets position=@grid.position; \
             Hexa2TetraTopologicalMapping input=@grid output=@tets swapping=1; \
             MechanicalObject name=dofs; DiagonalMass massDensity=1000; \
             BoxROI name=clamp box=-1,-1,-1,1e-6,1,1; FixedProjectiveConstraint indices=@clamp.indices; \
             TetrahedronHyperelasticityFEMForceField materialName=NeoHookean ParameterSet=4000,400000"
        );
        start(scene(0.05, &parts).gravity([0.0, -9.81, 0.0]))
    };
    let (mut direct, mut settled) =
        (cantilever("StaticSolver"), cantilever("BDFOdeSolver rayleighMass=10"));
    direct.step(1).unwrap();
    settled.step(100).unwrap();
    let [found, expected] = [&direct, &settled].map(|it| it.state("dofs").unwrap().position);
    assert!(found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-6));
    assert!(found[found.len() - 2] < -0.1 && stats(&mut direct).newton_iterations < 60);
}
