//! No input makes a reader panic, or give a mesh that is unsafe to index.

use mech_core::File;

use crate::{files, read};

const NUMBERS: [&str; 12] = [
    "-1",
    "0",
    "4294967295",
    "-2147483648",
    "9007199254740991",
    "1e308",
    "nan",
    " ",
    "\n",
    "\\\n",
    "#",
    "\0\0\0\x7f",
];

fn fuzz(extensions: &[&str], words: &[&str]) {
    let spheres =
        File::new("a.sph".into(), b"sph 1.0\nnums 2\nsphe 1 0 0 0 1\nsphe 2 1 0 0 .5\n".to_vec());
    let has_extension =
        |file: &File| extensions.iter().any(|&it| file.path.extension().unwrap() == it);
    let all = ["box", "skin", "quadratic", "ghost"].into_iter().flat_map(files).chain([spheres]);
    let samples: Vec<_> = all.filter(has_extension).map(|file| file.bytes).collect();
    let (name, mut accepted) = (format!("a.{}", extensions[0]), 0);
    mech_core::fuzz::run(&samples, &[words, &NUMBERS].concat(), 3000, |bytes| {
        match read(&name, bytes) {
            Ok(mesh) => {
                let corners = [
                    mesh.edges.concat(),
                    mesh.triangles.concat(),
                    mesh.quads.concat(),
                    mesh.tetrahedra.concat(),
                    mesh.hexahedra.concat(),
                    mesh.second_order.edges.concat(),
                    mesh.second_order.faces.concat(),
                    mesh.second_order.cells.concat(),
                ];
                assert!(
                    corners.concat().iter().all(|&corner| (corner as usize) < mesh.points.len())
                );
                assert!(mesh.points.iter().flatten().all(|x| x.is_finite()));
                accepted += 1;
            }
            Err(error) => assert!(error.to_string().starts_with(&name)),
        }
    });
    assert!(accepted > 0);
}

#[test]
fn fuzz_gmsh() {
    fuzz(
        &["msh"],
        &[
            "$Nodes\n",
            "$Elements\n",
            "$EndNodes\n",
            "$MeshFormat\n4.1 1 4\n",
            "$MeshFormat\n4 0 8\n",
        ],
    );
}

#[test]
fn fuzz_legacy_vtk() {
    fuzz(
        &["vtk"],
        &[
            "POINTS 1 float\n",
            "\nCELLS 1 2\n",
            "\nFIELD a 1\n",
            "METADATA\n",
            "OFFSETS int\n",
            "BINARY",
        ],
    );
}

#[test]
fn fuzz_xml_vtk() {
    fuzz(
        &["vtu", "vtp"],
        &["<Piece NumberOfPoints=\"1\">", "<AppendedData>_", "////", "=", "\"", "Int8", "UInt64"],
    );
}

#[test]
fn fuzz_obj() {
    fuzz(&["obj"], &["/", "//", "\nf ", "\nl ", "\nv ", "\nvt "]);
}

#[test]
fn fuzz_stl() {
    fuzz(&["stl"], &["solid ", "endsolid\n", "vertex ", "facet "]);
}

#[test]
fn fuzz_off() {
    fuzz(&["off"], &["OFF\n"]);
}

#[test]
fn fuzz_sph() {
    fuzz(&["sph"], &["\nsphe "]);
}
