//! A static step ends in a balance that can stand, or says why not.

use std::f64::consts::PI;

use mech::prelude::*;

use crate::engine::{assert_near, build, parse};

fn solve(gravity: &str, body: &str) -> mech::Result<Simulation> {
    let mut scene = parse(&format!("<StaticSolver/>{body}"));
    scene.set("root.gravity", gravity).unwrap();
    let mut simulation = Simulation::new(scene).unwrap();
    simulation.step(1).map(|()| simulation)
}

/// Solves a scene that must draw no warning, and returns its points.
fn points(gravity: &str, body: &str) -> Vec<Vec3> {
    let simulation = solve(gravity, body).unwrap();
    assert!(simulation.warnings().is_empty(), "{:?}", simulation.warnings());
    simulation.state("dofs").unwrap().position.chunks(3).map(Vec3::from_column_slice).collect()
}

fn is_unstable(simulation: &Simulation) -> bool {
    simulation.warnings().iter().any(|warning| warning.message.contains("unstable"))
}

/// `links` springs of 0.1 m and 200 N/m from `hook` along `direction`, with 1 N at each point.
fn chain(hook: Vec3, direction: Vec3, links: usize) -> String {
    let points = (0..=links).map(|i| hook + direction.normalize() * (0.1 * i as f64));
    let positions: String = points.map(|it| format!("{} {} {} ", it.x, it.y, it.z)).collect();
    let springs: String = (0..links).map(|i| format!("{i} {} 200 0 0.1 ", i + 1)).collect();
    format!(
        r#"<MechanicalObject name="dofs" position="{positions}"/><UniformMass vertexMass="0.1"/>
        <SpringForceField spring="{springs}"/><FixedProjectiveConstraint indices="0"/>"#
    )
}

#[test]
fn a_chain_hangs_down_wherever_it_is_released() {
    let directions = [Vec3::x(), Vec3::new(1.0, 1.0, -2.0), Vec3::new(0.01, 1.0, 0.0), -Vec3::y()];
    for (links, direction) in [1, 2, 20].into_iter().flat_map(|n| directions.map(|it| (n, it))) {
        for hook in [Vec3::zeros(), Vec3::new(0.5, 0.5, 0.5), Vec3::new(-30.0, 7.0, 100.0)] {
            let end = points("0 -10 0", &chain(hook, direction, links))[links];
            let length = 0.1 * links as f64 + (links * (links + 1) / 2) as f64 / 200.0;
            assert!(
                (end - hook + Vec3::y() * length).norm() < 1e-8,
                "{links} along {direction:?} from {hook:?}: {end:?}"
            );
        }
    }
}

#[test]
fn a_chain_that_stands_exactly_upright_stays_so_and_warns() {
    let simulation = solve("0 -10 0", &chain(Vec3::zeros(), Vec3::y(), 2)).unwrap();
    assert_near(&simulation.state("dofs").unwrap().position[6..], &[0.0, 0.185, 0.0], 1e-9);
    assert!(is_unstable(&simulation));
}

#[test]
fn a_body_on_one_spring_hangs_below_its_marker_and_may_spin_freely() {
    let body = r#"<MechanicalObject name="dofs" template="Rigid3" position="0.8 0 0  0 0 0 1"/>
        <RigidBodyMass mass="2" inertia="1 1 1"/><Marker name="a"/>
        <Marker name="b" object="@dofs" index="0" localPosition="-0.3 0 0"/>
        <SpringDamper markers="@a @b" referenceLength="0.5" stiffness="100"/>"#;
    let simulation = solve("0 -10 0", body).unwrap();
    assert_near(&simulation.state("dofs").unwrap().position[..3], &[0.0, -1.0, 0.0], 1e-8);
    assert!(simulation.warnings().is_empty(), "{:?}", simulation.warnings());
}

/// A clamped rod of 1 m in 64 beams, with `load` times Euler's at its tip, and `tilt` of that sideways.
fn column(load: f64, tilt: f64) -> String {
    let euler = PI * PI / 4.0 * 1e7 * PI / 4.0 * 0.01_f64.powi(4);
    let frames: String =
        (0..=64).map(|i| format!("{} 0 0 0 0 0 1 ", f64::from(i) / 64.0)).collect();
    let edges: String = (0..64).map(|i| format!("{i} {} ", i + 1)).collect();
    format!(
        r#"<MechanicalObject name="dofs" template="Rigid3" position="{frames}"/><MeshTopology edges="{edges}"/>
        <BeamFEMForceField youngModulus="1e7" poissonRatio="0.3" radius="0.01"/><FixedProjectiveConstraint indices="0"/>
        <ConstantForceField name="load" indices="64" forces="{} {} 0 0 0 0"/>"#,
        -load * euler,
        tilt * load * euler
    )
}

#[test]
fn a_perfect_column_stays_straight_and_warns_only_past_eulers_load() {
    for (load, expected) in [(0.97, false), (1.03, true), (12.0, true)] {
        let simulation = solve("0 0 0", &column(load, 0.0)).unwrap();
        assert_eq!(is_unstable(&simulation), expected, "at {load}");
        assert_near(
            &simulation.state("dofs").unwrap().position[64 * 7..][..3],
            &[1.0, 0.0, 0.0],
            1e-3,
        );
    }
    let scene = format!("<StaticSolver/>{}", column(2.0, 0.0));
    let mut scene = parse(&scene);
    scene.set("root.gravity", "0 0 0").unwrap();
    let mut strict = Simulation::with_options(scene, Options::default().strict(true)).unwrap();
    assert!(strict.step(1).unwrap_err().to_string().contains("unstable"));
}

#[test]
fn an_imperfect_column_buckles_to_the_side_of_its_imperfection_as_the_elastica_does() {
    // At 1.884 times Euler's load the tip has turned by 120 degrees (Timoshenko and Gere, table 2-4).
    for tilt in [1e-3, -1e-3, 1e-4] {
        let simulation = solve("0 0 0", &column(1.884, tilt)).unwrap();
        let tip = &simulation.state("dofs").unwrap().position[64 * 7..][..2];
        assert_near(tip, &[0.123, 0.803_f64.copysign(tilt)], 0.01);
        assert!(simulation.warnings().is_empty(), "{:?}", simulation.warnings());
    }
}

#[test]
fn a_truss_past_its_limit_fails_with_the_share_that_it_carried() {
    // Two bars of 100 N/m from (-1, 0) and (1, 0) to (0, 1) carry at most this much.
    let carried = |y: f64| 200.0 * (2_f64.sqrt() / y.hypot(1.0) - 1.0) * y;
    let most = (0..10_000).map(|i| carried(f64::from(i) * 1e-4)).fold(0.0, f64::max);
    let truss = |load: f64| {
        format!(
            r#"<MechanicalObject name="dofs" template="Vec2" position="-1 0  1 0  0 1"/><FixedProjectiveConstraint indices="0 1"/>
            <SpringForceField spring="0 2 100 0 {0}  1 2 100 0 {0}"/><ConstantForceField indices="2" forces="0 {1}"/>
            <PartialFixedProjectiveConstraint indices="2" fixedDirections="1 0"/>"#,
            2_f64.sqrt(),
            -load
        )
    };
    let below = solve("0 0 0", &truss(0.99 * most)).unwrap().state("dofs").unwrap().position[5];
    assert!((carried(below) - 0.99 * most).abs() < 1e-7 && below > 0.5);
    let message = solve("0 0 0", &truss(1.25 * most)).unwrap_err().to_string();
    assert!(message.contains("limit") && message.contains("80.0% of the load"), "{message}");
}

/// A bar of 1 x 0.2 x 0.2 m in tetrahedra that are not symmetric about its axis.
const BAR: &str = r#"<RegularGridTopology name="grid" n="11 2 2" min="0 0 0" max="1 0.2 0.2"/><MechanicalObject name="dofs"/>
    <TetrahedronSetTopologyContainer name="cells"/><Hexa2TetraTopologicalMapping input="@grid" output="@cells" swapping="true"/>
    <TetrahedronHyperelasticityFEMForceField materialName="StVenantKirchhoff" ParameterSet="5e5 0"/>"#;

#[test]
fn prescribed_motion_is_spread_and_the_state_of_each_step_is_in_balance() {
    let mut simulation = build(&format!(
        r#"<StaticSolver/>{BAR}<Gravity gravity="0 0 0"/><FixedProjectiveConstraint indices="0 11 22 33"/>
        <LinearMovementProjectiveConstraint name="grip" indices="10 21 32 43" keyTimes="0 0.02 1" movements="0 0 0  0.6 0 0  0.6 0 0"/>
        <UniformVelocityDampingForceField dampingCoefficient="100"/><Sensor name="pull" object="@grip" output="reaction"/>"#
    ));
    for stretch in [1.3, 1.6, 1.6] {
        simulation.step(1).unwrap();
        let force = 0.04 * 1e6 * stretch * (stretch * stretch - 1.0) / 2.0;
        assert_near(&simulation.sensor("pull").unwrap(), &[force, 0.0, 0.0], 1e-8 * force);
        assert_near(&simulation.state("dofs").unwrap().position[15..16], &[0.5 * stretch], 1e-10);
    }
}

#[test]
fn a_free_body_under_balanced_loads_keeps_its_place_and_one_under_others_is_refused() {
    let ends = |left: f64, right: f64| {
        format!(
            r#"{BAR}<ConstantForceField indices="0 11 22 33" totalForce="{left} 0 0"/>
            <ConstantForceField indices="10 21 32 43" totalForce="{right} 0 0"/>"#
        )
    };
    let rest = points("0 0 0", &ends(0.0, 0.0));
    for force in [40.0, -40.0] {
        let moved = points("0 0 0", &ends(-force, force));
        let arms = rest.iter().map(|point| point - Vec3::new(0.5, 0.1, 0.1));
        let moves = || moved.iter().zip(&rest).map(|(to, from)| to - from);
        assert!(moves().sum::<Vec3>().norm() < 1e-10);
        assert!(arms.zip(moves()).map(|(arm, it)| arm.cross(&it)).sum::<Vec3>().norm() < 1e-3);
        // Away from the ends the strain is even.
        let length: f64 =
            [0, 11, 22, 33].map(|row| moved[row + 7].x - moved[row + 3].x).iter().sum();
        assert_near(&[length / 1.6 - 1.0], &[force / 4e4], 2e-5);
    }
    let message = solve("0 0 0", &ends(-40.0, 40.1)).unwrap_err().to_string();
    assert!(message.contains("runs away"), "{message}");
}

#[test]
fn a_free_body_under_pressure_shrinks_about_its_centre_in_every_step() {
    let mut simulation =
        solve("0 0 0", &format!(r#"{BAR}<SurfacePressureForceField pressure="-1e5"/>"#)).unwrap();
    // The Cauchy stress is E (s^2 - 1) / (2 s).
    let stretch = -0.1 + 1.01_f64.sqrt();
    for _ in 0..2 {
        let corner = [0.5, 0.1, 0.1].map(|half| half + half * stretch);
        assert_near(&simulation.state("dofs").unwrap().position[43 * 3..], &corner, 1e-8);
        simulation.step(1).unwrap();
    }
    assert!(simulation.warnings().is_empty(), "{:?}", simulation.warnings());
}

#[test]
fn a_flat_membrane_bulges_as_the_cube_root_of_its_pressure() {
    let rise = |pressure: f64| {
        let sheet = format!(
            r#"<RegularGridTopology n="9 9 1" computeTriangleList="false" min="0 0 0" max="1 1 0"/><MechanicalObject name="dofs"/>
            <FixedProjectiveConstraint indices="0-8 72-80 9-63-9 17-71-9"/>
            <TriangleFEMForceField youngModulus="1e6" poissonRatio="0.3"/><SurfacePressureForceField pressure="{pressure}"/>"#
        );
        points("0 0 0", &sheet)[40].z
    };
    // Föppl's square membrane rises by 0.72 a (p a / (E h))^(1/3), where a is half its side.
    assert_near(&[rise(1.0)], &[0.72 * 0.5 * 0.5e-6_f64.cbrt()], 1.5e-4);
    assert_near(&[rise(8.0) / rise(1.0)], &[2.0], 1e-3);
}

#[test]
fn a_body_falls_onto_a_plane_that_it_does_not_touch_at_first() {
    let ball = r#"<MechanicalObject name="dofs" position="3 5 0"/><UniformMass totalMass="2"/>
        <PlaneForceField normal="0 1 0" d="0" stiffness="1000"/>"#;
    assert_near(points("0 -10 0", ball)[0].as_slice(), &[3.0, -0.02, 0.0], 1e-9);
}

#[test]
fn a_static_run_resumes_to_the_bit_and_a_warm_step_allocates_nothing() {
    let scene = format!(
        r#"<StaticSolver/>{BAR}<DiagonalMass massDensity="100"/><FixedProjectiveConstraint indices="0 11 22 33"/>
        <LinearMovementProjectiveConstraint indices="10 21 32 43" keyTimes="0 1" movements="0 0 0  0.6 1 0"/>"#
    );
    let [mut unbroken, mut resumed] = [(); 2].map(|()| build(&scene));
    unbroken.step(4).unwrap();
    resumed.restore(&unbroken.save().unwrap()).unwrap();
    resumed.step(4).unwrap();
    assert_eq!(allocation_counter::measure(|| unbroken.step(4).unwrap()).count_total, 0);
    assert_eq!(unbroken.state("dofs").unwrap(), resumed.state("dofs").unwrap());
}

#[test]
fn a_shallow_truss_does_not_snap_through_however_far_past_its_limit() {
    // Bars of 1000 N/m that rise by h over a half span of 1 carry 2000 h^3 / (3 sqrt 3).
    let length = 0.01_f64.hypot(1.0);
    for times in [1.25, 2.0, 5.0, 10.0, 16.0, 25.0, 50.0] {
        let truss = format!(
            r#"<MechanicalObject template="Vec2" position="-1 0  1 0  0 0.01"/><FixedProjectiveConstraint indices="0 1"/>
            <SpringForceField spring="0 2 1000 0 {length}  1 2 1000 0 {length}"/><ConstantForceField indices="2" forces="0 {}"/>"#,
            -times * 2e-3 / 27_f64.sqrt()
        );
        let message = solve("0 0 0", &truss).unwrap_err().to_string();
        assert!(message.contains(&format!("{:.1}% of the load", 100.0 / times)), "{message}");
    }
}

#[test]
fn a_block_that_is_crushed_fails_at_its_limit_and_does_not_turn_inside_out() {
    // Saint Venant and Kirchhoff's material carries at most E / (3 sqrt 3) in compression.
    let block = r#"<RegularGridTopology name="grid" n="5 2 2" min="0 0 0" max="1 1 1"/><MechanicalObject/>
        <TetrahedronSetTopologyContainer name="cells"/><Hexa2TetraTopologicalMapping input="@grid" output="@cells" swapping="true"/>
        <TetrahedronHyperelasticityFEMForceField materialName="StVenantKirchhoff" ParameterSet="5e5 0"/>
        <PartialFixedProjectiveConstraint indices="0 5 10 15" fixedDirections="1 0 0"/>
        <PartialFixedProjectiveConstraint indices="0 1 2 3 4 10 11 12 13 14" fixedDirections="0 1 0"/>
        <PartialFixedProjectiveConstraint indices="0 1 2 3 4 5 6 7 8 9" fixedDirections="0 0 1"/>
        <TractionForceField indices="4 9 14 19" traction="-1.5e6 0 0"/>"#;
    let message = solve("0 0 0", block).unwrap_err().to_string();
    assert!(message.contains("12.8% of the load"), "{message}");
}

#[test]
fn a_grip_on_rollers_draws_no_warning_about_velocities() {
    let spring = r#"<MechanicalObject name="dofs" position="0 0 0  1 0 0"/><SpringForceField spring="0 1 100 0 1"/>
        <FixedProjectiveConstraint indices="0"/>
        <PartialLinearMovementProjectiveConstraint indices="1" movedDirections="1 0 0" keyTimes="0 0.02" movements="0 0 0  0.4 0 0"/>"#;
    assert_near(points("0 0 0", spring)[1].as_slice(), &[1.2, 0.0, 0.0], 1e-10);
}

#[test]
fn neither_mass_nor_a_first_velocity_enters_a_balance() {
    let spring = r#"<MechanicalObject name="dofs" position="0 0 0  1 0 0  2 0 0" velocity="0 0 0  5 0 0  0 0 0"/>
        <UniformMass vertexMass="1"/><SpringForceField spring="0 1 100 10 1  1 2 100 10 1"/><FixedProjectiveConstraint indices="0"/>
        <LinearMovementProjectiveConstraint name="grip" indices="2" keyTimes="0 0.02" movements="0 0 0  0.4 0 0"/>
        <Sensor name="pull" object="@grip" output="reaction"/>"#;
    let mut simulation = solve("0 0 0", spring).unwrap();
    assert_near(&simulation.state("dofs").unwrap().position[3..4], &[1.1], 1e-10);
    assert_near(&simulation.sensor("pull").unwrap(), &[10.0, 0.0, 0.0], 1e-8);
}

#[test]
fn a_grip_that_turns_by_more_than_half_a_turn_twists_the_long_way() {
    let frames: String = (0..=10).map(|i| format!("{} 0 0 0 0 0 1 ", 0.1 * f64::from(i))).collect();
    let edges: String = (0..10).map(|i| format!("{i} {} ", i + 1)).collect();
    let beam = format!(
        r#"<MechanicalObject name="dofs" template="Rigid3" position="{frames}"/><MeshTopology edges="{edges}"/>
        <BeamFEMForceField radius="0.005" youngModulus="2e11" poissonRatio="0.3"/><FixedProjectiveConstraint indices="0"/>
        <LinearMovementProjectiveConstraint indices="10" keyTimes="0 0.01 1" movements="0 0 0 0 0 0  0 0 0 4 0 0  0 0 0 4 0 0"/>"#
    );
    let middle = solve("0 0 0", &beam).unwrap().state("dofs").unwrap().position[38..42].to_vec();
    assert_near(&middle, &[1_f64.sin(), 0.0, 0.0, 1_f64.cos()], 1e-6);
}

#[test]
fn free_bars_of_every_element_stretch_and_bend_with_no_warning() {
    let hyperelastic = r#"TetrahedronHyperelasticityFEMForceField materialName="StVenantKirchhoff" ParameterSet="5e5 0""#;
    let linear = |method| {
        format!(r#"TetrahedronFEMForceField method="{method}" youngModulus="1e6" poissonRatio="0""#)
    };
    for element in [linear("small"), linear("large"), linear("polar"), hyperelastic.into()] {
        let bar = BAR.replace(hyperelastic, &element);
        let pulled = format!(
            r#"{bar}<TractionForceField indices="0 11 22 33" traction="-1e3 0 0"/>
            <TractionForceField indices="10 21 32 43" traction="1e3 0 0"/>"#
        );
        assert_near(&[points("0 0 0", &pulled)[10].x], &[1.0005], 1e-5);
        let bent = format!(
            r#"{bar}<ConstantForceField indices="0 22 21 43" totalForce="20 0 0"/>
            <ConstantForceField indices="11 33 10 32" totalForce="-20 0 0"/>"#
        );
        let bent = points("0 0 0", &bent);
        assert!(bent[5].y > 0.0 && bent[0].y < 0.0 && bent[10].y < 0.0, "{element}");
    }
}
