//! Oddities of SOFA's that scenes rely on, against closed forms.

use crate::engine::{assert_near, build, refusal};

fn position(body: &str, steps: u64) -> Vec<f64> {
    let mut simulation = build(body);
    simulation.step(steps).unwrap();
    simulation.state("dofs").unwrap().position
}

#[test]
fn an_external_force_acts_during_the_first_step_only() {
    let body = r#"<EulerImplicitSolver/><Gravity gravity="0 0 0"/><UniformMass vertexMass="2"/>
        <MechanicalObject name="dofs" position="0 0 0  0 1 0" externalForce="4 0 0"/>"#;
    assert_near(&position(body, 10), &[0.02 * 0.1, 0.0, 0.0, 0.0, 1.0, 0.0], 1e-14);
}

#[test]
fn transforms_given_as_one_number_have_single_precision() {
    let body = r#"<MechanicalObject name="dofs" position="0 1 0" dx="0.1" scale="0.7"
        translation2="0 0 0.1"/>"#;
    assert_eq!(position(body, 0), [f64::from(0.1f32), f64::from(0.7f32), 0.1]);
}

#[test]
fn the_stiffness_of_a_lever_acts_on_the_velocity_too() {
    let body = r#"<EulerImplicitSolver rayleighStiffness="0.09"/><Gravity gravity="0 0 0"/>
        <MechanicalObject name="dofs" template="Rigid3" velocity="0 0 0 0 0 1"/>
        <UniformMass totalMass="1"/>
        <Node><MechanicalObject position="1 0 0"/><RigidMapping geometricStiffness="Exact"/>
            <ConstantForceField forces="250 0 0"/></Node>"#;
    // The spin falls by the factor 1 + dt (dt + rayleighStiffness) 250.
    let half_turn: f64 = 0.5 * 0.01 / 1.25;
    assert_near(&position(body, 1)[5..], &[half_turn.sin(), half_turn.cos()], 1e-12);
}

#[test]
fn only_the_system_that_is_solved_must_be_whole() {
    let composite = |solved: &str| {
        format!(
            r#"<EulerImplicitSolver/><MechanicalObject name="dofs"/><UniformMass totalMass="1"/>
            <Node name="of"><MatrixLinearSystem name="A"/>
                <MatrixLinearSystem name="K" assembleMass="false"/></Node>
            <CompositeLinearSystem name="all" linearSystems="@of/A @of/K" solverLinearSystem="{solved}"/>
            <SparseLDLSolver linearSystem="@all"/>"#
        )
    };
    assert_near(&position(&composite("@of/A"), 1), &[0.0, -1e-3, 0.0], 1e-15);
    assert!(refusal(&composite("@of/K")).contains("assembleMass"));
    let beside =
        r#"<EulerImplicitSolver/><MatrixLinearSystem assembleMass="false"/><SparseLDLSolver/>"#;
    assert!(refusal(beside).contains("assembleMass"));
}
