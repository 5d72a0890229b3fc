//! Meshes of second order, from their files to the topologies that hold them.

use mech_core::{Component, MechanicalObject, Node, Object, Vec3};
use mech_mesh::*;

use crate::{build, cells, files, numbers, points, read};

/// The sides of the box are straight, so each further point is the mean of its corners.
fn assert_in_the_middle<const N: usize>(points: &[Vec3], entries: &[[u32; N]]) {
    for entry in entries {
        let places = entry.map(|i| points[i as usize]);
        let mean = places[..N - 1].iter().sum::<Vec3>() / (N - 1) as f64;
        assert!((places[N - 1] - mean).norm() < 1e-9, "{entry:?}");
    }
}

#[test]
fn every_format_keeps_each_point_in_its_role() {
    for file in files("quadratic") {
        let mesh = read_mesh(&file).unwrap();
        let lists = &mesh.second_order;
        assert_in_the_middle(&mesh.points, &lists.edges);
        assert_in_the_middle(&mesh.points, &lists.faces);
        assert_in_the_middle(&mesh.points, &lists.cells);
        let further = lists.edges.len() + lists.faces.len() + lists.cells.len();
        assert_eq!(mesh.points.len(), 8 + further, "{:?}", file.path);
        assert!(mesh.tetrahedra.len() >= 5 || mesh.hexahedra.len() == 1);
    }
}

fn loader(name: &str) -> Node {
    Node::new("root").with(MeshGmshLoader::default().filename(name).named("loader"))
}

#[test]
fn the_middles_come_along_however_the_cells_are_linked() {
    let container = || TetrahedronSetTopologyContainer::default().named("held");
    let topologies = [
        container().set("src", "@/loader"),
        container().set("tetrahedra", "@/loader.tetrahedra"),
        container().set("tetrahedra", "@/region.tetrahedraInROI"),
        container().set("filename", "quadratic_10.vtu"),
        MeshTopology::default().named("held").set("tetras", "@/cells.tetrahedra"),
        OglModel::default().named("held").set("src", "@/loader"),
    ];
    for topology in topologies {
        let root = loader("quadratic_10_1.msh")
            .with(MeshTopology::default().named("cells").set("src", "@loader"))
            .with(MechanicalObject::default())
            .with(Object::new("BoxROI").named("region").set("box", "-9 -9 -9 9 9 9"))
            .child(Node::new("part").with(topology));
        let mut simulation = build(root, "").unwrap();
        let places = points(&mut simulation, "loader.position");
        let middles = cells::<3>(&mut simulation, "held.edgeMiddles");
        assert_eq!(middles.len(), places.len() - 8);
        assert_in_the_middle(&places, &middles);
    }
}

#[test]
fn a_split_hexahedron_has_its_centres_on_the_diagonals() {
    let root = loader("quadratic_27_22.msh")
        .with(HexahedronSetTopologyContainer::default().named("cells").set("src", "@loader"))
        .with(TetrahedronSetTopologyContainer::default().named("split"))
        .with(Hexa2TetraTopologicalMapping::default().input("@cells").output("@split"));
    let mut simulation = build(root, "").unwrap();
    let middles = cells::<3>(&mut simulation, "split.edgeMiddles");
    assert_eq!(middles.len(), numbers(&mut simulation, "split.edges").len() / 2);
    assert_in_the_middle(&points(&mut simulation, "split.position"), &middles);
}

#[test]
fn an_edge_with_two_middles_is_refused() {
    let text = "# vtk DataFile Version 2.0\nt\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 4 float\n\
                0 0 0 2 0 0 1 0 0 1 1 0\nCELLS 2 8\n3 0 1 2\n3 1 0 3\nCELL_TYPES 2\n21 21\n";
    let message = read("a.vtk", text).unwrap_err().to_string();
    assert!(message.contains("points 2 and 3 are both the middle of points [0, 1]"), "{message}");
}
