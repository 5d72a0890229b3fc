//! The warnings of solvers and of scenes that cannot mean what they say: each comes once, names its
//! component, and leaves a sound scene quiet.

use mech::prelude::*;

use crate::engine::{BALL, assert_near, build, parse};

/// The first line of each warning after `steps` steps.
fn warnings(body: &str, steps: u64) -> Vec<String> {
    let mut simulation = build(body);
    simulation.step(steps).unwrap();
    let first_line =
        |warning: &mech::Diagnostic| warning.to_string().lines().next().unwrap().to_owned();
    simulation.warnings().iter().map(first_line).collect()
}

fn assert_warns(body: &str, steps: u64, words: [&str; 2]) {
    let found = warnings(body, steps);
    assert!(found.len() == 1 && words.iter().all(|word| found[0].contains(word)), "{found:?}");
}

fn assert_quiet(body: &str, steps: u64) {
    assert_eq!(warnings(body, steps), [""; 0]);
}

const NEWTON: &str = r#"<NewtonRaphsonSolver maxNbIterationsNewton="10"/>"#;

/// A mass on a vertical spring, with a frequency of 10 rad/s and a start `lift` above its balance.
fn bob(solvers: &str, mass: f64, lift: f64) -> String {
    format!(
        r#"{solvers}<MechanicalObject name="dofs" position="0 {} 0"/><UniformMass totalMass="{mass}"/>
        <Marker name="a"/><Marker name="b" object="@dofs" index="0"/>
        <SpringDamper markers="@a @b" referenceLength="1" stiffness="{}" damping="{}"/>"#,
        lift - 1.1,
        100.0 * mass,
        10.0 * mass
    )
}

#[test]
fn a_threshold_that_freezes_a_light_body_is_named() {
    for (integrator, steps) in
        [("<BDFOdeSolver/>", 50), ("<GeneralizedAlphaSolver/>", 50), ("<StaticSolver/>", 1)]
    {
        let solvers = format!("{integrator}{NEWTON}");
        if integrator != "<GeneralizedAlphaSolver/>" {
            assert_warns(&bob(&solvers, 1e-7, 0.1), steps, ["NewtonRaphsonSolver", "threshold"]);
        }
        // A heavy body that comes to rest, or starts there to a few digits, is frozen too and rightly so.
        assert_quiet(&bob(&solvers, 1.0, 0.1), 600);
        assert_quiet(&bob(&solvers, 1.0, 1e-8), 50);
    }
}

#[test]
fn a_strict_run_fails_at_a_warning_and_keeps_its_state() {
    let scene = parse(&bob(&format!("<BDFOdeSolver/>{NEWTON}"), 1e-7, 0.1));
    let mut simulation = Simulation::with_options(scene, Options::default().strict(true)).unwrap();
    let error = simulation.step(50).unwrap_err();
    assert!(
        error.kind() == mech::ErrorKind::Simulation && error.to_string().contains("threshold"),
        "{error}"
    );
    assert_near(&simulation.state("dofs").unwrap().position, &[0.0, -1.0, 0.0], 1e-12);
}

#[test]
fn linearised_steps_warn_where_they_cannot_follow_a_stiff_pendulum() {
    let pendulum = |integrator: &str, stiffness: f64| {
        format!(
            r#"{integrator}<MechanicalObject position="0 0 0  1 0 0"/><UniformMass vertexMass="1"/>
            <SpringForceField spring="0 1 {stiffness} 0 1"/><FixedProjectiveConstraint indices="0"/>"#
        )
    };
    assert_warns(
        &pendulum("<EulerImplicitSolver/>", 1e9),
        100,
        ["EulerImplicitSolver", "linearised"],
    );
    assert_warns(
        &pendulum("<NewmarkImplicitSolver/>", 1e9),
        100,
        ["NewmarkImplicitSolver", "linearised"],
    );
    // A bob that is thrown stops dead in its second step.
    let thrown = pendulum("<EulerImplicitSolver/>", 1e9)
        .replace("1 0 0\"/>", "1 0 0\" velocity=\"0 0 0  0 20 0\"/>");
    assert_warns(&thrown, 3, ["EulerImplicitSolver", "linearised"]);
    for integrator in ["<EulerImplicitSolver/>", "<NewmarkImplicitSolver/>"] {
        assert_quiet(&pendulum(integrator, 1e3), 500);
        assert_quiet(&bob(integrator, 1.0, 0.0), 100);
    }
}

#[test]
fn a_grip_that_moves_after_a_capped_static_solve_is_reported() {
    let bar = format!(
        r#"<StaticSolver/>{NEWTON}<Gravity gravity="0 0 0"/><MechanicalObject template="Vec1" position="0 1 2"/>
        <SpringForceField spring="0 1 100 0 1  1 2 100 0 1"/><FixedProjectiveConstraint indices="0"/>"#
    );
    assert_quiet(&bar, 3);
    let grip =
        r#"<LinearMovementProjectiveConstraint indices="2" keyTimes="0 1" movements="0 1"/>"#;
    assert_warns(&format!("{bar}{grip}"), 3, ["StaticSolver", "not in balance"]);
}

#[test]
fn a_mass_needs_an_integrator_unless_a_constraint_moves_it() {
    assert_warns(BALL, 0, ["UniformMass", "no integrator"]);
    assert_quiet(&format!("{BALL}<FixedProjectiveConstraint indices=\"0\"/>"), 0);
    assert_quiet("<MechanicalObject/>", 0);
}

#[test]
fn gravity_needs_a_mass() {
    let spring = r#"<MechanicalObject position="0 0 0  1 0 0"/><SpringForceField spring="0 1 200 1 1"/>
        <FixedProjectiveConstraint indices="0"/>"#;
    for integrator in ["<BDFOdeSolver/>", "<StaticSolver/>"] {
        assert_warns(&format!("{integrator}{spring}"), 0, ["MechanicalObject", "no mass"]);
        assert_warns(
            &format!(r#"{integrator}{BALL}<Node name="other">{spring}</Node>"#),
            0,
            ["MechanicalObject", "no mass"],
        );
        assert_quiet(&format!(r#"{integrator}{spring}<Gravity gravity="0 0 0"/>"#), 0);
        let mapped = r#"<Node name="load"><MechanicalObject/><IdentityMapping/><UniformMass totalMass="1"/></Node>"#;
        assert_quiet(&format!("{integrator}{spring}{mapped}"), 0);
    }
}

#[test]
fn a_very_stiff_pair_falls_freely_under_newmark() {
    for stiffness in [1e6, 1e11, 1e12] {
        let mut simulation = crate::engine::build(&format!(
            r#"<NewmarkImplicitSolver/><Gravity gravity="-9.81 0 0"/><UniformMass vertexMass="1"/>
            <MechanicalObject name="dofs" template="Vec1" position="0 1"/><SpringForceField spring="0 1 {} 0 0.999999"/>"#,
            stiffness * 1e4
        ));
        simulation.step(2).unwrap();
        let position = simulation.state("dofs").unwrap().position;
        let fallen = 0.5 - 0.5 * (position[0] + position[1]);
        assert!((fallen / (0.5 * 9.81 * 4e-4) - 1.0).abs() < 1e-3, "{stiffness}: {fallen}");
    }
}
