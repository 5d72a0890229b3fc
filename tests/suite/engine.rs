//! What the engine does with stacks, links and failures, against closed forms.

use mech::ErrorKind;
use mech::core::Source;
use mech::prelude::*;

pub(crate) fn parse(body: &str) -> Scene {
    let text = format!("<Node name=\"root\" gravity=\"0 -10 0\" dt=\"0.01\">\n{body}</Node>");
    mech::scene::scn::parse(&Source::new("test.scn", text), &[]).unwrap()
}

pub(crate) fn build(body: &str) -> Simulation {
    Simulation::new(parse(body)).unwrap()
}

pub(crate) fn refusal(body: &str) -> String {
    let error = Simulation::new(parse(body)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    error.to_string()
}

pub(crate) fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{found:?} is not {expected:?}");
}

pub(crate) const BALL: &str =
    r#"<MechanicalObject name="dofs" position="0 0 0"/><UniformMass name="mass" totalMass="2"/>"#;

#[test]
fn a_stack_ends_at_the_next_integrator_and_a_state_without_one_stands_still() {
    let mut simulation = build(&format!(
        r#"<Node name="still">{BALL}</Node>
        <Node name="outer"><BDFOdeSolver order="3"/><Node name="a">{BALL}</Node>
            <Node name="inner"><RungeKutta2Solver/><Gravity gravity="4 0 0"/>{BALL}</Node></Node>"#
    ));
    let stacks: Vec<_> =
        simulation.stacks().into_iter().map(|stack| (stack.node, stack.states)).collect();
    assert_eq!(stacks[0], ("/outer".into(), vec!["/outer/a/dofs".into()]));
    assert_eq!(stacks[1], ("/outer/inner".into(), vec!["/outer/inner/dofs".into()]));
    simulation.run_until(1.0).unwrap();
    let positions: Vec<_> =
        simulation.report().unwrap().states.into_iter().flat_map(|state| state.position).collect();
    assert_near(&positions, &[0.0, 0.0, 0.0, 0.0, -5.0, 0.0, 2.0, 0.0, 0.0], 1e-7);
}

#[test]
fn the_typed_builder_gives_the_bits_of_the_file() {
    let mut from_file = build(
        r#"<BDFOdeSolver order="3"/><MechanicalObject name="dofs" position="0 0 0  1 1 0"/>
        <UniformMass totalMass="3"/><SpringForceField spring="0 1 100 1 1"/>
        <BoxROI name="box" box="-1 -1 -1 0.5 0.5 0.5"/><FixedProjectiveConstraint indices="@box.indices"/>"#,
    );
    let root = Node::new("root")
        .gravity([0.0, -10.0, 0.0])
        .with(BDFOdeSolver::default().order(3))
        .with(MechanicalObject::default().position([0.0, 0.0, 0.0, 1.0, 1.0, 0.0]).named("dofs"))
        .with(UniformMass::default().total_mass(3.0))
        .with(SpringForceField::default().set("spring", [0.0, 1.0, 100.0, 1.0, 1.0]))
        .with(FixedProjectiveConstraint::default().indices([0]));
    let mut typed = Simulation::new(root).unwrap();
    from_file.step(30).and(typed.step(30)).unwrap();
    assert_eq!(typed.state("dofs").unwrap(), from_file.state("dofs").unwrap());
    assert!(typed.state("dofs").unwrap().position[3] < 0.9);
}

#[test]
fn mass_and_stiffness_act_through_a_chain_of_mappings() {
    // A point mass on a massless arm, twice mapped, is a pendulum: its energy is m g l at the bottom.
    let mut simulation = build(
        r#"<BDFOdeSolver order="4"/>
        <MechanicalObject name="frame" template="Rigid3" position="0 0 0 0 0 0 1"/>
        <PartialFixedProjectiveConstraint indices="0" fixedDirections="1 1 1 1 1 0"/>
        <Node name="arm"><MechanicalObject position="0.5 0 0  1 0 0"/><RigidMapping/>
            <Node name="tip"><MechanicalObject name="tip"/><SubsetMapping indices="1"/>
                <UniformMass totalMass="2"/></Node></Node>"#,
    );
    // A quarter period from the horizontal is K(1/2) sqrt(l / g).
    simulation
        .set_dt(0.002)
        .and(simulation.run_until(1.854_074_677_301_372 / 10f64.sqrt()))
        .unwrap();
    let tip = simulation.state("tip").unwrap();
    assert_near(&tip.position, &[0.0, -1.0, 0.0], 1e-6);
    assert_near(&tip.velocity, &[-(20f64.sqrt()), 0.0, 0.0], 1e-6);
    assert_near(&[simulation.energy().kinetic], &[20.0], 1e-5);
}

#[test]
fn a_spring_between_two_stacks_pushes_both_and_is_warned_of() {
    let end = |name, x| {
        format!(
            r#"<Node name="{name}"><EulerImplicitSolver/><MechanicalObject position="{x} 0 0"/><UniformMass totalMass="1"/></Node>"#
        )
    };
    let spring = r#"<SpringForceField object1="@a" object2="@b" spring="0 0 10 0 1"/>"#;
    let mut simulation = build(&format!("{}{}{spring}", end("a", 0), end("b", 3)));
    assert!(simulation.warnings()[0].to_string().contains("held constant over each step"));
    simulation.step(1).unwrap();
    let speeds: Vec<_> =
        simulation.report().unwrap().states.iter().map(|state| state.velocity[0]).collect();
    assert_near(&speeds, &[0.2, -0.2], 1e-12);
}

#[test]
fn a_failed_step_leaves_every_stack_at_its_last_good_state() {
    let mut simulation = build(&format!(
        r#"<Node name="fine"><BDFOdeSolver order="3"/>{BALL}</Node>
        <Node name="doomed"><BDFOdeSolver/>{BALL}<Marker name="a" localPosition="0 1 0"/><Marker name="b" object="@dofs" index="0"/>
        <SpringDamper name="c" markers="@a @b" springForceUserFunction="sqrt(0.105 - t)"/></Node>"#
    ));
    let error = simulation.step(20).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Simulation);
    assert!(
        ["test.scn:4", "/doomed", "t = 0.1", "\"c\""]
            .iter()
            .all(|word| error.to_string().contains(word)),
        "{error}"
    );
    assert_eq!(simulation.steps(), 10);
    assert_near(&simulation.state("/fine/dofs").unwrap().position, &[0.0, -0.05, 0.0], 1e-9);
    simulation.set_dt(0.001).and(simulation.step(4)).unwrap();
    assert_near(
        &simulation.state("/fine/dofs").unwrap().position,
        &[0.0, -5.0 * 0.104 * 0.104, 0.0],
        1e-9,
    );
}

#[test]
fn points_that_nothing_acts_on_are_held_and_loaded_ones_are_named() {
    let points = r#"<BDFOdeSolver/><MechanicalObject name="dofs" position="0 0 0  1 0 0" velocity="1 0 0"/><UniformMass vertexMass="1" indices="0"/>"#;
    let mut simulation = build(points);
    assert!(simulation.warnings()[0].message.contains("no element"));
    simulation.step(3).unwrap();
    assert_eq!(simulation.state("dofs").unwrap().position[3..], [1.0, 0.0, 0.0]);
    let error = build(&format!(r#"{points}<ConstantForceField indices="1" forces="1 0 0"/>"#))
        .step(1)
        .unwrap_err();
    assert!(error.to_string().contains("point 1 of /dofs: the point carries a load"), "{error}");
}

#[test]
fn all_that_is_wrong_is_listed_with_its_line() {
    let missing = refusal("<UniformMas/>\n<Teapot/>\n<UniformMass separateGravity=\"1\"/>");
    assert!(
        ["test.scn:2", "UniformMass", "test.scn:3", "use the_crate as _", "separateGravity"]
            .iter()
            .all(|word| missing.contains(word)),
        "{missing}"
    );
    let wrong = refusal(&format!(
        "{BALL}\n<FixedProjectiveConstraint\nindices=\"7\"/>\n<SpringForceField object1=\"@dofz\"/>"
    ));
    assert!(
        ["test.scn:4", "no point 7", "test.scn:5", "nearest name is dofs"]
            .iter()
            .all(|word| wrong.contains(word)),
        "{wrong}"
    );
    let circle = refusal(r#"<BoxROI name="a" box="@b.box"/><BoxROI name="b" box="@a.box"/>"#);
    assert!(circle.contains("circle"), "{circle}");
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let beam = |name: &str, n: &str, solver: &str| {
        format!(
            r#"<Node name="{name}"><BDFOdeSolver order="2" rayleighStiffness="0.01"/>{solver}
            <RegularGridTopology n="{n}" min="0 0 0" max="0.3 0.1 0.1"/><MechanicalObject/><MeshMatrixMass massDensity="1000"/>
            <BoxROI name="wall" box="-1 -1 -1 0.001 1 1"/><FixedProjectiveConstraint indices="@wall.indices"/>
            <TetrahedronFEMForceField youngModulus="1e5" poissonRatio="0.4"/><MeshSpringForceField stiffness="5" damping="0.1"/></Node>"#
        )
    };
    let body = [
        beam("large", "17 9 9", ""),
        beam("direct", "7 4 4", "<SparseLDLSolver/>"),
        beam("small", "3 2 2", ""),
    ]
    .concat();
    let [one, two, four] = [1, 2, 4].map(|threads| {
        let mut simulation =
            Simulation::with_options(parse(&body), Options::default().forced_threads(threads))
                .unwrap();
        simulation.step(3).unwrap();
        assert_eq!(simulation.has_used_threads(), threads > 1);
        let report = simulation.report().unwrap();
        (report.states, report.energy, report.solvers)
    });
    assert!(one.1.kinetic > 0.0 && one == two && one == four);
}

#[test]
fn a_load_behind_a_mapping_that_is_set_to_drop_it_is_refused_at_any_depth() {
    let scene = |flag: &str, load: &str| {
        format!(
            r#"<EulerImplicitSolver/>{BALL}<Node name="a"><MechanicalObject/><IdentityMapping {flag}="0"/>
            <Node name="b"><MechanicalObject/><IdentityMapping/>{load}</Node></Node>"#
        )
    };
    let (force, mass) =
        (r#"<ConstantForceField forces="1 0 0"/>"#, r#"<UniformMass totalMass="1"/>"#);
    assert!(refusal(&scene("mapForces", force)).contains("mapForces: mech cannot keep /a/b/Const"));
    assert!(refusal(&scene("mapMasses", mass)).contains("mapMasses"));
    build(&scene("mapMasses", force));
}
