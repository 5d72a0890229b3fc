//! Changing the state and the parameters between steps.

use mech::Controller;
use mech::prelude::*;

use crate::engine::{BALL, assert_near, build, parse};

#[test]
fn parameters_of_any_kind_can_change_between_steps() {
    let body = format!(
        r#"<BDFOdeSolver name="bdf" order="4"/>{BALL}<ConstantForceField name="push" forces="2 0 0"/>"#
    );
    let mut simulation =
        Simulation::with_options(parse(&body), Options::default().energy(true)).unwrap();
    for (key, value) in [
        ("push.forces", "4 0 0"),
        ("mass.totalMass", "1"),
        ("root.gravity", "0 0 0"),
        ("bdf.order", "3"),
    ] {
        simulation.step(100).and_then(|()| simulation.set(key, value)).unwrap();
    }
    assert!(
        simulation.set("mass.totalMass", -1.0).is_err() && simulation.set("dofs.size", 5).is_err()
    );
    simulation.step(100).unwrap();
    assert_near(
        &simulation.state("dofs").unwrap().velocity,
        &[1.0 + 2.0 + 3.0 * 4.0, -30.0, 0.0],
        1e-7,
    );
    assert_eq!(simulation.get("mass.totalMass").unwrap(), Some(1.0.into()));
    assert_near(&[simulation.energy().ledger.unwrap().residual], &[0.0], 1e-5);
}

#[test]
fn a_controller_can_bounce_a_ball() {
    struct Floor;
    impl Controller for Floor {
        fn after_step(&mut self, simulation: &mut Simulation) -> mech::Result<()> {
            let ball = simulation.state("dofs")?;
            if ball.position[1] < -4.99 {
                simulation.set("dofs.velocity", [0.0, -ball.velocity[1], 0.0])
            } else {
                Ok(())
            }
        }
    }
    let mut simulation = build(&format!(r#"<BDFOdeSolver order="3"/>{BALL}"#));
    simulation.add_controller(Floor);
    simulation.run_until(2.0).unwrap();
    assert_near(&simulation.state("dofs").unwrap().position, &[0.0; 3], 1e-7);
}

#[test]
fn a_change_at_every_step_keeps_the_order() {
    // Order 2 follows free fall exactly, and backward Euler would be off by 0.05.
    let mut simulation = build(&format!(r#"<BDFOdeSolver order="2"/>{BALL}"#));
    for _ in 0..100 {
        simulation.step(1).and_then(|()| simulation.set("mass.totalMass", 2.0)).unwrap();
    }
    let first_step = 0.5 * 10.0 * 0.01 * 0.01;
    assert_near(&simulation.state("dofs").unwrap().position, &[0.0, -5.0 - first_step, 0.0], 1e-8);
}

#[test]
fn a_plastic_strain_outlasts_a_change_of_any_parameter() {
    let bar = r#"<EulerImplicitSolver name="euler"/><SparseLDLSolver/>
        <RegularGridTopology n="4 2 2" max="0.3 0.1 0.1"/><MechanicalObject name="dofs"/><UniformMass totalMass="3"/>
        <TetrahedronFEMForceField name="solid" youngModulus="2e4" poissonRatio="0.3" method="large"
            plasticYieldThreshold="0.002" plasticMaxThreshold="0.1"/>
        <FixedProjectiveConstraint indices="0 4 8 12"/>"#;
    let mut simulation = build(bar);
    simulation.step(10).unwrap();
    let yielded = simulation.energy().potential;
    for (key, value) in [("solid.youngModulus", 2e4), ("euler.rayleighMass", 1.0)] {
        simulation.set(key, value).unwrap();
        assert_eq!(simulation.energy().potential, yielded, "{key}");
    }
    assert!(simulation.set("solid.youngModulus", "soft").is_err());
    assert_eq!(simulation.energy().potential, yielded);
    simulation.set("solid.plasticMaxThreshold", 0).unwrap();
    assert!(simulation.energy().potential > yielded + 0.01);
}

#[test]
fn an_external_force_acts_for_one_step_each_time_it_is_set() {
    let mut simulation = build(&format!(r#"<EulerImplicitSolver name="euler"/>{BALL}"#));
    let mut speed_after = |key, value: &str| {
        simulation.set(key, value).and(simulation.step(2)).unwrap();
        simulation.state("dofs").unwrap().velocity[0]
    };
    let speeds = [
        speed_after("dofs.externalForce", "200 0 0"),
        speed_after("euler.rayleighMass", "0"),
        speed_after("dofs.externalForce", "200 0 0"),
    ];
    assert_near(&speeds, &[1.0, 1.0, 2.0], 1e-12);
}

#[test]
fn what_is_set_acts_or_is_refused() {
    let bar = r#"<EulerImplicitSolver/><RegularGridTopology name="grid" nx="2" ny="2" nz="2"/>
        <MechanicalObject name="dofs" scale="2"/><UniformMass name="mass" totalMass="1"/>
        <SpringForceField name="spring" spring="0 1 200 0.5 1"/><PlaneForceField name="floor"/>
        <ConstantForceField name="push" forces="1 0 0" stiffness="1"/>
        <FixedProjectiveConstraint name="clamp" fixAll="1"/><Node name="child"/>"#;
    let mut simulation = build(bar);
    let before = (simulation.fingerprint().unwrap(), simulation.warnings().len());
    let ignored = [
        ("spring.stiffness", "200"),
        ("spring.Damping", "1"),
        ("spring.length", "1"),
        ("mass.vertexMass", "3"),
        ("push.totalForce", "1 0 0"),
        ("clamp.indices", "1"),
        ("grid.n", "2 2 2"),
        ("dofs.scale3d", "1 2 3"),
        ("child.gravity", "1 0 0"),
        ("floor.stifness", "1"),
    ];
    let too_late = [
        ("dofs.translation2", "1 0 0"),
        ("dofs.force", "1 0 0"),
        ("grid.position", "1 0 0"),
        ("dofs.name", "other"),
        ("/.time", "5"),
    ];
    for (key, value) in ignored.iter().chain(&too_late) {
        let refusal = simulation.set(key, *value).expect_err(key).to_string();
        assert!(refusal.contains(&format!("so {key} sets nothing")), "{refusal}");
        assert_eq!((simulation.fingerprint().unwrap(), simulation.warnings().len()), before);
    }
    for (key, value) in ignored {
        let refusal = Loader::default().set(key, value).build(parse(bar)).expect_err(key);
        assert!(refusal.to_string().contains(&format!("so {key} sets nothing")), "{refusal}");
    }
    // Neither another component's unknown attribute nor a warning about one that acts is in the way.
    for (key, value) in
        [("floor.stiffness", "5"), ("floor.normal", "0 2 0"), ("/.gravity", "0 0 1")]
    {
        simulation.set(key, value).unwrap();
    }
    simulation.set("clamp.fixAll", false).and(simulation.set("clamp.indices", 1)).unwrap();
}

#[test]
fn a_warning_is_new_once_whatever_is_built_again() {
    let body = format!(r#"<EulerImplicitSolver odd="1"/>{BALL}<PlaneForceField name="floor"/>"#);
    let mut simulation = build(&body);
    let mut counts = vec![simulation.new_warnings().len()];
    for (key, value) in [("floor.normal", "0 2 0"), ("/.gravity", "0 0 1"), ("floor.d", "-9")] {
        simulation.set(key, value).unwrap();
        counts.push(simulation.new_warnings().len());
    }
    assert_eq!((counts, simulation.warnings().len()), (vec![1, 1, 0, 0], 2));

    let scene = parse(&body.replace(r#"odd="1""#, ""));
    let mut strict = Simulation::with_options(scene, Options::default().strict(true)).unwrap();
    assert!(strict.set("floor.normal", "0 2 0").is_err() && strict.warnings().is_empty());
}

/// A push along x that is not built at all if it is zero.
#[derive(mech::Component)]
#[component(kind = ForceField)]
struct OptionalPush {
    /// The force.
    force: f64,
}

impl mech::core::Build for OptionalPush {
    fn build(&self, context: &mut mech::core::Context) -> mech::Result<()> {
        let push = ConstantForceField::default().forces([self.force, 0.0, 0.0]);
        if self.force == 0.0 { Ok(()) } else { push.build(context) }
    }
}

#[test]
fn a_component_that_is_built_again_may_add_nothing() {
    let mut simulation =
        build(&format!(r#"<EulerImplicitSolver/>{BALL}<OptionalPush force="200"/>"#));
    simulation
        .step(1)
        .and(simulation.set("OptionalPush.force", 0))
        .and(simulation.step(1))
        .unwrap();
    assert_near(&simulation.state("dofs").unwrap().velocity[..1], &[1.0], 1e-12);
}
