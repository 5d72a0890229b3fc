use mech_core::{Component, MechanicalObject, Node, Template, Vec3};
use mech_mesh::*;

use crate::{build, cells, enclosed, numbers, points, signed_volumes};

fn grid(n: [usize; 3]) -> Node {
    Node::new("root").with(RegularGridTopology::default().n(n).max([1.0, 2.0, 3.0]).named("grid"))
}

#[test]
fn a_grid_is_numbered_along_x_first() {
    let mut simulation = build(grid([3, 2, 2]), "").unwrap();
    assert_eq!(points(&mut simulation, "grid.position")[10], Vec3::new(0.5, 2.0, 3.0));
    assert_eq!(cells(&mut simulation, "grid.hexahedra")[1], [1, 2, 5, 4, 7, 8, 11, 10]);
    assert_eq!(cells(&mut simulation, "grid.quads")[3..5], [[7, 8, 11, 10], [0, 1, 7, 6]]);
    assert_eq!(cells::<2>(&mut simulation, "grid.edges").len(), 20 + 11);
}

#[test]
fn a_huge_grid_and_a_bad_corner_are_refused() {
    assert!(
        build(grid([usize::MAX >> 12; 3]), "")
            .err()
            .unwrap()
            .to_string()
            .contains("past the limit")
    );
    let bad = MeshTopology::default().position([Vec3::zeros(); 2]).edges([[0, 2]]);
    assert!(
        build(Node::new("root").with(bad), "").err().unwrap().to_string().contains("names point 2")
    );
}

#[test]
fn tetrahedra_from_a_grid_fill_it_and_their_boundary_faces_outwards() {
    for swapping in [false, true] {
        let skin = Node::new("skin")
            .with(TriangleSetTopologyContainer::default().named("faces"))
            .with(Tetra2TriangleTopologicalMapping::default());
        let solid = Node::new("solid")
            .with(TetrahedronSetTopologyContainer::default().named("tets"))
            .with(Hexa2TetraTopologicalMapping::default().swapping(swapping));
        let mut simulation = build(grid([4, 3, 3]).child(solid.child(skin)), "").unwrap();
        let points = points(&mut simulation, "tets.position");
        let volumes = signed_volumes(&points, &cells(&mut simulation, "tets.tetrahedra"));
        assert!(
            volumes.len() == 72 && volumes.iter().all(|volume| (volume - 6.0 / 72.0).abs() < 1e-12)
        );
        let faces = cells(&mut simulation, "faces.triangles");
        assert!(faces.len() == 4 * (6 + 6 + 4) && (enclosed(&points, &faces) - 6.0).abs() < 1e-12);
    }
}

#[test]
fn a_left_handed_or_repeated_tetrahedron_has_the_same_faces() {
    let corners = [Vec3::zeros(), Vec3::x(), Vec3::y(), Vec3::z()];
    let tetrahedra = TetrahedronSetTopologyContainer::default()
        .position(corners)
        .tetrahedra([[0, 2, 1, 3], [0, 1, 2, 3]]);
    let mut simulation = build(Node::new("root").with(tetrahedra.named("tets")), "").unwrap();
    assert_eq!(cells(&mut simulation, "tets.tetrahedra"), [[0, 2, 1, 3]]);
    assert_eq!(enclosed(&corners, &cells(&mut simulation, "tets.triangles")), 1.0 / 6.0);
}

#[test]
fn the_boundary_of_a_boundary_is_empty() {
    let rim = Node::new("rim")
        .with(EdgeSetTopologyContainer::default().named("rim"))
        .with(Triangle2EdgeTopologicalMapping::default());
    let split = Node::new("split")
        .with(TriangleSetTopologyContainer::default().named("halves"))
        .with(Quad2TriangleTopologicalMapping::default())
        .child(rim);
    let skin = Node::new("skin")
        .with(QuadSetTopologyContainer::default())
        .with(Hexa2QuadTopologicalMapping::default());
    let mut closed = build(grid([3, 3, 3]).child(skin.child(split.clone())), "").unwrap();
    assert_eq!(cells::<3>(&mut closed, "halves.triangles").len(), 48);
    assert!(cells::<2>(&mut closed, "/skin/split/rim/rim.edges").is_empty());
    let mut sheet = build(grid([3, 3, 1]).child(split), "").unwrap();
    assert_eq!(
        cells(&mut sheet, "halves.triangles")[..4],
        [[1, 4, 0], [3, 0, 4], [1, 2, 4], [5, 4, 2]]
    );
    assert_eq!(cells::<2>(&mut sheet, "/split/rim/rim.edges").len(), 8);
}

#[test]
fn the_rim_of_a_cylinder_lies_at_its_radius() {
    let cylinder =
        CylinderGridTopology::default().n([5, 5, 2]).radius(2.0).length(3.0).axis([1.0, 0.0, 0.0]);
    let mut simulation = build(Node::new("root").with(cylinder.named("grid")), "").unwrap();
    let points = points(&mut simulation, "grid.position");
    assert_eq!(points.iter().filter(|point| (point.yz().norm() - 2.0).abs() < 1e-12).count(), 32);
    assert_eq!(points[37], Vec3::new(3.0, 0.0, 0.0));
}

#[test]
fn a_sparse_grid_keeps_the_cells_that_a_surface_touches_or_encloses() {
    // The box of 1 x 2 x 3 reaches into 3 x 5 x 7 cells of width 0.5, and wholly covers 1 x 3 x 5.
    let sparse = SparseGridTopology::default()
        .filename("skin_meshio.obj")
        .min([-1.25; 3])
        .max([3.75; 3])
        .cell_width(0.5);
    for (only_inside, count, point_count) in [(false, 105, 192), (true, 15, 48)] {
        let root =
            Node::new("root").with(sparse.clone().only_inside_cells(only_inside).named("grid"));
        let mut simulation = build(root, "").unwrap();
        assert_eq!(cells::<8>(&mut simulation, "grid.hexahedra").len(), count);
        let points = points(&mut simulation, "grid.position");
        assert_eq!((points.len(), points[1] - points[0]), (point_count, Vec3::z() / 2.0));
    }
}

#[test]
fn linked_positions_take_the_template_of_their_receiver() {
    let state = |template| MechanicalObject::default().template(template);
    let root = grid([1, 1, 7])
        .with(state(Template::Rigid3).named("frames").set("position", "@grid.position"))
        .child(Node::new("flat").with(state(Template::Vec2).named("flat").set("src", "@frames")));
    let mut simulation = build(root, "").unwrap();
    assert_eq!(
        numbers(&mut simulation, "frames.position")[42..],
        [0.5, 1.0, 3.0, 0.0, 0.0, 0.0, 1.0]
    );
    assert_eq!(numbers(&mut simulation, "/flat/flat.position"), [0.5, 1.0].repeat(7));
}
