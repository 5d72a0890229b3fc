//! Components that read a mesh file, and the options that they share.

mod gmsh;
mod obj;
mod off;
mod sphere;
mod stl;
mod vtk;

use mech_core::math::rotation_from_degrees;
use mech_core::sofa::single_precision;
use mech_core::{Context, Diagnostic, Error, File, Mat3, Mesh, Parameters, Result, Vec3};

pub use self::{
    gmsh::MeshGmshLoader, obj::MeshOBJLoader, off::MeshOffLoader, sphere::SphereLoader,
    stl::MeshSTLLoader, vtk::MeshVTKLoader,
};
use crate::cells::{self, add_missing, parts};
use crate::format::MeshFormat;
use crate::transform::place;
use crate::{polygon, second_order};

/// What a loader does to a mesh after reading it.
#[derive(Clone, Debug, Parameters)]
pub(crate) struct LoaderOptions {
    /// Scales the points along each axis.
    #[param(name = "scale3d", default = [1.0; 3])]
    scale3d: [f64; 3],
    /// Scales the points along all axes, on top of `scale3d`.
    #[param(default = 1.0)]
    scale: f64,
    /// Rotates the scaled points about x, then y, then z.
    #[param(unit = "degrees")]
    rotation: [f64; 3],
    /// Moves the rotated points.
    #[param(unit = "m")]
    translation: [f64; 3],
    /// A 4x4 homogeneous matrix, row by row, in place of scale, rotation and translation.
    transformation: Option<[[f64; 4]; 4]>,
    /// Whether to reverse the corners of each face.
    flip_normals: bool,
    /// Whether to split each quad into two triangles.
    triangulate: bool,
    /// Whether to add the faces and edges of the cells; by default only for Gmsh files.
    create_subelements: Option<bool>,
    /// Whether to drop the points of no cell, which renumbers the rest.
    only_attached_points: bool,
}

/// Reads the file that a component's `filename` names.
pub(crate) fn open(context: &mut Context, filename: &str) -> Result<File> {
    if filename.is_empty() {
        return Err(Error::input("no file is named").attribute("filename").help("set filename"));
    }
    context.read_file(filename).map_err(|error| error.attribute("filename"))
}

impl LoaderOptions {
    fn load(&self, context: &mut Context, filename: &str, format: &MeshFormat) -> Result<()> {
        let mesh = format.read(&open(context, filename)?)?;
        self.provide(context, mesh)
    }

    fn provide(&self, context: &mut Context, mut mesh: Mesh) -> Result<()> {
        cells::require_memory(&mesh)?;
        self.transform(context, &mut mesh.points)?;
        if self.flip_normals {
            mesh.triangles.iter_mut().for_each(|face| face.reverse());
            mesh.quads.iter_mut().for_each(|face| face.reverse());
            polygon::restart_concave_quads(&mut mesh);
        }
        if self.triangulate {
            mesh.triangles.extend(parts(&std::mem::take(&mut mesh.quads), &cells::QUAD_HALVES));
            second_order::add_diagonals(&mut mesh);
        }
        if self.create_subelements == Some(true) {
            add_subelements(&mut mesh);
        }
        if self.only_attached_points {
            drop_loose_points(&mut mesh);
        }
        let counts = cells::lists(&mesh)
            .map(|(name, width, corners)| format!("{} {name}", corners.len() / width));
        context.log().line(format_args!("{} points, {}", mesh.points.len(), counts.join(", ")));
        context.provide(mesh);
        Ok(())
    }

    fn transform(&self, context: &mut Context, points: &mut [Vec3]) -> Result<()> {
        let scale = self.scale3d.map(|along| along * single_precision(self.scale));
        let identity = std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j)));
        if let Some(rows) = self.transformation.filter(|&rows| rows != identity) {
            if (scale, self.rotation, self.translation) != ([1.0; 3], [0.0; 3], [0.0; 3]) {
                let warning =
                    Diagnostic::new("it takes the place of scale, rotation and translation");
                context.warn(warning.attribute("transformation"));
            }
            context.overrides("transformation", &["scale", "scale3d", "rotation", "translation"]);
            let (linear, shift) =
                (Mat3::from_fn(|i, j| rows[i][j]), Vec3::from_fn(|i, _| rows[i][3]));
            points.iter_mut().for_each(|point| *point = linear * *point + shift);
        } else {
            place(points, scale, rotation_from_degrees(self.rotation), self.translation);
        }
        if points.iter().flatten().all(|x| x.is_finite()) {
            return Ok(());
        }
        Err(Error::input("the transform takes a point past the largest number").attribute("scale"))
    }
}

/// A loader numbers faces and edges otherwise than a topology does.
fn add_subelements(mesh: &mut Mesh) {
    const TETRAHEDRON_FACES: [[usize; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
    add_missing(&mut mesh.quads, parts(&mesh.hexahedra, &cells::HEXAHEDRON_FACES));
    let mut triangles = std::mem::take(&mut mesh.triangles);
    add_missing(&mut triangles, cells::tetrahedron_faces(mesh, TETRAHEDRON_FACES));
    let edges =
        parts(&mesh.quads, &cells::QUAD_EDGES).chain(parts(&triangles, &cells::TRIANGLE_EDGES));
    add_missing(&mut mesh.edges, edges);
    mesh.triangles = triangles;
}

fn drop_loose_points(mesh: &mut Mesh) {
    let mut is_attached = vec![false; mesh.points.len()];
    cells::corners_mut(mesh).for_each(|point| is_attached[*point as usize] = true);
    cells::retain_points(mesh, &is_attached);
}
