use mech_mesh::read_mesh;

use crate::{enclosed, files, read, signed_volumes};

#[test]
fn every_volume_format_gives_the_same_box() {
    let reference = read_mesh(&files("box_41.msh")[0]).unwrap();
    assert!(
        (signed_volumes(&reference.points, &reference.tetrahedra).iter().sum::<f64>() - 6.0).abs()
            < 1e-12
    );
    for file in files("box") {
        let mesh = read_mesh(&file).unwrap();
        assert_eq!(mesh.tetrahedra, reference.tetrahedra, "{:?}", file.path);
        assert_eq!(mesh.points.len(), reference.points.len());
        assert!(mesh.points.iter().zip(&reference.points).all(|(a, b)| (a - b).norm() < 1e-9));
    }
}

#[test]
fn every_surface_format_encloses_the_box() {
    for file in files("skin") {
        let mesh = read_mesh(&file).unwrap();
        assert_eq!((mesh.points.len(), mesh.triangles.len()), (12, 20), "{:?}", file.path);
        assert!((enclosed(&mesh.points, &mesh.triangles) - 6.0).abs() < 1e-6, "{:?}", file.path);
    }
}

#[test]
fn single_precision_in_text_is_rounded_in_the_legacy_format_only() {
    let legacy =
        "# vtk DataFile Version 2.0\nt\nASCII\nDATASET POLYDATA\nPOINTS 1 float\n0.1 0 0\n";
    let xml = r#"<VTKFile type="PolyData"><PolyData><Piece NumberOfPoints="1"><Points>
        <DataArray type="Float32" format="ascii">0.1 0 0</DataArray></Points></Piece></PolyData></VTKFile>"#;
    assert_eq!(read("a.vtk", legacy.as_bytes().to_vec()).unwrap().points[0].x, f64::from(0.1f32));
    assert_eq!(read("a.vtp", xml.as_bytes().to_vec()).unwrap().points[0].x, 0.1);
}

#[test]
fn text_files_may_have_any_encoding_line_end_and_spacing() {
    let names =
        ["box_1.msh", "box_41.msh", "box_42.vtk", "box_51.vtk", "box_text.vtu", "box_appended.vtu"];
    for name in names.into_iter().chain(["skin_gmsh.stl", "skin_meshio.obj", "skin_meshio.off"]) {
        let file = files(name).remove(0);
        let text = str::from_utf8(&file.bytes).unwrap();
        let variants: [Vec<u8>; 6] = [
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', "\n\n").into(),
            text.replace(' ', "\u{a0}\t").into(),
            format!("\u{feff}{text}").into(),
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ];
        for bytes in variants {
            assert_eq!(read(&name.to_uppercase(), bytes).unwrap(), read_mesh(&file).unwrap());
        }
    }
}

#[test]
fn a_file_cut_short_is_refused_or_whole() {
    for file in files("box") {
        let (name, whole) = (file.path.to_str().unwrap(), read_mesh(&file).unwrap());
        for length in (0..file.bytes.len()).step_by(13) {
            match read(name, &file.bytes[..length]) {
                Ok(mesh) => assert_eq!(mesh, whole, "{name} cut at {length}"),
                Err(error) => assert!(error.to_string().contains(name)),
            }
        }
    }
}

fn gmsh(nodes: &str, elements: &str) -> String {
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{nodes}\n$EndNodes\n$Elements\n{elements}\n$EndElements\n"
    )
}

#[test]
fn gmsh_tags_may_have_gaps_and_any_order() {
    let mesh =
        read("a.msh", gmsh("3\n1 0 0 0\n900 1 0 0\n2 0 1 0", "2\n5 2 2 0 1 2 900 1\n6 15 0 2"))
            .unwrap();
    assert_eq!(mesh.triangles, [[2, 1, 0]]);
}

#[test]
fn obj_indices_count_back_from_their_own_line() {
    let text = "mtllib gone.mtl\nv 0 0 0\nv 1 0 0\nv 1 1 0 # c\nf -3 -2/1 -1//2\nv 0 1 0\nv -1 1 0\n\
                f 1 2 \\\n 3 -2\nv -1 0 0\nf 1 3 4 5 6\nl 5 4 3";
    let mesh = read("a.obj", text).unwrap();
    assert_eq!(mesh.triangles, [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5]]);
    assert_eq!((mesh.quads, mesh.edges), (vec![[0, 1, 2, 3]], vec![[3, 4], [2, 3]]));
}

#[test]
fn a_binary_stl_may_open_with_solid() {
    let mut file = files("skin_meshio.stl").remove(0);
    file.bytes[..6].copy_from_slice(b"solid ");
    assert_eq!(read_mesh(&file).unwrap().triangles.len(), 20);
    file.bytes.extend([0; 7]);
    assert_eq!(read_mesh(&file).unwrap().triangles.len(), 20);
}

#[test]
fn faults_are_named_with_their_place() {
    let edited =
        |name, from, to| String::from_utf8_lossy(&files(name)[0].bytes).replacen(from, to, 1);
    let point = "1\n1 0 0 0";
    let cases = [
        ("a.msh", gmsh("999999999999\n1 0 0 0", "0"), "a.msh:7: 999999999999 nodes are announced"),
        ("a.msh", gmsh("1\n1 0,5 0 0", "0"), "a.msh:6: \"0,5\" has a comma"),
        ("a.msh", gmsh("2\n1 0 0 0\n1 0 0 0", "0"), "a.msh:7: node 1 is listed twice"),
        ("a.msh", gmsh(point, "1\n1 1 0 1 7"), "a.msh:10: an element names node 7"),
        ("a.msh", gmsh(point, "1\n1 6 0 1 1 1 1 1 1"), "a prism"),
        ("a.obj", "v 0 0 0\nf 1 2 3\n".into(), "a.obj:2: there is no vertex 3"),
        ("a.obj", "v 0 0\nv 0 0 0\n".into(), "a.obj:1: the line ends too soon"),
        ("a.obj", "v 0 nan 0\n".into(), "a.obj:1: \"nan\" is not a finite number"),
        ("a.vtk", edited("box_42.vtk", "CELL_TYPES 18\n10", "CELL_TYPES 18\n13"), "a wedge"),
        (
            "a.vtk",
            edited("box_42.vtk", "UNSTRUCTURED_GRID", "STRUCTURED_POINTS"),
            "STRUCTURED_POINTS",
        ),
        (
            "a.vtu",
            edited("box_meshio.vtu", "Points=\"12", "Points=\"99999999999"),
            "would unpack to over",
        ),
        (
            "a.vtu",
            edited("box_meshio.vtu", "Points=\"12", "Points=\"9999999"),
            "the array has 288 bytes",
        ),
        ("a.vtu", edited("box_meshio.vtu", "ZLib", "LZ4"), "vtkLZ4DataCompressor"),
        ("a.ply", String::new(), "names no mesh format"),
    ];
    for (name, text, expected) in cases {
        let message = read(name, text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
