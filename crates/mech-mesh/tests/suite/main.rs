//! Tests of the mesh readers and of the components.

mod formats;
mod fuzz;
mod geometry;
mod loaders;
mod regions;
mod second_order;
mod topologies;

use std::path::Path;

use mech_core::{File, Mesh, Node, Result, Scene, Vec3};
use mech_engine::Simulation;

/// A box of 1 x 2 x 3 (`box*`), the same in second order (`quadratic*`) and with a ghost cell and odd
/// field data (`ghost*`), and its surface (`skin*`), as Gmsh, meshio and VTK have written them.
fn files(prefix: &str) -> Vec<File> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.file_name().unwrap().to_string_lossy().starts_with(prefix));
    paths.sort();
    assert!(!paths.is_empty());
    paths.into_iter().map(|path| File::new(path.clone(), std::fs::read(path).unwrap())).collect()
}

fn read(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Mesh> {
    mech_mesh::read_mesh(&File::new(name.into(), bytes.into()))
}

/// Builds a scene that finds the test files, and `text` under the name `own.obj`.
fn build(root: Node, text: &str) -> Result<Simulation> {
    let mut scene = Scene::from(root);
    scene.search_path.push(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files"));
    scene.files.push(("own.obj".into(), text.as_bytes().into()));
    Simulation::new(scene)
}

fn numbers(simulation: &mut Simulation, key: &str) -> Vec<f64> {
    simulation.get(key).unwrap().unwrap().numbers().unwrap().into_owned()
}

fn cells<const N: usize>(simulation: &mut Simulation, key: &str) -> Vec<[u32; N]> {
    numbers(simulation, key).as_chunks::<N>().0.iter().map(|cell| cell.map(|i| i as u32)).collect()
}

fn points(simulation: &mut Simulation, key: &str) -> Vec<Vec3> {
    numbers(simulation, key).chunks(3).map(Vec3::from_column_slice).collect()
}

fn signed_volumes(points: &[Vec3], tetrahedra: &[[u32; 4]]) -> Vec<f64> {
    let volume = |[a, b, c, d]: [Vec3; 4]| (b - a).cross(&(c - a)).dot(&(d - a)) / 6.0;
    tetrahedra.iter().map(|cell| volume(cell.map(|i| points[i as usize]))).collect()
}

/// The volume within a closed surface, positive if it faces outwards.
fn enclosed(points: &[Vec3], triangles: &[[u32; 3]]) -> f64 {
    let cone = |[a, b, c]: [Vec3; 3]| a.cross(&b).dot(&c) / 6.0;
    triangles.iter().map(|face| cone(face.map(|i| points[i as usize]))).sum()
}
