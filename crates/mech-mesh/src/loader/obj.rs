//! `MeshOBJLoader`.

use mech_core::{Build, Component, Context, Result, Value};

use super::{LoaderOptions, open};
use crate::format::obj;

/// Reads the points, lines and faces of a Wavefront OBJ file.
///
/// Points keep their order. A face of more than four corners is cut into triangles.
#[derive(Clone, Debug, Component)]
#[component(
    kind = Loader,
    aliases = ["MeshObjLoader"],
    quiet = ["loadMaterial", "material*", "defaultMaterial", "computeMaterialFaces", "trianglesGroups", "quadsGroups"],
)]
pub struct MeshOBJLoader {
    /// The `.obj` file.
    filename: String,
    /// Whether to copy a point for each texture coordinate and normal it has, which cuts the mesh.
    handle_seams: bool,
    /// What to do to the mesh.
    #[param(flatten)]
    options: LoaderOptions,
}

impl Build for MeshOBJLoader {
    fn build(&self, context: &mut Context) -> Result<()> {
        let file = open(context, &self.filename)?;
        let (mesh, origins) = obj::read(&file, self.options.triangulate, self.handle_seams)?;
        context.publish("vertPosIdx", Value::from_indices(&origins));
        // Only display reads these.
        for name in ["normals", "texcoords", "material", "materials"] {
            context.publish(name, Vec::new());
        }
        self.options.provide(context, mesh)
    }
}
