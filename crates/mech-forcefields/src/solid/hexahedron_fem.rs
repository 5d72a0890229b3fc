//! `HexahedronFEMForceField`.

use mech_core::{Build, Context, Diagnostic, Error, Result};

use super::cells::Cells;
use super::frames::{Axes, Rule};
use super::hexahedron::{self, Integration};
use super::shape::CUBE;

mech_core::choice! {
    /// How a [`HexahedronFEMForceField`] finds the rotation of a hexahedron.
    pub enum HexahedronMethod {
        /// From its first two mean edges.
        Large = "large",
        /// From the polar decomposition of its mean edges.
        Polar = "polar",
        /// It takes none: linear elasticity.
        Small = "small",
    }
}

hookean! {
    /// Corotational hexahedra: Hooke's law for small strains, at any rotation.
    ///
    /// A hexahedron with the rotation `R` and the linear stiffness `K`, integrated at eight points,
    /// exerts `f = -R K (R^T x - x0)`, and its customary tangent is `-R K R^T`. Under the name
    /// `HexahedralFEMForceField`, `K` is SOFA's scaled stiffness of a cube, with a warning where
    /// that differs.
    #[component(
        kind = ForceField,
        aliases = ["HexahedralFEMForceField", "ParallelHexahedronFEMForceField"],
        quiet = ["gather*", "initialPoints", "hexahedronInfo", "nbThreads", "taskSchedulerType"],
        unsupported = [("updateStiffnessMatrix", "0")],
    )]
    pub struct HexahedronFEMForceField {
        /// How the rotation of a hexahedron is found.
        method: HexahedronMethod,
    }
}

impl Build for HexahedronFEMForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let (domain, mut hooke) = (self.domain(context)?, self.hooke());
        // Measured as the peak resident memory on a grid of 40 x 40 x 40 points.
        let count = domain.mesh.hexahedra.len();
        mech_core::memory::require(5800.0 * count as f64, || format!("{count} hexahedra"))?;
        let cells = domain.hexahedra()?;
        let rule = match self.method {
            HexahedronMethod::Large => Rule::GramSchmidt,
            HexahedronMethod::Polar => Rule::Polar(Axes::Edges),
            HexahedronMethod::Small => Rule::Fixed,
        };
        let mut integration = Integration::Gauss;
        if context.type_name() == "HexahedralFEMForceField" {
            check_cubes(&cells, context)?;
            integration = Integration::ScaledCube;
        } else {
            hooke.factors = &domain.mesh.fill;
        }
        hexahedron::add(context, cells, hooke, rule, integration)
    }
}

/// Warns of a cell for which the scaled stiffness of a cube is wrong, and refuses one with none.
fn check_cubes(cells: &Cells<8>, context: &mut Context) -> Result<()> {
    const REMEDY: &str = "use HexahedronFEMForceField, which is right for any shape";
    let mut first_odd = None;
    for cell in 0..cells.slots.len() {
        let rest = cells.rest(cell);
        let diagonal = rest[6] - rest[0];
        if diagonal.amin() < 1e-9 * diagonal.amax() {
            let message = format!("hexahedron {cell} is turned so that its stiffness is infinite");
            return Err(Error::input(message).help(REMEDY));
        }
        let side = diagonal.mean();
        let error = |a: usize| (rest[a] - rest[0] - (CUBE[a] - CUBE[0]) * side / 2.0).amax();
        first_odd = first_odd.or((1..8).any(|a| error(a) > 1e-3 * side.abs()).then_some(cell));
    }
    if let Some(cell) = first_odd {
        let message = format!(
            "hexahedron {cell} is not an upright cube, so its stiffness is as wrong as in SOFA"
        );
        context.warn(Diagnostic::new(message).help(REMEDY));
    }
    Ok(())
}
