//! What the traits work on: states, meshes and matrices, and the archive that saves them.

pub(crate) mod archive;
pub(crate) mod body;
pub mod math;
pub mod matrix;
pub(crate) mod mesh;
pub(crate) mod state;
pub(crate) mod tangent;
