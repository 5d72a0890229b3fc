//! The check of a loader or a topology.

use std::collections::HashMap;

use mech_core::{Build, Component, Context, Error, Kind, Link, Mesh, Result, Scene};
use mech_engine::Simulation;

use crate::Failure;

/// Checks the mesh of the loader or topology at `path`, after any topological mapping of it.
///
/// It must not be empty, its points must be finite, and each cell must be listed once and have
/// distinct corners, which are points of the mesh if it has any.
pub fn check_mesh(scene: impl Into<Scene>, path: &str) -> Result<(), Failure> {
    let mut scene = scene.into();
    scene.root = scene.root.with(TestkitInspector::default().topology(path));
    Simulation::new(scene)?;
    Ok(())
}

/// Refuses a mesh that is not sound.
#[derive(Component)]
#[component(kind = Data)]
struct TestkitInspector {
    /// The component that provides it.
    topology: Link,
}

impl Build for TestkitInspector {
    fn build(&self, context: &mut Context) -> Result<()> {
        let provider = context.find(&self.topology, Kind::Topology)?;
        let mesh = provider.map(|it| context.get::<Mesh>(it)).transpose()?.flatten();
        let mesh = mesh.filter(|mesh| **mesh != Mesh::default());
        let mesh = mesh.ok_or_else(|| Error::input(format!("{} has no mesh", self.topology)))?;
        if let Some(point) = mesh.points.iter().position(|x| !x.iter().all(|x| x.is_finite())) {
            return Err(Error::input(format!("point {point} is not finite")));
        }
        let points = if mesh.points.is_empty() { usize::MAX } else { mesh.points.len() };
        check_cells("edge", &mesh.edges, points)?;
        check_cells("triangle", &mesh.triangles, points)?;
        check_cells("quad", &mesh.quads, points)?;
        check_cells("tetrahedron", &mesh.tetrahedra, points)?;
        check_cells("hexahedron", &mesh.hexahedra, points)
    }
}

fn check_cells<const N: usize>(kind: &str, cells: &[[u32; N]], points: usize) -> Result<()> {
    let mut seen = HashMap::new();
    for (number, cell) in cells.iter().enumerate() {
        let mut corners = *cell;
        corners.sort_unstable();
        let fault = match seen.insert(corners, number) {
            _ if corners[N - 1] as usize >= points => format!("is past the {points} points"),
            _ if corners.windows(2).any(|pair| pair[0] == pair[1]) => "repeats a corner".into(),
            Some(first) => format!("is {kind} {first} again"),
            None => continue,
        };
        return Err(Error::input(format!("{kind} {number}, {cell:?}, {fault}")));
    }
    Ok(())
}
