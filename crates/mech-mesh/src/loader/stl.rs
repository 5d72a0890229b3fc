//! `MeshSTLLoader`.

use mech_core::{Build, Component, Context, Result};

use super::LoaderOptions;
use crate::format::stl::STL;

/// Reads a text or binary STL file, and joins the corners that lie at the same place.
#[derive(Clone, Debug, Component)]
#[component(kind = Loader, quiet = ["forceBinary", "mergePositionUsingMap"], unsupported = [("headerSize", "80")])]
pub struct MeshSTLLoader {
    /// The `.stl` file.
    filename: String,
    /// What to do to the mesh.
    #[param(flatten)]
    options: LoaderOptions,
}

impl Build for MeshSTLLoader {
    fn build(&self, context: &mut Context) -> Result<()> {
        self.options.load(context, &self.filename, &STL)
    }
}
