//! Springs between points, and to the rest shape.

use mech_core::{Node, Quat, State, TangentKind, Vec3};
use mech_engine::Simulation;
use mech_testkit::{ForceFieldCheck, check_force_field};

use crate::sheet::{FRAMES, Sheet, assert_near, assert_tells, forces, object, scene};

const PAIR: &str = "MechanicalObject; name=pair; position=0 0 0  0 2 0";

#[test]
fn springs_between_points_pass_the_fixture() {
    for (sheet, line) in [
        (Sheet::closed(), "SpringForceField; spring=0 1 50 0 0.7  2 1 80 0 0"),
        (Sheet::closed(), "StiffSpringForceField; spring=0 1 50 30 1.2  3 1 80 20 0"),
        (
            Sheet::closed(),
            "SpringForceField; indices1=0 0; indices2=1 2; lengths=0.5 2; elongationOnly=1",
        ),
        (Sheet::uneven(2), "MeshSpringForceField; stiffness=40"),
        (Sheet::square(2), "MeshSpringForceField; stiffness=40; damping=25"),
        (Sheet::square(2), "RegularGridSpringForceField"),
        (Sheet::uneven(2), "TriangularBendingSprings; stiffness=30"),
        (Sheet::square(2), "TriangleBendingSprings"),
        (Sheet::square(2), "QuadularBendingSprings; stiffness=30"),
        (Sheet::square(2), "QuadBendingSprings"),
        (Sheet::uneven(2), "FastTriangularBendingSprings"),
    ] {
        let check = ForceFieldCheck::new(sheet.scene(&object(line))).invariant();
        check.run().unwrap_or_else(|failure| panic!("{line}: {failure}"));
    }
}

#[test]
fn springs_on_frames_and_between_states_pass_the_fixture() {
    let leader = "MechanicalObject; name=leader; template=Rigid3; position=1 1 1 0.5 0 0.2 1";
    for line in [
        "SpringForceField; object1=@0; object2=@1; spring=1 2 50 4 1",
        "RestShapeSpringsForceField; mstate=@0; stiffness=3 4; activeDirections=1 0 1",
        "RestShapeSpringsForceField; mstate=@1; angularStiffness=7",
        "RestShapeSpringsForceField; mstate=@1; activeDirections=1 1 0 0 1 1",
        "RestShapeSpringsForceField; mstate=@1; points=2; external_rest_shape=@2/leader",
    ] {
        let states = [PAIR, FRAMES, leader].into_iter().enumerate();
        let nodes = states.map(|(i, state)| Node::new(i.to_string()).with(object(state)));
        let scene = nodes.fold(scene(&[line]), Node::child);
        check_force_field(scene).unwrap_or_else(|failure| panic!("{line}: {failure}"));
    }
}

#[test]
fn tension_is_stiffness_times_extension_plus_damping_times_rate() {
    let pull =
        |line| forces(scene(&[PAIR, line]), |it| it.velocity[1] = Vec3::new(7.0, 3.0, 0.0))[0];
    assert_near(pull("SpringForceField; spring=0 1 10 2 1.5"), [0.0, 11.0, 0.0]);
    assert_near(pull("SpringForceField; indices1=0; indices2=1"), [0.0, 215.0, 0.0]);
    assert_near(
        pull("SpringForceField; indices1=0 0; indices2=1 1; enabled=0 1; stiffness=9 1"),
        [0.0, 17.0, 0.0],
    );
    assert_near(
        pull("SpringForceField; indices1=0; indices2=1; length=3; elongationOnly=1"),
        [0.0; 3],
    );
}

#[test]
fn a_spring_of_no_length_has_its_exact_stiffness_and_no_customary_one() {
    let lines = ["MechanicalObject; position=1 1 1  1 1 1", "SpringForceField; spring=0 1 10 0 0"];
    let mut simulation = Simulation::new(scene(&lines)).unwrap();
    let (system, state) = simulation.systems().next().unwrap();
    for (kind, stiffness) in [(TangentKind::Exact, 10.0), (TangentKind::Customary, 0.0)] {
        let (direction, mut change) = ([Vec3::zeros(), Vec3::x()], [Vec3::zeros(); 2]);
        system.add_tangent_product(state, kind, [1.0, 0.0], &direction, &mut change).unwrap();
        assert_near(change[0], [stiffness, 0.0, 0.0]);
    }
}

/// Doubling a mesh stretches each spring by its length, so its energy sums the springs' lengths.
#[test]
fn each_mesh_component_joins_its_own_pairs() {
    let diagonal = 0.5f64.sqrt();
    for (line, sum) in [
        ("MeshSpringForceField; stiffness=1", 12.0 * 0.5 + 8.0 * diagonal),
        ("RegularGridSpringForceField; linesStiffness=1; quadsStiffness=3", 6.0 + 24.0 * diagonal),
        ("QuadBendingSprings; stiffness=1", 6.0),
        ("QuadularBendingSprings; stiffness=1", 8.0),
        ("TriangleBendingSprings; stiffness=1", 4.0 * 0.5 + 4.0 * 1.25),
    ] {
        let mut simulation = Simulation::new(Sheet::square(2).scene(&object(line))).unwrap();
        let (system, rest) = simulation.systems().next().unwrap();
        let mut doubled = rest.clone();
        doubled.position.iter_mut().for_each(|x| *x *= 2.0);
        assert!((system.potential_energy(&doubled) - 0.5 * sum).abs() < 1e-12, "{line}");
    }
}

#[test]
fn linear_bending_ignores_strain_in_the_plane_and_resists_a_fold() {
    let field = object("FastTriangularBendingSprings; bendingStiffness=3");
    let shear = |state: &mut State| state.position.iter_mut().for_each(|x| x.x += 0.4 * x.y);
    forces(Sheet::uneven(3).scene(&field), shear)
        .into_iter()
        .for_each(|it| assert_near(it, [0.0; 3]));
    // The two halves of the unit square have k = 16 bendingStiffness / 3, and all weights are a half.
    let force = forces(Sheet::uneven(1).scene(&field), |state| state.position[1].z = 0.1);
    assert_near(force[1], [0.0, 0.0, -0.4]);
}

#[test]
fn a_frame_is_turned_back_in_proportion_to_its_angle() {
    let line = "RestShapeSpringsForceField; points=1; stiffness=2; angularStiffness=3";
    let force = forces(scene(&[FRAMES, line]), |state| {
        state.position[1].z += 0.5;
        state.orientation[1] = Quat::from_scaled_axis(Vec3::y() * 2.5) * state.orientation[1];
    });
    assert_near(force[1], [0.0, 0.0, -1.0]);
    assert_near(force[4], [0.0, -7.5, 0.0]);
}

#[test]
fn faulty_springs_are_refused_and_idle_ones_warned_of() {
    for (line, is_refused, words) in [
        ("SpringForceField; spring=0 7 1 0 1", true, "no point 7"),
        ("SpringForceField; spring=0 0.5 1 0 1", true, "the point 0.5"),
        ("SpringForceField; spring=0 1 1 0 -1", true, "rest length -1"),
        ("SpringForceField; indices1=0 1; indices2=1", true, "2 first points and 1 second"),
        ("SpringForceField; spring=0 1 1 0 1; stiffness=4", false, "no effect"),
        ("MeshSpringForceField; stiffness=1", false, "no springs"),
        ("MeshSpringForceField; stiffness=1; linesStiffness=2", false, "overrides"),
        ("RestShapeSpringsForceField; points=2", true, "no point 2"),
        ("RestShapeSpringsForceField; points=0; external_rest_shape=@pair", true, "2 targets"),
    ] {
        assert_tells(scene(&[PAIR, line]), is_refused, words);
    }
}
