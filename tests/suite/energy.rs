//! The energy ledger under each kind of integrator.

use mech::prelude::*;
use mech::results::Ledger;

use crate::connectors::{BODIES, PRECISE, distance, ledgered, particle, scene};

/// A swinging point on a spring, a damper with an offset, and an actuator.
const DRIVEN: &str = r#"
    <SpringDamper markers="@ground @point" referenceLength=".9" stiffness="40" damping="2" force="-3" velocityOffset=".3"/>"#;

fn ledger_at(time: f64, dt: f64, parts: &str) -> Ledger {
    let mut simulation = ledgered(scene(dt, parts));
    simulation.run_until(time).unwrap();
    simulation.energy().ledger.unwrap()
}

#[test]
fn the_residual_falls_with_the_order_of_the_integrator() {
    let solvers = [
        ("EulerImplicitSolver", 1),
        ("EulerExplicitSolver", 1),
        ("NewmarkImplicitSolver", 2),
        (r#"GeneralizedAlphaSolver spectralRadius=".5""#, 2),
        (r#"BDFOdeSolver order="2" rayleighMass=".5""#, 2),
        (r#"BDFOdeSolver order="3""#, 3),
        ("RungeKutta4Solver", 4),
        (r#"BDFOdeSolver order="5" rayleighMass=".5" rayleighStiffness=".01""#, 5),
        (r#"BDFOdeSolver order="6""#, 6),
    ];
    for (solver, order) in solvers {
        let [coarse, fine] = [0.008, 0.004]
            .map(|dt| ledger_at(1.0, dt, &format!("<{solver}/>{}{DRIVEN}", particle("1 .5 0"))));
        assert!(fine.dissipated > 0.3 && fine.supplied.abs() > 0.01, "{solver}: {fine:?}");
        let observed = (coarse.residual / fine.residual).abs().log2();
        assert!(
            observed > f64::from(order) - 0.4 || fine.residual.abs() < 1e-13,
            "{solver}: {observed} {fine:?}"
        );
    }
}

#[test]
fn under_error_control_the_residual_follows_the_tolerance() {
    let connectors = r#"<SpringDamper markers="@arm @otherArm" referenceLength=".5" stiffness="120" damping="40"/>
                        <SpringDamper markers="@ground @arm" springForceUserFunction="9*sin(7*t) + 20*deltaL"/>"#;
    let ledger = ledger_at(1.0, 0.05, &format!("{PRECISE}{BODIES}{connectors}"));
    assert!(
        ledger.dissipated > 1.0 && ledger.supplied.abs() > 1.0 && ledger.residual.abs() < 1e-6,
        "{ledger:?}"
    );
}

#[test]
fn the_discrete_gradient_balances_to_rounding_at_a_large_step() {
    let parts = particle("1 .5 .2")
        + DRIVEN
        + r#"<DiscreteGradientSolver rayleighMass=".2"/><Gravity gravity="0 -9.81 0"/>
        <Node name="shaker">
            <MechanicalObject name="dofs" position="1 1 0"/><UniformMass totalMass="3"/>
            <VelocitySource direction="1 2 0" signal="cos(11*t)"/><Marker name="top" object="@dofs"/>
        </Node>
        <SaturatingSpring markers="@point @shaker/top" referenceLength="1" K0="90" Ksat="2" xsat=".3"/>
        <Felt markers="@shaker/top @point" referenceLength="1" L=".1"/>
        <CubicSpring markers="@ground @shaker/top" xref="1"/>
        <ForceSource markers="@ground @point" signal="5*sin(3*t)"/>"#;
    let ledger = ledger_at(5.0, 0.05, &parts);
    assert!(
        ledger.dissipated > 5.0 && ledger.supplied > 0.5 && ledger.residual.abs() < 1e-12,
        "{ledger:?}"
    );
}

#[test]
fn a_stiff_damper_takes_no_more_than_the_energy_that_there_was() {
    for order in [1, 2, 5] {
        let damper = r#"<SpringDamper markers="@ground @point" damping="1000"/>"#;
        let ledger = ledger_at(
            2.0,
            0.1,
            &format!(r#"<BDFOdeSolver order="{order}"/>{}{damper}"#, particle("1 0 0")),
        );
        assert!(
            (0.0..=0.5).contains(&ledger.dissipated) && ledger.residual <= 0.0,
            "{order}: {ledger:?}"
        );
    }
}

#[test]
fn a_static_load_supplies_force_times_distance() {
    let spring = r#"<StaticSolver/><SpringDamper markers="@ground @point" stiffness="100" damping="5" force="-150"/>"#;
    let ledger = ledger_at(0.1, 0.1, &(particle("0 0 0") + spring));
    assert!((ledger.supplied - 75.0).abs() < 1e-6 && ledger.dissipated == 0.0, "{ledger:?}");
}

#[test]
fn forces_between_stacks_are_counted() {
    let body = |solver: &str, inside: &str| {
        format!(r#"<Node name="body">{solver}{}{inside}</Node>"#, particle("1 0 0"))
    };
    let table = r#"<Node name="table"><MechanicalObject name="dofs"/><VelocitySource signal="sin(5*t)"/>
                   <Marker name="top" object="@dofs"/></Node>"#;
    let mount = r#"<SpringDamper markers="@/table/top @/body/point" referenceLength="1" stiffness="40" damping="2"/>"#;
    let solver = r#"<BDFOdeSolver order="2"/>"#;
    let exact = ledger_at(1.0, 0.01, &format!("{PRECISE}{table}{}", body("", mount)));
    for parts in
        [format!("{table}{}", body(solver, mount)), format!("{table}{}{mount}", body(solver, ""))]
    {
        let ledger = ledger_at(1.0, 1e-4, &parts);
        let errors = [
            ledger.dissipated - exact.dissipated,
            ledger.supplied - exact.supplied,
            ledger.residual,
        ];
        assert!(
            exact.supplied > 0.3 && errors.iter().all(|error| error.abs() < 0.01),
            "{ledger:?} {exact:?}"
        );
    }
}

#[test]
fn a_resumed_ledger_has_the_bits_of_an_unbroken_one() {
    let start = || {
        ledgered(scene(
            0.01,
            &format!(r#"<BDFOdeSolver order="4"/>{}{DRIVEN}"#, particle("1 .5 0")),
        ))
    };
    let (mut unbroken, mut resumed): (Simulation, Simulation) = (start(), start());
    unbroken.step(5).unwrap();
    resumed.restore(&unbroken.save().unwrap()).unwrap();
    unbroken.step(20).unwrap();
    resumed.step(20).unwrap();
    assert_eq!(resumed.energy(), unbroken.energy());
}

/// A finite-element field has no discrete force of its own, so the engine makes one from its energy.
#[test]
fn the_discrete_gradient_balances_a_soft_body_on_connectors() {
    let mut scene = mech::scene::read("examples/scenes/hung_soft_body.scn", &[]).unwrap();
    scene.root.children[0] = mech::core::Child::Object(DiscreteGradientSolver::default().into());
    let mut simulation = ledgered(scene);
    simulation.step(30).unwrap();
    let ledger = simulation.energy().ledger.unwrap();
    assert!(ledger.dissipated > 0.1 && ledger.residual.abs() < 1e-10, "{ledger:?}");
}

#[test]
fn a_keyframed_point_supplies_what_its_spring_and_damper_take() {
    for solver in ["EulerImplicitSolver", "GeneralizedAlphaSolver", r#"BDFOdeSolver order="3""#] {
        let parts = particle("0 0 0")
            + &format!(
                r#"<{solver}/><SpringDamper markers="@ground @point" referenceLength="1" stiffness="8" damping="3"/>"#
            )
            + r#"<LinearMovementProjectiveConstraint indices="0" keyTimes="0 2" movements="0 0 0  4 0 0"/>"#;
        let mut simulation = ledgered(scene(0.01, &parts));
        simulation.run_until(1.0).unwrap();
        // It has 2 m/s from the start. Under Euler its position lags by a step, as in SOFA.
        let q = simulation.state("dofs").unwrap().position[0] - 1.0;
        let Ledger { dissipated, supplied, .. } = simulation.energy().ledger.unwrap();
        assert!(q > 1.9 && (dissipated - 6.0 * q).abs() < 1e-9, "{solver}: {dissipated}");
        assert!((supplied - dissipated - 4.0 * q * q).abs() < 1e-9, "{solver}: {supplied}");
    }
}

#[test]
fn the_discrete_gradient_is_of_second_order_on_frames_too() {
    let connector = r#"<SpringDamper markers="@arm @otherArm" referenceLength=".5" stiffness="120" damping="4"/>"#;
    let end = |solver: &str, dt: f64| {
        let mut simulation = ledgered(scene(dt, &format!("{solver}{BODIES}{connector}")));
        simulation.run_until(0.5).unwrap();
        simulation.state("/frames/dofs").unwrap().velocity
    };
    let exact = end(PRECISE, 0.1);
    let [coarse, fine] =
        [0.004, 0.002].map(|dt| distance(&end("<DiscreteGradientSolver/>", dt), &exact));
    assert!(fine < 1e-2 && coarse > 3.5 * fine, "{coarse} {fine}");
}
