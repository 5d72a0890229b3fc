//! The energy balance of `DiscreteGradientSolver`.

use mech::Options;

use super::*;

const SOLVER: &str = "DiscreteGradientSolver";

/// Runs the scene, and asserts that the integrator gained or lost no energy but by rounding.
#[track_caller]
fn assert_balanced(scene: Node, steps: u64) -> Simulation {
    let mut simulation = Simulation::with_options(scene, Options::default().energy(true)).unwrap();
    let mut scale = 0.0_f64;
    for _ in 0..steps {
        simulation.step(1).unwrap();
        let energy = simulation.energy();
        scale = scale.max(energy.kinetic + energy.potential.abs());
        let residual = energy.ledger.unwrap().residual;
        assert!(
            residual.abs() < 1e-10 * scale,
            "{residual:e} of {scale:e} at {}",
            simulation.time()
        );
    }
    simulation
}

#[test]
fn the_balance_holds_on_long_steps_with_dampers_and_gravity() {
    for solver in [SOLVER, "DiscreteGradientSolver rayleighMass=0.3 rayleighStiffness=0.001"] {
        let mut simulation = assert_balanced(pendulum(solver, 0.1, 1.0, 1.0), 200);
        assert!(simulation.energy().ledger.unwrap().dissipated > 0.1);
    }
}

#[test]
fn and_deep_in_saturation() {
    for dt in [1e-5, 1e-3] {
        let state = "template=Vec1 position=0 velocity=500";
        assert_balanced(tethered(SOLVER, dt, state, 1.0, "SaturatingSpring"), 400);
    }
}

#[test]
fn the_force_keeps_its_digits_on_tiny_increments() {
    let state = "template=Vec1 position=0.005";
    let mut simulation =
        assert_balanced(tethered(SOLVER, 1e-12, state, 1.0, "SaturatingSpring"), 100);
    let force = simulation.state("dofs").unwrap().velocity[0] / simulation.time();
    // At half of `xsat` the saturating term is exactly 1.
    let exact = -1e3 * (0.005 + 1e3);
    assert!((force / exact - 1.0).abs() < 1e-9, "{force}");
    assert_eq!(stats(&mut simulation).rejected_steps, 0);
}

#[test]
fn a_point_with_no_mass_has_a_smooth_velocity() {
    let parts = "DiscreteGradientSolver; MechanicalObject name=dofs position=1,0,0; \
                 Marker name=ground; Marker name=joint object=@dofs index=0; \
                 Marker name=tip object=@body/tip index=0; \
                 SpringDamper markers=@ground,@joint referenceLength=1 stiffness=1000; \
                 SpringDamper markers=@joint,@tip referenceLength=1 stiffness=3000";
    let body = Node::new("body")
        .with(part("MechanicalObject name=tip position=2,0,0 velocity=1,0,0"))
        .with(part("UniformMass totalMass=7.5"));
    for steps in [100, 101] {
        let simulation = assert_balanced(scene(1e-3, parts).child(body.clone()), steps);
        assert!((velocity(&simulation).x - 0.75 * (10.0 * simulation.time()).cos()).abs() < 1e-4);
    }
}

#[test]
fn and_on_a_rope_that_goes_slack_and_taut() {
    let parts = "DiscreteGradientSolver; MechanicalObject position=0,0,0,0.6,0.3,0; UniformMass; \
                 FixedProjectiveConstraint indices=0; \
                 SpringForceField springsIndices1=0 springsIndices2=1 lengths=1 stiffness=3000 damping=1 elongationOnly=1";
    let mut simulation = assert_balanced(scene(0.02, parts).gravity([0.0, -10.0, 0.0]), 200);
    assert!(simulation.energy().ledger.unwrap().dissipated > 0.1);
}
