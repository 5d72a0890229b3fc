//! `MeshOffLoader`.

use mech_core::{Build, Component, Context, Result};

use super::LoaderOptions;
use crate::format::off::OFF;

/// Reads the points and faces of an OFF file.
#[derive(Clone, Debug, Component)]
#[component(kind = Loader, aliases = ["MeshOFFLoader"])]
pub struct MeshOffLoader {
    /// The `.off` file.
    filename: String,
    /// What to do to the mesh.
    #[param(flatten)]
    options: LoaderOptions,
}

impl Build for MeshOffLoader {
    fn build(&self, context: &mut Context) -> Result<()> {
        self.options.load(context, &self.filename, &OFF)
    }
}
