//! Markers, connectors and rigid bodies in whole scenes.

use std::error::Error as _;

use mech::core::{Build, Context, Fault, ForceField, Mat3, Quat, Source, State, Tangent};
use mech::prelude::*;
use mech_testkit::ForceFieldCheck;

/// Two turned, spinning frames and two points, with a marker of each kind on them.
pub(crate) const BODIES: &str = r#"
    <Node name="frames">
        <MechanicalObject name="dofs" template="Rigid3" position="0 0 0 .1 .7 -.3 .6  1 .2 0 .5 -.4 .2 .7"
                          velocity="0 .1 0 0 1 4  .3 0 -.5 3 0 1"/>
        <RigidBodyMass mass="2" inertia=".1 .01 0  .01 .2 -.02  0 -.02 .25"/>
    </Node>
    <Node name="points">
        <MechanicalObject name="dofs" position=".5 1 .3  -.4 .8 .6" velocity="0 0 1  .5 0 0"/>
        <UniformMass vertexMass="0.4"/>
    </Node>
    <Marker name="ground" localPosition="0 -1 .5"/>
    <Marker name="point" object="@points/dofs"/>
    <Marker name="beside" object="@points/dofs" index="1" localPosition="0 .1 0"/>
    <Marker name="centre" object="@frames/dofs" index="1"/>
    <Marker name="arm" object="@frames/dofs" localPosition=".2 .1 0"/>
    <Marker name="otherArm" object="@frames/dofs" index="1" localPosition="-.1 0 .15"/>
    <Marker name="sameFrame" object="@frames/dofs" localPosition="-.5 0 .4"/>"#;

pub(crate) const PRECISE: &str =
    r#"<BDFOdeSolver order="5" relativeTolerance="1e-10" absoluteTolerance="1e-12"/>"#;

/// A root with no gravity around these components.
pub(crate) fn scene(dt: f64, parts: &str) -> Scene {
    let text = format!(r#"<Node name="root" gravity="0 0 0" dt="{dt}">{parts}</Node>"#);
    mech::scene::scn::parse(&Source::new("test.scn", text), &[]).unwrap()
}

pub(crate) fn ledgered(scene: Scene) -> Simulation {
    Simulation::with_options(scene, Options::default().energy(true)).unwrap()
}

/// A point of 1 kg at `x = 1`, with the markers `ground` at the origin and `point`.
pub(crate) fn particle(velocity: &str) -> String {
    format!(
        r#"<MechanicalObject name="dofs" position="1 0 0" velocity="{velocity}"/><UniformMass totalMass="1"/>
           <Marker name="ground"/><Marker name="point" object="@dofs"/>"#
    )
}

fn oscillator(connector: &str) -> Simulation {
    let parts = format!(
        r#"{PRECISE}{}<SpringDamper name="c" markers="@ground @point" {connector}/>"#,
        particle("2 1 0")
    );
    Simulation::new(scene(0.01, &parts)).unwrap()
}

fn position(simulation: &mut Simulation, path: &str) -> Vec<f64> {
    simulation.state(path).unwrap().position
}

pub(crate) fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

#[test]
fn each_connector_on_each_kind_of_marker_passes_the_fixture() {
    let connectors = [
        r#"SpringDamper stiffness="120" referenceLength=".5""#,
        r#"SpringDamper stiffness="120" damping="900" force="-7" velocityOffset=".3" referenceLength=".5""#,
        r#"SpringDamper stiffness="80" damping="9" signedLength="1" preload=".1""#,
        r#"SpringDamper stiffness="5" springForceUserFunction="stiffness*deltaL^3*sin(9*t) + tanh(deltaL_t)*deltaL""#,
        r#"SaturatingSpring K0="200" Ksat=".5" xsat="1.5" referenceLength=".6""#,
        r#"CubicSpring F1="3" F3="8" xref=".4" referenceLength=".5""#,
        r#"Felt L=".5" A="400" referenceLength=".2""#,
        r#"ForceSource signal="3 + sin(t)""#,
    ];
    let pairs = [
        "ground point",
        "point beside",
        "ground arm",
        "arm otherArm",
        "centre point",
        "otherArm beside",
    ];
    for (connector, pair) in
        connectors.iter().flat_map(|connector| pairs.map(|pair| (connector, pair)))
    {
        let mut check = ForceFieldCheck::new(scene(
            0.01,
            &format!(r#"{BODIES}<{connector} markers="{pair}"/>"#),
        ));
        if connector.contains("Felt") && pair == "arm otherArm" {
            check = check.invariant();
        }
        check.run().unwrap_or_else(|failure| panic!("{connector} on {pair}: {failure}"));
    }
}

#[test]
fn the_outputs_are_those_of_the_definition() {
    let outputs = [
        ("Distance", vec![5.0]),
        ("Displacement", vec![3.0, -4.0, 0.0]),
        ("Velocity", vec![2.0, -1.0, 7.0]),
        ("ForceLocal", vec![10.0 * 3.0 + 4.0 * (2.0 - 0.5) - 1.0]),
        ("Force", vec![21.0, -28.0, 0.0]),
        ("energy", vec![45.0]),
    ];
    let sensors = outputs
        .iter()
        .map(|(name, _)| format!(r#"<Sensor name="{name}" object="@c" output="{name}"/>"#));
    let parts = particle("2 -1 7")
        + r#"<Marker name="hook" localPosition="-2 4 0"/>
             <ObjectConnectorSpringDamper name="c" markers="@hook @point" referenceLength="2"
                                          stiffness="10" damping="4" velocityOffset=".5" force="-1"/>"#
        + &sensors.collect::<String>();
    let mut simulation = Simulation::new(scene(0.01, &parts)).unwrap();
    for (name, expected) in outputs {
        assert!(distance(&simulation.sensor(name).unwrap(), &expected) < 1e-13, "{name}");
    }
}

#[test]
fn free_connected_bodies_keep_their_momentum_and_angular_momentum() {
    let parts = format!(
        r#"{PRECISE}{BODIES}
        <SpringDamper markers="@arm @otherArm" referenceLength=".5" stiffness="120" damping="40"/>
        <SpringDamper markers="@arm @sameFrame" stiffness="50" damping="5"/>
        <SaturatingSpring markers="@otherArm @point" referenceLength="1" K0="60" Ksat="1" xsat=".6"/>"#
    );
    let mut simulation = Simulation::new(scene(0.01, &parts)).unwrap();
    let tensor = Mat3::new(0.1, 0.01, 0.0, 0.01, 0.2, -0.02, 0.0, -0.02, 0.25);
    let momenta = |simulation: &mut Simulation| {
        let (mut linear, mut angular) = (Vec3::zeros(), Vec3::zeros());
        for (path, mass) in [("/frames/dofs", 2.0), ("/points/dofs", 0.4)] {
            let state = simulation.state(path).unwrap();
            let (position, orientation) = state.template.read_positions(&state.position).unwrap();
            let velocity = state.template.read_vectors(&state.velocity).unwrap();
            for (x, v) in position.iter().zip(&velocity) {
                linear += v * mass;
                angular += x.cross(v) * mass;
            }
            for (turn, spin) in orientation.iter().zip(&velocity[2..]) {
                angular += turn * (tensor * (turn.inverse() * spin));
            }
        }
        [linear, angular]
    };
    let (before, energy) = (momenta(&mut simulation), simulation.energy().total());
    simulation.run_until(1.0).unwrap();
    let after = momenta(&mut simulation);
    assert!(
        (after[0] - before[0]).norm() < 1e-10 && (after[1] - before[1]).norm() < 1e-7,
        "{before:?} {after:?}"
    );
    assert!(simulation.energy().total() < 0.9 * energy);
}

#[test]
fn a_symmetric_top_precesses_at_the_rate_of_theory() {
    let top = r#"<MechanicalObject name="dofs" template="Rigid3" position="0 0 0 0 0 0 1" velocity="0 0 0 1 0 4"/>
                 <RigidBodyMass inertia="2 2 3"/>"#;
    let mut simulation = Simulation::new(scene(0.05, &format!("{PRECISE}{top}"))).unwrap();
    simulation.run_until(1.0).unwrap();
    // It turns about its angular momentum at |L| / 2, and back about its own axis at (3 - 2) 4 / 2.
    let expected = Quat::new(Vec3::new(1.0, 0.0, 6.0)) * Quat::new(Vec3::z() * -2.0);
    let (_, found) = Template::Rigid3.read_positions(&position(&mut simulation, "dofs")).unwrap();
    assert!(found[0].angle_to(&expected) < 1e-7);
}

/// The error in the velocities of `path` after 1 to 4 iterations on one step of backward Euler.
fn newton_errors(parts: &str, path: &str) -> [f64; 4] {
    let after = |iterations: u32| {
        let solvers = format!(
            r#"<BDFOdeSolver order="1"/>
            <NewtonRaphsonSolver maxNbIterationsNewton="{iterations}" relativeInitialStoppingThreshold="0"
                relativeSuccessiveStoppingThreshold="0" absoluteResidualStoppingThreshold="0"
                relativeEstimateDifferenceThreshold="0" absoluteEstimateDifferenceThreshold="0"/>"#
        );
        let mut simulation = Simulation::new(scene(0.02, &(solvers + parts))).unwrap();
        simulation.step(1).unwrap();
        simulation.state(path).unwrap().velocity
    };
    [1, 2, 3, 4].map(|iterations| distance(&after(iterations), &after(12)))
}

/// The damper's force turns with the line and holds the velocity offset. Exudyn's Jacobian leaves both
/// out, and they are as large as the mass here, so with it each iteration would gain a fixed factor.
#[test]
fn newton_converges_quadratically_under_heavy_damping() {
    let damper = r#"<SpringDamper markers="@ground @point" referenceLength="1" stiffness="100" damping="300" velocityOffset="9"/>
        <Marker name="side" localPosition="1 0 -.5"/><SpringDamper markers="@side @point" damping="200"/>"#;
    let errors = newton_errors(&(particle("-3 25 0") + damper), "dofs");
    assert!(errors[0] > 1.0 && errors[3] < 1e-9, "{errors:?}");
    assert!(errors.windows(2).all(|pair| pair[1] < 0.1 * pair[0] * pair[0]), "{errors:?}");
}

#[test]
fn newton_gains_digits_quickly_under_heavy_damping_on_spinning_frames() {
    let damper = r#"<SpringDamper markers="@arm @otherArm" referenceLength=".5" stiffness="120" damping="300" velocityOffset="2"/>"#;
    let errors = newton_errors(&format!("{BODIES}{damper}"), "/frames/dofs");
    assert!(
        errors[0] > 1e-2 && errors.windows(2).all(|pair| pair[1] < 3e-3 * pair[0]),
        "{errors:?}"
    );
}

#[test]
fn a_connector_can_be_switched_between_steps() {
    let mut simulation = oscillator(r#"stiffness="100" activeConnector="false""#);
    simulation.run_until(0.5).unwrap();
    assert!(distance(&position(&mut simulation, "dofs"), &[2.0, 0.5, 0.0]) < 1e-12);
    simulation.set("c.activeConnector", true).unwrap();
    simulation.run_until(1.0).unwrap();
    let expected = [(2.0, 2.0), (0.5, 1.0)].map(|(x, v)| x * 5f64.cos() + v / 10.0 * 5f64.sin());
    assert!(distance(&position(&mut simulation, "dofs"), &expected) < 1e-7);
}

#[test]
fn an_expression_and_its_closures_move_alike_at_the_same_cost() {
    let tension = |at: &SpringArguments| {
        at.stiffness * at.delta_l.powi(3) + at.damping * at.delta_l_t + at.force * at.t
    };
    let functions = [
        "stiffness*deltaL^3 + damping*deltaL_t + force*t".into(),
        SpringFunction::new(tension),
        SpringFunction::with_derivatives(move |at| {
            [tension(at), 3.0 * at.stiffness * at.delta_l.powi(2), at.damping]
        }),
    ];
    let runs = functions.map(|function| {
        let mut simulation = oscillator(
            r#"referenceLength="1" stiffness="1e6" damping="3e3" force="5" velocityOffset=".1""#,
        );
        simulation.set("c.springForceUserFunction", function).unwrap();
        simulation.run_until(0.3).unwrap();
        (
            position(&mut simulation, "dofs"),
            simulation.report().unwrap().solvers[0].1.newton_iterations,
        )
    });
    for (position, iterations) in &runs[1..] {
        assert!(
            distance(position, &runs[0].0) < 1e-8
                && iterations.abs_diff(runs[0].1) < runs[0].1 / 10,
            "{runs:?}"
        );
    }
}

#[test]
fn the_error_of_a_closure_stops_the_run_and_reaches_the_caller() {
    let mut simulation = oscillator("");
    let law =
        SpringFunction::fallible(|at| if at.t < 0.105 { Ok(0.0) } else { Err(std::fmt::Error) });
    simulation.set("c.springForceUserFunction", law).unwrap();
    let error = simulation.run_until(1.0).unwrap_err();
    assert!(
        error.source().unwrap().is::<std::fmt::Error>()
            && error.to_string().contains("SpringDamper"),
        "{error}"
    );
    assert_eq!(simulation.steps(), 10);
    assert!(distance(&position(&mut simulation, "dofs"), &[1.2, 0.1, 0.0]) < 1e-12);
}

#[test]
fn item_number_counts_connectors_of_every_type_in_every_node() {
    let parts = particle("0 0 0")
        + r#"<SpringDamper markers="@ground @point"/><Node><CubicSpring markers="@ground @point"/></Node>
             <SpringDamper name="c" markers="@ground @point" springForceUserFunction="itemNumber"/>
             <Sensor name="f" object="@c" output="ForceLocal"/>"#;
    assert_eq!(Simulation::new(scene(0.01, &parts)).unwrap().sensor("f").unwrap(), [2.0]);
}

#[test]
fn markers_that_meet_give_finite_motion() {
    for solver in
        ["BDFOdeSolver", "EulerImplicitSolver", "GeneralizedAlphaSolver", "DiscreteGradientSolver"]
    {
        for velocity in ["0 0 0", "0 1 0"] {
            let parts = particle(velocity)
                + &format!(r#"<{solver}/><Marker name="here" localPosition="1 0 0"/>"#)
                + r#"<SpringDamper markers="@here @point" referenceLength=".2" stiffness="50" damping="3" force="1"/>"#;
            let mut simulation = Simulation::new(scene(0.01, &parts)).unwrap();
            simulation.step(20).unwrap_or_else(|error| panic!("{solver}: {error}"));
            assert!(distance(&position(&mut simulation, "dofs"), &[1.0, 0.0, 0.0]) < 0.5);
        }
    }
}

#[test]
fn a_saturating_spring_stays_in_its_range_and_on_its_side_however_it_is_hit() {
    let solvers = [
        r#"BDFOdeSolver order="1""#,
        r#"BDFOdeSolver order="3""#,
        "GeneralizedAlphaSolver",
        "DiscreteGradientSolver",
    ];
    for solver in solvers {
        for velocity in ["30 0 0", "-200 0 0", "-600 0 0", "300 20 0"] {
            let parts = particle(velocity)
                + &format!(
                    r#"<{solver}/><SaturatingSpring name="c" markers="@ground @point" referenceLength="1"/>"#
                )
                + r#"<Sensor name="q" object="@c" output="Elongation"/>"#;
            let mut simulation = ledgered(scene(0.01, &parts));
            for _ in 0..10 {
                simulation
                    .step(1)
                    .unwrap_or_else(|error| panic!("{solver} at {velocity}: {error}"));
                assert!(simulation.sensor("q").unwrap()[0].abs() < 0.01, "{solver} at {velocity}");
            }
            assert!(
                !velocity.ends_with("0 0 0") || position(&mut simulation, "dofs")[0] > 0.99,
                "{solver} at {velocity}"
            );
        }
    }
}

#[test]
fn bad_connectors_are_refused_with_the_cause() {
    let cases = [
        (r#"<SpringDamper markers="@ground"/>"#, "expected 2 links"),
        (r#"<SpringDamper markers="@ground @dofs"/>"#, "not a Marker"),
        (r#"<SpringDamper markers="@ground @/"/>"#, "not a Marker"),
        (
            r#"<SpringDamper markers="@ground @point" springForceUserFunction="deltal_tt"/>"#,
            "did you mean deltaL_t",
        ),
        (
            r#"<SpringDamper markers="@ground @point" springForceUserFunction="sqrt(-deltaL)"/>"#,
            "not finite",
        ),
        (r#"<SaturatingSpring markers="@ground @point" referenceLength="0.965"/>"#, "xsat"),
        (r#"<Marker object="@dofs" index="1"/>"#, "no point 1"),
        (r#"<Marker index="1"/>"#, "no object"),
        (r#"<RigidBodyMass/>"#, "Rigid3"),
    ];
    for (component, words) in cases {
        let error =
            Simulation::new(scene(0.01, &format!("{PRECISE}{}{component}", particle("0 0 0"))))
                .unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

/// A third party's drag, `f = -2 v`, which says that it has a customary tangent.
#[derive(mech::core::Component)]
#[component(kind = ForceField)]
struct CustomaryDrag {
    /// What it says.
    is_customary: bool,
}

impl Build for CustomaryDrag {
    fn build(&self, context: &mut Context) -> mech::Result<()> {
        context.add_force_field(Self { ..*self });
        Ok(())
    }
}

impl ForceField for CustomaryDrag {
    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        force[0] -= state.velocity[0] * 2.0;
        Ok(())
    }

    fn add_tangent(&mut self, _: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        tangent.add(0, 0, Mat3::identity() * (-2.0 * tangent.by_velocity));
        Ok(())
    }

    fn has_customary_tangent(&self) -> bool {
        self.is_customary
    }
}

/// SOFA's own dampers act twice under Newmark's method, which would leave `exp(-4)` of the speed.
#[test]
fn a_third_partys_field_damps_once_under_newmark() {
    for is_customary in [false, true] {
        let drag =
            format!(r#"<NewmarkImplicitSolver/><CustomaryDrag isCustomary="{is_customary}"/>"#);
        let mut simulation = Simulation::new(scene(0.001, &(particle("1 0 0") + &drag))).unwrap();
        simulation.step(1000).unwrap();
        let speed = simulation.state("dofs").unwrap().velocity[0];
        assert!((speed / (-2f64).exp() - 1.0).abs() < 0.01, "{speed}");
    }
}
