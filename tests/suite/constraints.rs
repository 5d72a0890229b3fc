//! Constraints on one point or frame under gravity, against closed forms.

use mech::core::Source;
use mech::{Result, Simulation};

const EULER: &str = "<EulerImplicitSolver/>";
const BDF: &str = "<BDFOdeSolver order='3'/>";
const POINT: &str = "position='1 2 3'";
const KEYS: &str = "keyTimes='0 0.5 1' movements='0 0 0  1 0 0  1 2 0'";

fn build(solver: &str, state: &str, constraint: &str) -> Result<Simulation> {
    let text = format!(
        "<Node gravity='2 4 6' dt='0.125'>{solver}<MechanicalObject name='dofs' {state}/>\
         <UniformMass totalMass='3'/><{constraint}/></Node>"
    );
    Simulation::new(mech::scene::scn::parse(&Source::new("held.scn", text), &[])?)
}

/// Asserts the position, followed by the velocity, at `time`.
#[track_caller]
fn assert_motion(simulation: &mut Simulation, time: f64, expected: &[f64]) {
    simulation.run_until(time).unwrap();
    let state = simulation.state("dofs").unwrap();
    let found = [state.position, state.velocity].concat();
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6), "{found:?} at {time}");
}

#[test]
fn a_held_point_falls_only_along_its_free_directions() {
    for (constraint, expected) in [
        ("FixedConstraint", [1.0, 2.0, 3.0]),
        ("PartialFixedConstraint fixedDirections='1 0 1'", [1.0, 4.0, 3.0]),
        ("FixedPlaneConstraint direction='0 0 1' dmin='2' dmax='4'", [2.0, 4.0, 3.0]),
        ("FixedPlaneConstraint direction='0 0 1' dmin='3' dmax='4'", [2.0, 4.0, 6.0]),
        ("ProjectToPlaneConstraint origin='0 0 0' normal='1 1 0'", [-1.0, 1.0, 6.0]),
        ("ProjectToLineConstraint origin='0 0 7' direction='1 1 0'", [3.0, 3.0, 7.0]),
        ("ProjectDirectionConstraint direction='2 2 0'", [2.5, 3.5, 3.0]),
        ("ProjectToPointConstraint point='4 5 6'", [4.0, 5.0, 6.0]),
    ] {
        assert_motion(&mut build(BDF, POINT, constraint).unwrap(), 1.0, &expected);
    }
}

#[test]
fn a_fixed_point_keeps_its_starting_velocity_unless_told_to_stop() {
    let moving = "position='0 0 0' velocity='1 0 0'";
    let mut drifting = build(EULER, moving, "FixedConstraint").unwrap();
    assert_motion(&mut drifting, 1.0, &[1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
    assert!(drifting.warnings()[0].message.contains("keeps it"));
    let mut stopped = build(EULER, moving, "FixedConstraint activate_projectVelocity='1'").unwrap();
    assert_motion(&mut stopped, 1.0, &[0.0; 6]);
}

#[test]
fn keys_lag_a_step_under_sofas_integrators_and_none_under_bdf() {
    let constraint = format!("LinearMovementConstraint {KEYS}");
    let mut euler = build(EULER, POINT, &constraint).unwrap();
    assert_motion(&mut euler, 0.0, &[1.0, 2.0, 3.0, 2.0, 0.0, 0.0]);
    assert_motion(&mut euler, 0.75, &[2.0, 2.5, 3.0, 0.0, 4.0, 0.0]);
    let mut bdf = build(BDF, POINT, &constraint).unwrap();
    assert_motion(&mut bdf, 0.5, &[2.0, 2.0, 3.0, 2.0, 0.0, 0.0]);
    assert_motion(&mut bdf, 1.0, &[2.0, 4.0, 3.0, 0.0, 4.0, 0.0]);
    // From the last key on it is free, and leaves with the velocity of the keys.
    euler.run_until(1.25).unwrap();
    assert!((euler.state("dofs").unwrap().velocity[1] - 5.0).abs() < 1e-6);
}

#[test]
fn partial_keys_leave_the_other_directions_to_the_solver() {
    let constraint = "PartialLinearMovementConstraint keyTimes='0 2' movements='0 0 0 2 0 0' movedDirections='1 0 0'";
    assert_motion(
        &mut build(BDF, POINT, constraint).unwrap(),
        1.0,
        &[2.0, 4.0, 6.0, 1.0, 4.0, 6.0],
    );
    let scaled = format!(
        "{constraint} linearMovementBetweenNodesInIndices='1' X0='4' Y0='4' imposedDisplacmentOnMacroNodes='0 8 8 0'"
    );
    assert_motion(&mut build(BDF, POINT, &scaled).unwrap(), 1.0, &[3.0, 4.0, 6.0, 2.0]);
}

#[test]
fn frames_turn_through_keys_and_oscillate() {
    let (frame, (sin, cos)) = ("template='Rigid3' position='0 0 0 0 0 0 1'", 1f64.sin_cos());
    let keys = "LinearMovementConstraint keyTimes='0 2' movements='0 0 0 0 0 0  2 0 0 0 0 4'";
    let expected = [1.0, 0.0, 0.0, 0.0, 0.0, sin, cos, 1.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    assert_motion(&mut build(BDF, frame, keys).unwrap(), 1.0, &expected);
    let swing = "OscillatorConstraint oscillators='0  5 0 0 0 0 0 1  1 0 0 0 0 2  0.5 0.5'";
    let expected =
        [5.0 + sin, 0.0, 0.0, 0.0, 0.0, sin.sin(), sin.cos(), 0.5 * cos, 0.0, 0.0, 0.0, 0.0, cos];
    assert_motion(&mut build(BDF, frame, swing).unwrap(), 1.0, &expected);
    assert_motion(&mut build(EULER, frame, swing).unwrap(), 1.125, &expected);
}

#[test]
fn an_end_time_lets_go_on_the_step_that_a_summed_clock_reaches_it() {
    // Eight steps of 0.1 sum to just under 0.8, and three to just over 0.3.
    for (end, held_steps) in [(0.3, 3.0), (0.8, 9.0), (0.75, 8.0)] {
        let mut scene = build(EULER, POINT, &format!("FixedConstraint endTime='{end}'"))
            .unwrap()
            .scene()
            .clone();
        scene.set("/.dt", 0.1).unwrap();
        let mut point = Simulation::new(scene).unwrap();
        point.step(10).unwrap();
        assert!(
            (point.state("dofs").unwrap().velocity[0] - 0.2 * (10.0 - held_steps)).abs() < 1e-6,
            "{end}"
        );
    }
}

#[test]
fn constraints_that_make_no_sense_are_refused() {
    for (constraint, why) in [
        ("FixedConstraint indices='1'", "no point 1"),
        ("PartialFixedConstraint fixedDirections='1 0'", "3 directions"),
        ("PlaneProjectiveConstraint normal='0 0 0'", "no direction"),
        ("LinearMovementConstraint keyTimes='1 0' movements='0 0 0 1 1 1'", "do not rise"),
        ("LinearMovementConstraint keyTimes='0 1' movements='0 0 0'", "take 6 numbers"),
        ("OscillatorConstraint oscillators='0.5  0 0 0  1 0 0  1 0'", "not the index"),
    ] {
        let error = build(BDF, POINT, constraint).unwrap_err().to_string();
        assert!(error.contains(why), "{error}");
    }
}
