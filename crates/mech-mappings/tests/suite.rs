//! Each mapping against closed forms, and its derivatives against finite differences.

use mech_core::{Component, MechanicalObject, Node, Object, Template, Vec3};
use mech_engine::Simulation;
use mech_mappings::{BarycentricMapping, IdentityMapping, RigidMapping, SubsetMapping};
use mech_mesh::TetrahedronSetTopologyContainer;
use mech_mesh::{Hexa2TetraTopologicalMapping, MeshTopology, OglModel, RegularGridTopology};

const FRAMES: &str = "0 0 0 0 0 0 1  1 2 3 0 0 0.6 0.8";
const POINTS: &str = "0.1 0.2 0.3  0.9 0.5 0.7  1.3 -0.2 0.4";

fn state(template: Template, position: &str) -> Object {
    MechanicalObject::default().template(template).set("position", position)
}

/// `root` with the state `in`, and below it `out`, which follows.
fn scene(root: Node, input: Object, output: Object, mapping: impl Into<Object>) -> Node {
    root.with(input.named("in")).child(Node::new("child").with(output.named("out")).with(mapping))
}

fn root() -> Node {
    Node::new("root")
}

fn numbers(simulation: &mut Simulation, key: &str) -> Vec<f64> {
    simulation.get(key).unwrap().unwrap().numbers().unwrap().into_owned()
}

/// Checks the derivatives of the mapping, and where it puts the output.
fn check(scene: Node, expected: &str) {
    let found = numbers(&mut Simulation::new(scene.clone()).unwrap(), "out.position");
    let expected: Vec<f64> =
        expected.split_whitespace().map(|word| word.parse().unwrap()).collect();
    assert!(
        found.len() == expected.len()
            && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12),
        "{found:?}"
    );
    mech_testkit::check_mapping(scene, "/child/out").unwrap();
}

#[test]
fn identity_copies_what_the_output_has_room_for() {
    let cases = [
        (Template::Vec3, POINTS, Template::Vec3, POINTS),
        (Template::Vec3, POINTS, Template::Vec2, "0.1 0.2 0.9 0.5 1.3 -0.2"),
        (Template::Rigid3, FRAMES, Template::Vec3, "0 0 0 1 2 3"),
        (Template::Rigid3, FRAMES, Template::Rigid3, FRAMES),
    ];
    for (from, position, to, expected) in cases {
        check(
            scene(root(), state(from, position), state(to, ""), IdentityMapping::default()),
            expected,
        );
    }
}

#[test]
fn a_subset_is_listed_or_a_run_or_found_by_place() {
    let expected = "0.9 0.5 0.7  1.3 -0.2 0.4";
    let subset = SubsetMapping::default;
    for (mapping, start) in
        [(subset().indices([1, 2]), ""), (subset().first(1), ""), (subset(), expected)]
    {
        check(
            scene(root(), state(Template::Vec3, POINTS), state(Template::Vec3, start), mapping),
            expected,
        );
    }
    let lost =
        scene(root(), state(Template::Vec3, POINTS), state(Template::Vec3, "5 5 5"), subset());
    assert!(Simulation::new(lost).err().unwrap().to_string().contains("output point 0"));
}

#[test]
fn points_and_frames_ride_on_their_frames() {
    let ride = |to, start, mapping| {
        scene(root(), state(Template::Rigid3, FRAMES), state(to, start), mapping)
    };
    let rigid = RigidMapping::default;
    check(
        ride(Template::Vec3, "1 0 0  1 0 0", rigid().rigid_index_per_point([1, 0])),
        "1.28 2.96 3  1 0 0",
    );
    check(
        ride(Template::Vec3, POINTS, rigid().index_from_end(true).global_to_local_coords(true)),
        POINTS,
    );
    check(ride(Template::Rigid3, "1 0 0 1 0 0 0", rigid().index(1)), "1.28 2.96 3  0.8 0.6 0 0");
    check(ride(Template::Rigid3, FRAMES, rigid().index(1).global_to_local_coords(true)), FRAMES);
}

fn grid(n: [usize; 3]) -> Object {
    RegularGridTopology::default().n(n).named("grid")
}

/// A node for each kind of cell and each way of searching, with the dimension that its mesh fills.
fn meshes() -> Vec<(Node, usize)> {
    let plain = |n, list: &str| {
        let topology = MeshTopology::default().set("position", "@/source/grid.position");
        root()
            .with(topology.set(list, format!("@/source/grid.{list}")))
            .child(Node::new("source").with(grid(n)))
    };
    let split = root()
        .with(TetrahedronSetTopologyContainer::default())
        .with(Hexa2TetraTopologicalMapping::default().input("/source/grid"))
        .child(Node::new("source").with(grid([3, 2, 2])));
    vec![
        (root().with(grid([3, 2, 2])), 3),
        (split, 3),
        (plain([3, 2, 2], "hexahedra"), 3),
        (plain([3, 3, 1], "triangles"), 2),
        (plain([3, 3, 1], "quads"), 2),
        (plain([4, 1, 1], "edges"), 1),
    ]
}

#[test]
fn embedded_points_keep_their_place_or_their_projection() {
    let expected = ["0.1 0.5 0  0.9 0.5 0  1.3 0.5 0", "0.1 0.2 0  0.9 0.5 0  1.3 -0.2 0", POINTS];
    for (root, dimension) in meshes() {
        let input = MechanicalObject::default().into();
        check(
            scene(root, input, state(Template::Vec3, POINTS), BarycentricMapping::default()),
            expected[dimension - 1],
        );
    }
}

#[test]
fn an_embedded_point_follows_its_own_cell() {
    for (root, _) in meshes() {
        let (input, output) =
            (MechanicalObject::default().into(), state(Template::Vec3, "0.2 0.4 0  0.8 0.6 0"));
        let mut simulation =
            Simulation::new(scene(root, input, output, BarycentricMapping::default())).unwrap();
        // A kink at x = 1/2 or 2/3 is on a border of cells, so the cells on each side reproduce it.
        let mut position = numbers(&mut simulation, "in.position");
        let kink = if position.len() == 12 { 2.0 / 3.0 } else { 0.5 };
        position.chunks_mut(3).for_each(|point| point[2] += (point[0] - kink).abs());
        simulation.set("in.position", position).unwrap();
        let found = numbers(&mut simulation, "out.position");
        assert!(
            (found[2] - (kink - 0.2)).abs() + (found[5] - (0.8 - kink)).abs() < 1e-12,
            "{found:?}"
        );
    }
}

#[test]
fn what_would_stop_a_state_only_warns_for_a_surface() {
    let embed = |output| {
        Simulation::new(scene(
            root(),
            state(Template::Vec3, POINTS),
            output,
            BarycentricMapping::default(),
        ))
    };
    assert!(embed(state(Template::Vec3, POINTS)).err().unwrap().to_string().contains("no cells"));
    let shown = embed(OglModel::default().position([Vec3::x()]).into()).unwrap();
    assert!(shown.warnings().iter().any(|warning| warning.message.contains("will not move")));
}
