use mech_core::{Component, Node, Object, Vec3};
use mech_mesh::{MeshGmshLoader, MeshOBJLoader, OglModel, TransformEngine};

use crate::{build, cells, numbers, points};

const SHEET: &str = "v 9 9 9\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 2 0 0\nvt 0 0\nvt 1 0\nf 2/1 3/1 4/1 5/1\nf 3/2 6/1 4/1\n";

fn sheet() -> Object {
    MeshOBJLoader::default().filename("own.obj").named("loader")
}

#[test]
fn points_are_scaled_then_rotated_then_translated() {
    let placed = sheet()
        .set("scale3d", "1 2 3")
        .set("scale", 2)
        .set("rotation", "90 0 90")
        .set("translation", "1 0 0");
    let by_matrix = sheet().set("transformation", "0 0 6 1  2 0 0 0  0 4 0 0  0 0 0 1");
    for loader in [placed, by_matrix] {
        let mut simulation = build(Node::new("root").with(loader), SHEET).unwrap();
        assert!(
            (points(&mut simulation, "loader.position")[0] - Vec3::new(55.0, 18.0, 36.0)).norm()
                < 1e-12
        );
    }
}

#[test]
fn options_split_flip_and_renumber() {
    let loader =
        sheet().set("triangulate", true).set("flipNormals", true).set("onlyAttachedPoints", true);
    let mut simulation = build(Node::new("root").with(loader), SHEET).unwrap();
    assert_eq!(cells(&mut simulation, "loader.triangles"), [[2, 1, 0], [3, 2, 0], [2, 4, 1]]);
    assert_eq!(points(&mut simulation, "loader.position").len(), 5);
}

#[test]
fn a_gmsh_loader_adds_faces_and_edges_that_satisfy_euler() {
    let loader = MeshGmshLoader::default().filename("box_22_two_groups.msh").named("loader");
    let mut simulation = build(Node::new("root").with(loader), "").unwrap();
    let lists = [("position", 3), ("edges", 2), ("triangles", 3), ("tetrahedra", 4)];
    let [v, e, f, t] = lists
        .map(|(list, width)| numbers(&mut simulation, &format!("loader.{list}")).len() / width);
    assert_eq!((t, v + f), (18, e + t + 1));
}

#[test]
fn a_display_surface_joins_the_seams_that_a_loader_cuts() {
    let root = Node::new("root").with(sheet().set("handleSeams", true)).with(
        OglModel::default()
            .named("skin")
            .set("src", "@loader")
            .set("dx", 1)
            .set("texturename", "gone.png"),
    );
    let mut simulation = build(root, SHEET).unwrap();
    assert_eq!(cells(&mut simulation, "loader.triangles"), [[2, 5, 3]]);
    assert_eq!(cells(&mut simulation, "skin.triangles"), [[2, 5, 3]]);
    assert_eq!(cells(&mut simulation, "loader.quads"), [[0, 1, 3, 4]]);
    assert_eq!(cells(&mut simulation, "skin.quads"), [[1, 2, 3, 4]]);
    assert_eq!(points(&mut simulation, "skin.position")[5], Vec3::new(3.0, 0.0, 0.0));
    assert!(simulation.warnings().is_empty());
}

#[test]
fn a_display_surface_with_no_mesh_only_warns() {
    let simulation =
        build(Node::new("root").with(OglModel::default().filename("gone.obj")), "").unwrap();
    assert!(simulation.warnings()[0].message.contains("gone.obj"));
    let dangling = OglModel::default().set("src", "@gone");
    let simulation = build(Node::new("root").with(dangling), "").unwrap();
    assert!(simulation.warnings()[0].message.contains("@gone"));
}

#[test]
fn an_inverse_transform_undoes_the_transform() {
    let engine = || {
        TransformEngine::default()
            .scale([1.0, 2.0, 3.0])
            .rotation([90.0, 0.0, 0.0])
            .translation([1.0; 3])
    };
    let root = Node::new("root")
        .with(engine().input_position([1.0, 2.0, 3.0]).named("there"))
        .with(engine().inverse(true).named("back").set("input_position", "@there.output_position"));
    let mut simulation = build(root, "").unwrap();
    assert!(
        (points(&mut simulation, "there.output_position")[0] - Vec3::new(2.0, -8.0, 5.0)).norm()
            < 1e-12
    );
    assert!(
        (points(&mut simulation, "back.output_position")[0] - Vec3::new(1.0, 2.0, 3.0)).norm()
            < 1e-12
    );
}
