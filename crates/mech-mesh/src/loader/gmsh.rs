//! `MeshGmshLoader`.

use mech_core::{Build, Component, Context, Diagnostic, Result};

use super::LoaderOptions;
use crate::format::gmsh::GMSH;

/// Reads a Gmsh file of version 1, 2, 4.0 or 4.1, text or binary.
///
/// Points are numbered from 0 in the order of the file, whatever their tags.
#[derive(Clone, Debug, Component)]
#[component(kind = Loader)]
pub struct MeshGmshLoader {
    /// The `.msh` file.
    filename: String,
    /// What to do to the mesh.
    #[param(flatten)]
    options: LoaderOptions,
}

impl Build for MeshGmshLoader {
    fn build(&self, context: &mut Context) -> Result<()> {
        if self.options.flip_normals {
            let warning = Diagnostic::new("it has no effect on a Gmsh file, as in SOFA");
            context.warn(warning.ignored("flipNormals"));
        }
        let subelements = self.options.create_subelements.unwrap_or(true);
        let options = self.options.clone().flip_normals(false).create_subelements(subelements);
        options.load(context, &self.filename, &GMSH)
    }
}
