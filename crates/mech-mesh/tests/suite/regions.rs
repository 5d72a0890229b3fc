use mech_core::{Component, MechanicalObject, Node, Object, Template, Vec3};
use mech_engine::Simulation;
use mech_mesh::{BoxROI, PlaneROI, RegularGridTopology, SphereROI};

use crate::{build, numbers};

/// A sheet of 3 x 3 points, a unit apart, with the region `roi`.
fn sheet(region: impl Into<Object>) -> Simulation {
    let grid = RegularGridTopology::default().n([3, 3, 1]).max([2.0, 2.0, 0.0]);
    build(
        Node::new("root")
            .with(grid)
            .with(MechanicalObject::default())
            .with(region.into().named("roi")),
        "",
    )
    .unwrap()
}

#[test]
fn a_box_includes_its_border_and_gives_every_output() {
    let mut simulation = sheet(BoxROI::default().boxes([[1.6, 1.0, 0.0, 0.0, 0.0, 0.0]]));
    let mut read = |name| numbers(&mut simulation, &format!("roi.{name}"));
    assert_eq!(read("indices"), [0.0, 1.0, 3.0, 4.0]);
    assert_eq!(read("indicesOut"), [2.0, 5.0, 6.0, 7.0, 8.0]);
    assert_eq!(read("pointsInROI")[9..], [1.0, 1.0, 0.0]);
    assert_eq!(read("triangleIndices"), [0.0, 1.0]);
    assert_eq!(read("quadsInROI"), [0.0, 1.0, 4.0, 3.0]);
    assert_eq!(read("quadOutIndices"), [1.0, 2.0, 3.0]);
    assert_eq!((read("edgeIndices").len(), read("nbIndices")), (5, vec![4.0]));
}

#[test]
fn a_lenient_region_takes_cells_by_their_centres() {
    let mut simulation =
        sheet(BoxROI::default().boxes([[0.0, 0.0, 0.0, 1.6, 1.0, 0.0]]).set("strict", false));
    assert_eq!(numbers(&mut simulation, "roi.quadIndices"), [0.0, 1.0]);
}

#[test]
fn a_turned_box_and_a_plane_take_the_diagonal() {
    let slab = [[-0.1, -0.1, -1.0, 2.1, 2.1, -1.0, 2.1, 2.1, 1.0, 1.0]];
    for region in
        [Object::from(BoxROI::default().oriented_box(slab)), PlaneROI::default().plane(slab).into()]
    {
        assert_eq!(numbers(&mut sheet(region), "roi.indices"), [0.0, 4.0, 8.0]);
    }
}

#[test]
fn a_sphere_selects_by_distance_and_angle() {
    let sphere = SphereROI::default()
        .centers([Vec3::zeros()])
        .radii([1.0])
        .direction(Vec3::x())
        .edge_angle(10.0);
    let mut simulation = sheet(sphere);
    assert_eq!(numbers(&mut simulation, "roi.indices"), [0.0, 1.0, 3.0]);
    assert_eq!(numbers(&mut simulation, "roi.edgesInROI"), [3.0, 0.0]);
}

#[test]
fn a_region_that_selects_nothing_says_where_the_points_are() {
    let simulation = sheet(BoxROI::default().boxes([[5.0; 6]]));
    assert!(simulation.warnings()[0].to_string().contains("between 0 0 0 and 2 2 0"));
}

#[test]
fn a_state_may_be_made_from_the_region_beside_it() {
    let frames = "0 0 0 0 0 0 1  5 0 0 0 0 0 1";
    let root = Node::new("root").with(BoxROI::default().named("roi").set("position", frames)).with(
        MechanicalObject::default()
            .template(Template::Rigid3)
            .named("dofs")
            .set("position", "@roi.pointsOutROI"),
    );
    assert_eq!(
        numbers(&mut build(root, "").unwrap(), "dofs.position"),
        [5.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]
    );
}
