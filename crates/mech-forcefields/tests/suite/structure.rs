//! Membranes and beams.

use std::f64::consts::PI;

use mech_core::{Quat, TangentKind, Vec3};
use mech_engine::Simulation;
use mech_testkit::ForceFieldCheck;

use crate::sheet::{FRAMES, Sheet, assert_near, assert_tells, forces, is_inside, object, scene};

const MEMBRANES: [&str; 3] =
    ["TriangleFEMForceField", "TriangularFEMForceField", "TriangularFEMForceFieldOptim"];

#[test]
fn membranes_pass_the_fixture() {
    for name in MEMBRANES {
        for sheet in [Sheet::uneven(3), Sheet::square(1), Sheet::closed()] {
            // The gap between the force and the gradient of the energy shrinks in proportion to the strain.
            for most in [0.02, 1e-4] {
                let check = ForceFieldCheck::new(sheet.scene(&object(name))).invariant();
                check.displacement(most).energy_tolerance(30.0 * most).run().unwrap();
            }
        }
    }
    let in_the_xy_plane = Sheet::uneven(3).scene(&object("TriangleFEMForceField; method=small"));
    ForceFieldCheck::new(in_the_xy_plane).displacement(0.02).energy_tolerance(0.6).run().unwrap();
}

/// A uniform stretch leaves the inner points in balance, and pulls on each side as Hooke's law says.
#[test]
fn membranes_pass_the_patch_test() {
    let (sheet, stretch) = (Sheet::uneven(4), 1.2);
    let (plane_stress, plane_strain) = (900.0 / (1.0 - 0.0625), 900.0 * 0.75 / (1.25 * 0.5));
    let updated = (stretch - 1.0) / (stretch * stretch);
    for (line, angle, tension) in [
        ("TriangleFEMForceField; thickness=0.1", 1.0, 0.1 * plane_stress * updated),
        ("TriangleFEMForceField; planeStrain=1", 2.0, plane_strain * updated),
        ("TriangularFEMForceField; method=small", 0.0, plane_stress * updated),
        ("TriangularFEMForceFieldOptim", 3.0, plane_stress * (stretch - 1.0)),
    ] {
        let field = object(line).set("youngModulus", 900.0).set("poissonRatio", 0.25);
        let turn = Quat::from_scaled_axis(Vec3::new(0.6, 0.0, 0.8) * angle);
        // Stretching along x and y alike turns no edge, and adds Poisson's ratio to the stress.
        let force = forces(sheet.scene(&field), |state| {
            state.position.iter_mut().for_each(|x| *x = turn * *x * stretch);
        });
        let lateral = if line.contains("planeStrain") { 1.0 / 3.0 } else { 0.25 };
        let mut side = Vec3::zeros();
        for (point, force) in sheet.points.iter().zip(force) {
            assert!(!is_inside(point) || force.norm() < 1e-10, "{line}");
            side += turn.inverse() * force * f64::from(point.x == 1.0);
        }
        assert_near(side, [-tension * (1.0 + lateral), 0.0, 0.0]);
    }
}

#[test]
fn a_small_shear_gives_the_shear_modulus() {
    let sheet = Sheet::uneven(3);
    for name in MEMBRANES {
        let field = object(name).set("youngModulus", 2.6e7).set("poissonRatio", 0.3);
        let force = forces(sheet.scene(&field), |it| {
            it.position.iter_mut().for_each(|x| x.x += 1e-7 * x.y)
        });
        let top: Vec3 =
            sheet.points.iter().zip(force).map(|(x, f)| f * f64::from(x.y == 1.0)).sum();
        assert!((top + Vec3::x()).norm() < 1e-5, "{name}: {top:?}");
    }
}

#[test]
fn tension_stiffens_a_membrane_across_its_plane() {
    let scene = Sheet::uneven(2).scene(&object("TriangleFEMForceField"));
    let lifted = |height: f64| {
        move |state: &mut mech_core::State| {
            state.position.iter_mut().for_each(|x| *x *= 1.3);
            state.position[4].z = height;
        }
    };
    let mut simulation = Simulation::new(scene.clone()).unwrap();
    let (system, rest) = simulation.systems().next().unwrap();
    let (mut taut, mut direction, mut change) =
        (rest.clone(), [Vec3::zeros(); 9], [Vec3::zeros(); 9]);
    lifted(0.0)(&mut taut);
    direction[4] = Vec3::z();
    system
        .add_tangent_product(&taut, TangentKind::Exact, [1.0, 0.0], &direction, &mut change)
        .unwrap();
    assert!(change[4].z < -1000.0);
    for (force, change) in forces(scene, lifted(1e-7)).iter().zip(change) {
        assert!((force.z / 1e-7 - change.z).abs() < 1e-3);
    }
}

#[test]
fn newtons_tangent_turns_the_forces_of_a_strained_membrane() {
    let scene = Sheet::closed().scene(&object("TriangleFEMForceField"));
    let mut simulation = Simulation::new(scene.clone()).unwrap();
    let (system, rest) = simulation.systems().next().unwrap();
    let (mut state, mut change, spin) =
        (rest.clone(), [Vec3::zeros(); 4], Vec3::new(1.0, -2.0, 0.5));
    state.position[3] = Vec3::new(0.2, -0.1, 1.3);
    let turn: Vec<_> = state.position.iter().map(|x| spin.cross(x)).collect();
    system.add_tangent_product(&state, TangentKind::Exact, [1.0, 0.0], &turn, &mut change).unwrap();
    for (force, change) in forces(scene, |it| it.copy_from(&state)).iter().zip(change) {
        assert_near(change, spin.cross(force));
    }
}

#[test]
fn beams_pass_the_fixture() {
    let beams =
        scene(&[FRAMES, "Sheet; edges=0 1 1 2", "BeamFEMForceField; radius=0.3; radiusInner=0.1"]);
    ForceFieldCheck::new(beams).invariant().run().unwrap();
    let in_lanes = scene(&[FRAMES, "Sheet; edges=0 1 1 2 2 0 1 0", "BeamFEMForceField"]);
    ForceFieldCheck::new(in_lanes).invariant().run().unwrap();
}

#[test]
fn a_beam_resists_stretching_and_twisting_with_its_section() {
    let frames = "MechanicalObject; template=Rigid3; position=0 0 0 0 0 0 1  2 0 0 0 0 0 1";
    let beam = "BeamFEMForceField; radius=2; radiusInner=1; youngModulus=10; poissonRatio=0.25";
    let force = forces(scene(&[frames, "Sheet; edges=0 1", beam]), |state| {
        state.position[1].x += 0.2;
        state.orientation[1] = Quat::from_scaled_axis(Vec3::x() * 0.5);
    });
    assert_near(force[0], [10.0 * 3.0 * PI * 0.1, 0.0, 0.0]);
    assert_near(force[2], [4.0 * 7.5 * PI * 0.25, 0.0, 0.0]);
}

#[test]
fn faulty_structures_are_refused_and_misleading_ones_warned_of() {
    let line = "MechanicalObject; position=0 0 0  1 0 0  2 0 0  0 1 0";
    for (lines, is_refused, words) in [
        ([line, "Sheet", "TriangleFEMForceField"], true, "no triangles"),
        ([line, "Sheet; triangles=0 1 3 0 1 2", "TriangleFEMForceField"], true, "triangle 1"),
        (
            [line, "Sheet; triangles=0 1 3", "TriangularFEMForceField; thickness=2"],
            false,
            "no effect",
        ),
        ([line, "Sheet; edges=0 1", "BeamFEMForceField"], true, "type Vec3"),
        ([FRAMES, "Sheet; edges=1 1", "BeamFEMForceField"], true, "no length"),
        ([FRAMES, "Sheet; edges=1 0", "BeamFEMForceField"], false, "not along the x axis"),
    ] {
        assert_tells(scene(&lines), is_refused, words);
    }
}
