//! Each mapping against closed forms, and its derivatives against finite differences.

use mech_core::{Component, MechanicalObject, Node, Object, Quat, Template, Vec3};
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

const CUBE: [[f64; 3]; 8] = [
    [0.0, 0.0, 0.0],
    [1.0, 0.0, 0.0],
    [1.0, 1.0, 0.0],
    [0.0, 1.0, 0.0],
    [0.0, 0.0, 1.0],
    [1.0, 0.0, 1.0],
    [1.0, 1.0, 1.0],
    [0.0, 1.0, 1.0],
];

fn listed(points: impl IntoIterator<Item = Vec3>) -> String {
    points.into_iter().map(|it| format!("{} {} {} ", it.x, it.y, it.z)).collect()
}

/// The test kit asks for an exact balance of energy only of scenes of points, and sees only
/// independent frames. So a scene with a mapped frame gets an independent one too.
fn check_derivatives(scene: &Node, output: &Object) {
    let frame = output.attribute("template").is_some_and(|it| it.value.to_string() == "Rigid3");
    let aside = if frame { root().with(state(Template::Rigid3, "")) } else { root() };
    mech_testkit::check_mapping(scene.clone().child(aside), "/child/out").unwrap();
}

/// Embeds `output` in a mesh on the points `from`, then moves those `to`, and reads the output.
fn carry(mesh: &Object, [from, to]: [&[Vec3]; 2], output: Object) -> Vec<f64> {
    let input = state(Template::Vec3, &listed(from.iter().copied()));
    let scene =
        scene(root().with(mesh.clone()), input, output.clone(), BarycentricMapping::default());
    check_derivatives(&scene, &output);
    let mut simulation = Simulation::new(scene).unwrap();
    simulation.set("in.position", listed(to.iter().copied())).unwrap();
    numbers(&mut simulation, "out.position")
}

/// The cell is the image under `before` of one with the points `own`. A point in it must keep its own
/// coordinates as the cell becomes the image under `after`, and one outside must at least keep its place.
fn assert_keeps_coordinates(mesh: &Object, own: &[Vec3], [before, after]: [fn(Vec3) -> Vec3; 2]) {
    let depth = own.iter().map(|it| it.z).fold(0.0, f64::max);
    let inside = [[0.1, 0.2, 0.3 * depth], [0.7, 0.25, 0.0], [1.0, 0.0, 0.0]].map(Vec3::from);
    let outside = [[9.0, 4.0, 7.0 * depth], [-5.0, 0.5, 3.0 * depth]].map(Vec3::from);
    let [from, to] = [before, after].map(|map| own.iter().copied().map(map).collect::<Vec<_>>());
    for (to, start, end) in
        [(&to, &inside.map(before)[..], &inside.map(after)[..]), (&from, &outside, &outside)]
    {
        let found = carry(mesh, [&from, to], state(Template::Vec3, &listed(start.iter().copied())));
        for (found, expected) in found.chunks(3).map(Vec3::from_column_slice).zip(end) {
            assert!((found - expected).norm() < 1e-10, "{found:?}, not {expected:?}");
        }
    }
}

#[test]
fn a_point_keeps_its_coordinates_in_a_tapered_cell() {
    let tapered =
        |u: Vec3| Vec3::new(u.x * (1.5 - 0.5 * u.y - 0.3 * u.z), u.y + 0.2 * u.x * u.y, u.z);
    let twisted = |u: Vec3| u + Vec3::new(u.y * u.z, u.x * u.y * u.z, u.x * u.y);
    let own = CUBE.map(Vec3::from);
    let brick = MeshTopology::default().hexahedra([[0, 1, 2, 3, 4, 5, 6, 7]]);
    assert_keeps_coordinates(&brick.into(), &own, [tapered, twisted]);
    let quad = MeshTopology::default().quads([[0, 1, 2, 3]]);
    assert_keeps_coordinates(&quad.into(), &own[..4], [tapered, twisted]);
}

/// Adds a point in the middle of each group of `N - 1` points that passes `is_wanted`, and lists them.
fn middles<const N: usize>(
    points: &mut Vec<Vec3>,
    corners: u32,
    is_wanted: impl Fn(Vec3) -> bool,
) -> Vec<[u32; N]> {
    let groups = (0..1_u32 << corners).filter(|bits| bits.count_ones() as usize == N - 1);
    let entries = groups.filter_map(|bits| {
        let mut entry: Vec<_> = (0..corners).filter(|i| bits >> i & 1 == 1).collect();
        let places: Vec<_> = entry.iter().map(|&i| points[i as usize]).collect();
        let span = places.iter().fold(Vec3::zeros(), |span, it| span.sup(&(it - places[0]).abs()));
        is_wanted(span).then(|| {
            entry.push(points.len() as u32);
            points.push(places.iter().sum::<Vec3>() / places.len() as f64);
            entry.try_into().unwrap()
        })
    });
    entries.collect()
}

#[test]
fn a_point_keeps_its_coordinates_in_a_curved_cell() {
    let curved = |u: Vec3| u + 0.2 * Vec3::new(u.y * u.y, u.x * u.x - u.z * u.z, u.x * u.z);
    let bent = |u: Vec3| u + Vec3::new(u.x * u.x, u.y * u.z, u.y * u.y);
    let mut own = [0, 1, 3, 4].map(|corner| Vec3::from(CUBE[corner])).to_vec();
    let edges = middles::<3>(&mut own, 4, |_| true).concat();
    let with = |mesh: MeshTopology, name, list: &[u32]| {
        mesh.named("mesh").set(name, mech_core::Value::from_indices(list))
    };
    let ten = with(MeshTopology::default().tetrahedra([[0, 1, 2, 3]]), "edgeMiddles", &edges);
    assert_keeps_coordinates(&ten, &own, [curved, bent]);

    let mut own = CUBE.map(Vec3::from).to_vec();
    let edges = middles::<3>(&mut own, 8, |span| span.sum() == 1.0).concat();
    let twenty =
        with(MeshTopology::default().hexahedra([[0, 1, 2, 3, 4, 5, 6, 7]]), "edgeMiddles", &edges);
    assert_keeps_coordinates(&twenty, &own, [curved, |u| u + Vec3::x() * u.x * u.x * u.y * u.z]);

    let faces = middles::<5>(&mut own, 8, |span| span.sum() == 2.0).concat();
    let cells = middles::<9>(&mut own, 8, |_| true).concat();
    let full = twenty
        .set("faceCentres", mech_core::Value::from_indices(&faces))
        .set("cellCentres", mech_core::Value::from_indices(&cells));
    assert_keeps_coordinates(&full, &own, [curved, |u| u + Vec3::x() * u.product().powi(2)]);
}

#[test]
fn an_embedded_frame_turns_with_its_cell_and_not_with_a_stretch() {
    let (turn, start) =
        (Quat::from_euler_angles(2.0, -0.7, 1.1), Quat::from_euler_angles(0.3, 0.0, 0.5));
    let moved = |x: Vec3| {
        turn * Vec3::new(1.5 * x.x + 0.2 * x.y, 0.2 * x.x + 0.8 * x.y, x.z).add_scalar(9.0)
    };
    let from = CUBE.map(|[x, y, z]| Vec3::new(x * (1.0 + 0.4 * y), y, z));
    let meshes = [
        MeshTopology::default().triangles([[0, 1, 3]]),
        MeshTopology::default().quads([[0, 1, 2, 3]]),
        MeshTopology::default().tetrahedra([[0, 1, 3, 4]]),
        MeshTopology::default().hexahedra([[0, 1, 2, 3, 4, 5, 6, 7]]),
    ];
    let [x, y, z, w] = start.coords.into();
    let frame = || state(Template::Rigid3, &format!("0.2 0.3 0  {x} {y} {z} {w}"));
    for mesh in meshes {
        let found = carry(&mesh.into(), [&from, &from.map(moved)], frame());
        assert!(
            (Vec3::from_column_slice(&found[..3]) - moved(Vec3::new(0.2, 0.3, 0.0))).norm() < 1e-12
        );
        let expected = turn * start;
        let gap =
            |sign: f64| (0..4).map(|i| (found[3 + i] - sign * expected[i]).abs()).sum::<f64>();
        assert!(gap(1.0).min(gap(-1.0)) < 1e-12, "{found:?}");
    }
    let on = |n| {
        scene(
            root().with(grid(n)),
            MechanicalObject::default().into(),
            frame(),
            BarycentricMapping::default(),
        )
    };
    check_derivatives(&on([3, 2, 2]), &frame());
    assert!(Simulation::new(on([3, 1, 1])).err().unwrap().to_string().contains("to turn with"));
}
