//! Shapes that are easily misread: concave polygons, files in pieces, and open surfaces.

use mech_core::{Component, Node, Vec3};
use mech_mesh::*;

use crate::{build, cells, files, points, read};

/// The areas of triangles in the plane z = 0, positive if they turn anticlockwise.
fn areas(points: &[Vec3], triangles: &[[u32; 3]]) -> Vec<f64> {
    let area = |[a, b, c]: [Vec3; 3]| (b - a).cross(&(c - a)).z / 2.0;
    triangles.iter().map(|face| area(face.map(|i| points[i as usize]))).collect()
}

fn assert_covers(points: &[Vec3], triangles: &[[u32; 3]], area: f64) {
    let areas = areas(points, triangles);
    assert!(areas.iter().all(|&area| area > 0.0), "{triangles:?}");
    assert_eq!(areas.iter().sum::<f64>(), area);
}

/// One polygon in each format that has them.
fn polygon_files(ring: &[[i32; 2]]) -> [(&'static str, String); 5] {
    let n = ring.len();
    let lines = |start: &str| ring.iter().map(|[x, y]| format!("{start}{x} {y} 0\n")).collect();
    let list = |first: usize| (first..first + n).map(|i| format!(" {i}")).collect::<String>();
    let (points, corners): (String, _) = (lines(""), list(0));
    let vtk = |set| format!("# vtk\nt\nASCII\nDATASET {set}\nPOINTS {n} double\n{points}");
    let array = |name, values: &str| {
        format!(r#"<DataArray type="Int32" Name="{name}" format="ascii">{values}</DataArray>"#)
    };
    let xml = format!(
        r#"<VTKFile type="PolyData"><PolyData><Piece NumberOfPoints="{n}" NumberOfPolys="1">
        <Points>{}</Points><Polys>{}{}</Polys></Piece></PolyData></VTKFile>"#,
        array("", &points),
        array("connectivity", &corners),
        array("offsets", &n.to_string())
    );
    [
        ("a.obj", format!("{}f{}", lines("v "), list(1))),
        ("a.off", format!("OFF\n{n} 1 0\n{points}{n}{corners}")),
        ("a.vtk", format!("{}POLYGONS 1 0\n{n}{corners}", vtk("POLYDATA"))),
        ("a.vtk", format!("{}CELLS 1 0\n{n}{corners}\nCELL_TYPES 1\n7", vtk("UNSTRUCTURED_GRID"))),
        ("a.vtp", xml),
    ]
}

#[test]
fn a_polygon_is_covered_once_wherever_it_starts() {
    let ell = vec![[2, 1], [1, 1], [1, 2], [0, 2], [0, 0], [2, 0]];
    let comb = vec![[0, 0], [3, 0], [3, 2], [2, 2], [2, 1], [1, 1], [1, 2], [0, 2], [0, 1]];
    let straight_corner = vec![[0, 0], [1, 0], [2, 0], [2, 2], [0, 2]];
    let frame =
        vec![[0, 0], [3, 0], [3, 3], [0, 3], [0, 0], [1, 1], [1, 2], [2, 2], [2, 1], [1, 1]];
    for (mut ring, area) in [(ell, 3.0), (comb, 5.0), (straight_corner, 4.0), (frame, 8.0)] {
        for _ in 0..ring.len() {
            ring.rotate_left(1);
            for (name, text) in polygon_files(&ring) {
                let mesh = read(name, text).unwrap();
                assert_eq!(mesh.triangles.len(), ring.len() - 2);
                assert_covers(&mesh.points, &mesh.triangles, area);
            }
        }
    }
}

#[test]
fn a_concave_quad_is_split_along_the_diagonal_that_lies_in_it() {
    let darts = "v 0 0 0\nv 2 1 0\nv 4 0 0\nv 2 3 0\nv 0 0 1\nv 2 1 1\nv 4 0 1\nv 2 3 1\n\
                 f 1 2 3 4\nf 6 7 8 5\n";
    let loader = || MeshOBJLoader::default().filename("own.obj");
    let root = Node::new("root")
        .with(loader().named("loader"))
        .with(loader().named("cut").set("triangulate", true))
        .with(QuadSetTopologyContainer::default().named("quads").set("src", "@loader"))
        .with(TriangleSetTopologyContainer::default().named("split"))
        .with(Quad2TriangleTopologicalMapping::default().input("@quads").output("@split"));
    let mut simulation = build(root, darts).unwrap();
    let places = points(&mut simulation, "loader.position");
    for key in ["cut.triangles", "split.triangles"] {
        assert_covers(&places, &cells(&mut simulation, key), 8.0);
    }
}

#[test]
fn ghost_cells_and_field_data_of_any_type_are_left_out() {
    let plain = read_mesh(&files("box_42.vtk")[0]).unwrap();
    for file in files("ghost") {
        assert_eq!(read_mesh(&file).unwrap(), plain, "{:?}", file.path);
    }
}

#[test]
fn pieces_share_their_points_and_text_may_name_any_compressor() {
    let piece = |points: &str| {
        let array = |name, values| {
            format!(r#"<DataArray type="Int32" Name="{name}" format="ascii">{values}</DataArray>"#)
        };
        let cells =
            array("connectivity", "0 1 2 3") + &array("offsets", "4") + &array("types", "10");
        let points = array("", points);
        format!(
            r#"<Piece NumberOfPoints="4" NumberOfCells="1"><Points>{points}</Points><Cells>{cells}</Cells></Piece>"#
        )
    };
    let pieces = piece("0 0 0 1 0 0 0 1 0 0 0 1") + &piece("1 0 0 0 1 0 -0 0 1 1 1 1");
    let text = format!(
        r#"<VTKFile type="UnstructuredGrid" compressor="vtkLZ4DataCompressor">
        <UnstructuredGrid>{pieces}</UnstructuredGrid></VTKFile>"#
    );
    let mesh = read("a.vtu", text).unwrap();
    assert_eq!((mesh.points.len(), mesh.tetrahedra), (5, vec![[0, 1, 2, 3], [1, 2, 3, 4]]));
}

#[test]
fn a_sparse_grid_warns_only_of_a_hole_that_empties_it() {
    let tube = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1\n\
                v .03 0 0\nf 1 2 6 5\nf 4 8 7 3\nf 2 3 7 6\nf 1 4 8 5\n";
    let ends = [
        ("", true),
        ("f 5 6 7 8", true),
        ("f 5 6 7 8\nf 1 2 3 4", false),
        ("f 5 6 7 8\nf 9 2 3 4", false),
    ];
    for (faces, leaks) in ends {
        let grid = SparseGridTopology::default().filename("own.obj").n([7, 8, 9]);
        let simulation = build(Node::new("root").with(grid), &format!("{tube}{faces}")).unwrap();
        let warns = simulation.warnings().iter().any(|it| it.message.contains("not closed"));
        assert_eq!(warns, leaks, "{faces}");
    }
}
