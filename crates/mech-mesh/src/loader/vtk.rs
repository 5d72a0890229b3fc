//! `MeshVTKLoader`.

use mech_core::{Build, Component, Context, Result};

use super::LoaderOptions;
use crate::format::vtk::VTK;

/// Reads an unstructured grid or polygon data from a legacy or XML file of VTK.
#[derive(Clone, Debug, Component)]
#[component(kind = Loader)]
pub struct MeshVTKLoader {
    /// The `.vtk`, `.vtu` or `.vtp` file.
    filename: String,
    /// What to do to the mesh.
    #[param(flatten)]
    options: LoaderOptions,
}

impl Build for MeshVTKLoader {
    fn build(&self, context: &mut Context) -> Result<()> {
        self.options.load(context, &self.filename, &VTK)
    }
}
