//! The element under each implicit integrator, and what a caller may do between steps.

use mech_testkit::check_repeatable;

use super::*;

/// Each with the error that it may have on the swinging bar. As in SOFA, Newmark starts with no acceleration.
const INTEGRATORS: [(&str, f64); 7] = [
    ("<BDFOdeSolver order='2'/>", 0.01),
    ("<BDFOdeSolver order='3'/>", 0.01),
    ("<BDFOdeSolver order='5' relativeTolerance='1e-2'/>", 0.01),
    ("<GeneralizedAlphaSolver/>", 0.01),
    ("<DiscreteGradientSolver/>", 0.01),
    ("<NewmarkImplicitSolver/>", 0.05),
    ("<EulerImplicitSolver/>", 0.1),
];
const NEARLY: &str = "material='Yeoh' parameters='C1=5e4 C2=1e4 C3=0' bulkModulus='2e6'";

/// A rubber bar that swings down from its clamp.
fn bar(integrator: &str, (basis, cells): (Basis, [usize; 3]), material: &str, dt: f64) -> Scene {
    let inside = format!(
        "{integrator}{}<MeshMatrixMass massDensity='1000'/><SolidForceField name='solid' {material}/>
        <FixedProjectiveConstraint indices='@x0.indices'/>
        <Sensor name='stress' object='@solid' output='cauchy_stress' index='1'/>",
        block(basis, cells, [0.1, 0.02, 0.02]),
    );
    scene(&format!("gravity='0 0 -10' dt='{dt}'"), &inside)
}

const SMALL: (Basis, [usize; 3]) = (Basis::Tetrahedron, [3, 1, 1]);

fn with_ledger(scene: Scene) -> Simulation {
    Simulation::with_options(scene, Options::default().energy(true).threads(1)).unwrap()
}

#[test]
fn every_implicit_integrator_gives_the_same_swing_and_accounts_for_its_energy() {
    for material in [RUBBER, NEARLY] {
        let mut reference = with_ledger(bar("<BDFOdeSolver order='2'/>", SMALL, material, 5e-4));
        reference.run_until(0.04).unwrap();
        for (integrator, tolerance) in INTEGRATORS {
            let (mut swing, what) = (
                with_ledger(bar(integrator, SMALL, material, 0.002)),
                [integrator, material].concat(),
            );
            swing.run_until(0.04).unwrap();
            assert_close(positions(&swing)[3].z, positions(&reference)[3].z, tolerance, &what);
            let energy = swing.energy();
            let lost = energy.ledger.unwrap().residual / energy.kinetic;
            assert!(
                lost.abs() < 2.0 * tolerance && swing.warnings().is_empty(),
                "{what}: {lost} {:?}",
                swing.warnings()
            );
        }
    }
}

#[test]
fn every_implicit_integrator_resumes_with_the_same_bits() {
    for integrator in INTEGRATORS.map(|it| it.0).into_iter().chain(["<StaticSolver/>"]) {
        for material in [RUBBER, &format!("{NEARLY} prony='0.4 0.01'")] {
            let outcome = check_repeatable(bar(integrator, SMALL, material, 0.002), 4);
            outcome.unwrap_or_else(|failure| panic!("{integrator} {material}: {failure}"));
        }
    }
}

#[test]
fn the_discrete_gradient_closes_the_ledger_at_large_steps() {
    let fibres = "material='HolzapfelGasserOgden' parameters='mu=3e4 k1=1e5 k2=5 kappa=0' bulkModulus='1e6' fibre='1 0 0'";
    let relaxing = format!("{RUBBER} prony='0.3 0.001 0.3 0.05'");
    for (mesh, material) in [
        (SMALL, RUBBER),
        (SMALL, fibres),
        (SMALL, &relaxing),
        ((Basis::Hexahedron, [3, 1, 1]), NEARLY),
    ] {
        let mut swing = with_ledger(bar("<DiscreteGradientSolver/>", mesh, material, 0.01));
        let start = swing.energy().total();
        swing.step(9).unwrap();
        let (energy, ledger) = (swing.energy(), swing.energy().ledger.unwrap());
        assert!(positions(&swing)[3].z < -0.01, "{material}");
        assert!(ledger.residual.abs() < 1e-10 * start, "{material}: {energy:?}");
        assert_eq!(ledger.dissipated > 1e-4, material == relaxing, "{material}: {energy:?}");
    }
}

/// In a full tank nothing moves, and the pressure is hydrostatic from the first step on.
#[test]
fn the_pressure_of_an_incompressible_body_does_not_swing() {
    for (integrator, _) in INTEGRATORS {
        let inside = format!(
            "{integrator}{}{MIRRORS}<MeshMatrixMass massDensity='1000'/><SolidForceField name='solid' {RUBBER}/>
            <PartialFixedProjectiveConstraint indices='@x1.indices' fixedDirections='1 0 0'/>
            <PartialFixedProjectiveConstraint indices='@y1.indices' fixedDirections='0 1 0'/>
            <Sensor name='stress' object='@solid' output='cauchy_stress' index='0'/>",
            block(Basis::Hexahedron, [2, 2, 2], [0.1; 3]),
        );
        let mut tank = Simulation::new(scene("gravity='0 0 -10' dt='0.01'", &inside)).unwrap();
        for _ in 0..4 {
            tank.step(1).unwrap();
            assert_close(tank.sensor("stress").unwrap()[0], -1000.0, 1e-5, integrator);
        }
    }
}

#[test]
fn the_bits_do_not_depend_on_the_threads() {
    // Both meshes are large enough to be cut into parts that run side by side.
    for mesh in [(Basis::Tetrahedron, [16, 2, 2]), (Basis::Hexahedron, [32, 2, 2])] {
        let scene =
            bar("<BDFOdeSolver order='1'/>", mesh, &format!("{NEARLY} prony='0.4 0.01'"), 0.002);
        let [one, three] = [1, 3].map(|threads| {
            let options = Options::default().energy(true).forced_threads(threads);
            let mut swing = Simulation::with_options(scene.clone(), options).unwrap();
            swing.step(2).unwrap();
            assert_eq!(swing.has_used_threads(), threads > 1);
            let report = swing.report().unwrap();
            (report.states, report.sensors, report.energy)
        });
        assert!(one == three, "{mesh:?}");
    }
}

#[test]
fn a_warm_step_allocates_nothing() {
    for (integrator, _) in INTEGRATORS {
        let mut swing =
            with_ledger(bar(integrator, SMALL, &format!("{RUBBER} prony='0.4 0.01'"), 0.002));
        swing.step(20).unwrap();
        let allocations = allocation_counter::measure(|| swing.step(5).unwrap());
        assert_eq!(allocations.count_total, 0, "{integrator}");
    }
}

#[test]
fn rayleigh_damping_brings_the_bar_to_its_static_sag() {
    let mut still = with_ledger(bar("<StaticSolver/>", SMALL, RUBBER, 1.0));
    still.step(1).unwrap();
    let mut damped = with_ledger(bar(
        "<BDFOdeSolver order='2' rayleighStiffness='0.02' rayleighMass='30'/>",
        SMALL,
        RUBBER,
        0.01,
    ));
    damped.run_until(0.8).unwrap();
    assert_close(positions(&damped)[3].z, positions(&still)[3].z, 1e-4, "sag");
    let ledger = damped.energy().ledger.unwrap();
    assert!(ledger.residual.abs() < 0.1 * ledger.dissipated, "{ledger:?}");
}

#[test]
fn a_change_of_parameters_gives_the_balance_of_a_new_scene() {
    let mut changed = with_ledger(bar("<StaticSolver/>", SMALL, RUBBER, 1.0));
    changed.step(1).unwrap();
    assert!(changed.set("solid.parameters", "mu=-1").is_err());
    changed.set("solid.parameters", "mu=3e5").unwrap();
    changed.set("solid.bulkModulus", 1e6).unwrap();
    let stiffer = "material='NeoHookean' parameters='mu=3e5' bulkModulus='1e6'";
    let mut fresh = with_ledger(bar("<StaticSolver/>", SMALL, stiffer, 1.0));
    [&mut changed, &mut fresh].into_iter().for_each(|it| it.step(1).unwrap());
    assert_close(positions(&changed)[3].z, positions(&fresh)[3].z, 1e-7, "sag");
    changed.set("solid.bulkModulus", f64::INFINITY).unwrap();
    assert_eq!(changed.get("solid.bulkModulus").unwrap(), Some("inf".into()));
}

/// A bar of 0.04 kg with a weight of 0.06 kg mapped into it hangs from a spring by a marker.
#[test]
fn markers_and_mappings_act_on_the_body() {
    let inside = format!(
        "<BDFOdeSolver order='1' rayleighMass='10'/>{}<MeshMatrixMass massDensity='1000'/><SolidForceField {RUBBER}/>
        <Node name='load'><MechanicalObject name='weight' position='0.01 0.01 0.01'/>
            <BarycentricMapping/><UniformMass totalMass='0.06'/></Node>
        <Marker name='top' object='@dofs' index='22'/><Marker name='hook' localPosition='0.01 0.01 0.2'/>
        <SpringDamper name='spring' markers='@hook @top' referenceLength='0.1' stiffness='50'/>
        <Sensor name='pull' object='@spring' output='ForceLocal'/>",
        block(Basis::Hexahedron, [2, 2, 2], [0.02, 0.02, 0.1]),
    );
    let mut hung = Simulation::new(scene("gravity='0 0 -10' dt='0.1'", &inside)).unwrap();
    hung.step(25).unwrap();
    assert_close(hung.sensor("pull").unwrap()[0], 1.0, 1e-6, "the spring");
    let points = positions(&hung);
    let between = points[4].z * 0.8 + points[13].z * 0.2;
    assert_close(hung.state("weight").unwrap().position[2], between, 0.02, "the weight");
}
