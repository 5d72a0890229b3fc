//! `TractionForceField`.

use mech_core::{Build, Component, Context, Diagnostic, Link, Result, Vec3};

use super::dead::DeadLoads;
use super::faces::Support;

/// A force on each unit of a surface's area at rest, which keeps its size and direction.
///
/// It acts on the boundary faces of a volume mesh, or on the faces of a surface mesh, whose corners
/// are all listed. A node `a` gets `traction` times the integral of its shape function `N_a`, on
/// linear and on quadratic faces.
#[derive(Component)]
#[component(kind = ForceField)]
pub struct TractionForceField {
    /// The corners of the faces that are loaded.
    indices: Vec<u32>,
    /// The force on a unit of area at rest, in world axes.
    #[param(unit = "Pa")]
    traction: Vec3,
    /// The mesh.
    topology: Link,
    /// The state.
    mstate: Link,
}

impl Build for TractionForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let support = Support::find(context, &self.mstate, &self.topology)?;
        let faces = support.with_corners(&self.indices)?;
        if faces.is_empty() {
            let message =
                "no outer face has all its corners listed, so this component does nothing";
            let warning = Diagnostic::new(message).attribute("indices");
            context
                .warn(warning.help("list the points of whole faces, as a BoxROI around them does"));
        }
        let areas = support.areas(context, faces)?;
        context.add_force_field(DeadLoads::of_traction(self.traction, &areas));
        Ok(())
    }
}
