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
