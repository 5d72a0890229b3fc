//! Given forces, obstacles, drag and pressure.

use mech_core::Vec3;
use mech_testkit::check_force_field;

use crate::sheet::{FRAMES, Sheet, assert_near, assert_tells, forces, object, scene};

#[test]
fn loads_on_points_pass_the_fixture() {
    for line in [
        "ConstantForceField; totalForce=1 2 3",
        "LinearForceField; points=1; times=0 1; forces=1 0 0  0 2 0",
        "UniformVelocityDampingForceField",
        "DiagonalVelocityDampingForceField; dampingCoefficient=1 2 3  4 5 6",
        "PlaneForceField; normal=0.3 1 0.4; d=0.7; damping=200",
        "PlaneForceField; normal=0.3 1 0.4; d=0.7; damping=200; maxForce=300",
        "PlaneForceField; d=0.5; damping=0; bilateral=1",
        "SphereForceField; center=0.4 0 0.1; radius=0.8; damping=200",
        "SphereForceField; center=0.4 0 0.1; radius=0.8; damping=0; bilateral=1",
        "TrianglePressureForceField; triangleList=0 3; pressure=1 2 3",
        "TrianglePressureForceField; triangleList=0 3; useConstantForce=0; cauchyStress=1 2 3 2 4 5 3 5 6",
        "SurfacePressureForceField; pressure=5",
        "SurfacePressureForceField; pressure=5; triangleIndices=1 3; useTangentStiffness=0",
        "SurfacePressureForceField; pressure=5; mainDirection=1 2 -0.7",
        "SurfacePressureForceField; pressure=-5; pulseMode=1; min=-1 -1 -1; max=2 2 0.5",
    ] {
        let scene = Sheet::closed().scene(&object(line));
        check_force_field(scene).unwrap_or_else(|failure| panic!("{line}: {failure}"));
    }
    check_force_field(Sheet::square(2).scene(&object("SurfacePressureForceField; pressure=5")))
        .unwrap();
}

#[test]
fn loads_on_frames_pass_the_fixture() {
    for line in [
        "ConstantForceField; forces=1 2 3 4 5 6",
        "UniformVelocityDampingForceField; implicit=1",
        "DiagonalVelocityDampingForceField; dampingCoefficient=1 2 3 4 5 6",
        "PlaneForceField; d=2",
    ] {
        check_force_field(scene(&[FRAMES, line]))
            .unwrap_or_else(|failure| panic!("{line}: {failure}"));
    }
}

#[test]
fn a_total_force_is_shared_among_frames_counted_from_the_end() {
    let line = "ConstantForceField; indices=0 1; indexFromEnd=1; totalForce=2 0 0 0 0 6";
    let force = forces(scene(&[FRAMES, line]), |_| ());
    let [none, push, turn] = [Vec3::zeros(), Vec3::x(), 3.0 * Vec3::z()];
    assert_eq!(force, [none, push, push, none, turn, turn]);
}

#[test]
fn a_keyframed_force_starts_at_its_first_time_and_keeps_its_last_value() {
    let lines = [
        "MechanicalObject; template=Vec1",
        "LinearForceField; points=0; times=1 3; forces=2 6; force=10",
    ];
    for (time, expected) in [(0.9, 0.0), (1.0, 20.0), (2.5, 50.0), (3.0, 6.0), (9.0, 6.0)] {
        assert_near(forces(scene(&lines), |state| state.time = time)[0], [expected, 0.0, 0.0]);
    }
}

#[test]
fn obstacles_push_in_proportion_to_depth() {
    let state = "MechanicalObject; position=0 -0.5 0; velocity=2 0 0";
    for (line, expected) in [
        ("PlaneForceField", [-5.0, 250.0, 0.0]),
        ("PlaneForceField; normal=0 2 0; damping=0", [0.0, 1000.0, 0.0]),
        ("PlaneForceField; maxForce=9; damping=0", [0.0, 9.0, 0.0]),
        ("PlaneForceField; d=-1", [0.0; 3]),
        ("PlaneForceField; localRange=1 4", [0.0; 3]),
        ("SphereForceField; radius=2", [-15.0, -750.0, 0.0]),
        ("SphereForceField; center=0 -0.5 0; damping=0", [0.0; 3]),
    ] {
        assert_near(forces(scene(&[state, line]), |_| ())[0], expected);
    }
}

/// Moving a corner of the tetrahedron outwards sweeps 1/6 of volume for each unit of length.
#[test]
fn pressure_does_work_on_the_volume_and_a_trapped_gas_follows_boyle() {
    for (mode, expected) in [("0", 2.0), ("1", 0.5)] {
        let field =
            object("SurfacePressureForceField; pressure=12").set("volumeConservationMode", mode);
        let force = forces(Sheet::closed().scene(&field), |state| state.position[3].z = 4.0);
        assert_near(force[3], [0.0, 0.0, expected]);
        assert_near(force.iter().sum(), [0.0; 3]);
    }
}

#[test]
fn pressures_sum_to_the_loaded_area() {
    for (sheet, line, expected) in [
        (
            Sheet::square(2),
            "SurfacePressureForceField; pressure=8; min=0 0 0; max=0.6 2 0",
            [0.0, 0.0, 4.0],
        ),
        (Sheet::square(2), "SurfacePressureForceField; pressure=8; quadIndices=3", [0.0, 0.0, 2.0]),
        (
            Sheet::uneven(3),
            "SurfacePressureForceField; pressure=8; mainDirection=1 0 -0.5",
            [0.0, 0.0, 4.0],
        ),
        (
            Sheet::uneven(1),
            "TrianglePressureForceField; pressure=2 4 0; triangleList=1",
            [1.0, 2.0, 0.0],
        ),
    ] {
        assert_near(forces(sheet.scene(&object(line)), |_| ()).iter().sum(), expected);
    }
}

#[test]
fn faulty_loads_are_refused_and_misleading_ones_warned_of() {
    for (line, is_refused, words) in [
        ("ConstantForceField; forces=1 0 0  2 0 0", true, "2 forces for 4 points"),
        ("ConstantForceField; forces=1 0", true, "groups of 3"),
        ("ConstantForceField", false, "no force"),
        ("LinearForceField; points=0; times=1 0; forces=1 0 0  1 0 0", true, "rising"),
        ("UniformVelocityDampingForceField; dampingCoefficient=-1", false, "damping is negative"),
        ("MeshSpringForceField; stiffness=-1", false, "stiffness is negative"),
        ("TriangleFEMForceField; planeStrain=1; poissonRatio=0.49", false, "lock"),
        ("PlaneForceField; normal=0 0 0", true, "zero"),
        ("PlaneForceField; normal=0 1 1", false, "1.414"),
        ("SphereForceField; bilateral=1", false, "feeds energy"),
        ("SurfacePressureForceField; triangleIndices=4", true, "no cell 4"),
        (
            "SurfacePressureForceField; triangleIndices=0; volumeConservationMode=1",
            true,
            "no volume",
        ),
    ] {
        assert_tells(Sheet::closed().scene(&object(line)), is_refused, words);
    }
}
