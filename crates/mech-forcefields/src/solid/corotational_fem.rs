//! `CorotationalFEMForceField`.

use mech_core::{Build, Context, Error, Result};

use super::cells::Domain;
use super::frames::{Axes, Rule};
use super::hexahedron::{self, Integration};
use super::hooke::Hooke;
use super::tetrahedron::{self, Extras};

mech_core::choice! {
    /// How a [`CorotationalFEMForceField`] finds the rotation of a cell.
    pub enum RotationMethod {
        /// From its first two edges, which for a hexahedron are mean edges.
        Edges = "triangle" | "hexahedron",
        /// The rotation that best fits its corners, also when it is inverted.
        StablePolar = "stable_polar",
        /// The same, but an inverted cell stays so.
        Polar = "polar",
        /// It takes none: linear elasticity.
        Identity = "identity",
    }
}

hookean! {
    /// Corotational tetrahedra or hexahedra, chosen by a template such as `Vec3,Hexahedron`.
    ///
    /// A cell with the rotation `R` and the linear stiffness `K` exerts `f = -R K (R^T x - x0)`, and
    /// its customary tangent is `-R K R^T`. With no kind of cell in the name or the template, the mesh decides.
    #[component(
        kind = ForceField,
        aliases = ["TetrahedronCorotationalFEMForceField", "HexahedronCorotationalFEMForceField"],
        quiet = ["computeForce*", "elementSpace", "nbThreads", "taskSchedulerType"],
    )]
    pub struct CorotationalFEMForceField {
        /// How the rotation of a cell is found.
        rotation_method: RotationMethod,
    }
}

impl Build for CorotationalFEMForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let rule = match self.rotation_method {
            RotationMethod::Edges => Rule::GramSchmidt,
            RotationMethod::StablePolar => Rule::Proper(Axes::Covariance),
            RotationMethod::Polar => Rule::Polar(Axes::Covariance),
            RotationMethod::Identity => Rule::Fixed,
        };
        add_any_cells(&self.domain(context)?, self.hooke(), rule, context)
    }
}

/// Adds the force field of the cells that the component's template, its name or else the mesh picks.
pub(super) fn add_any_cells(
    domain: &Domain,
    hooke: Hooke,
    rule: Rule,
    context: &mut Context,
) -> Result<()> {
    let by_template = context.template().split_once(',').map(|(_, kind)| kind.trim());
    let by_name =
        ["Tetrahedron", "Hexahedron"].into_iter().find(|it| context.type_name().starts_with(it));
    let has_hexahedra_only = domain.mesh.tetrahedra.is_empty() && !domain.mesh.hexahedra.is_empty();
    let by_mesh = if has_hexahedra_only { "Hexahedron" } else { "Tetrahedron" };
    match by_template.or(by_name).unwrap_or(by_mesh) {
        kind if kind.eq_ignore_ascii_case("Tetrahedron") => {
            tetrahedron::add(context, domain.tetrahedra()?, hooke, rule, Extras::default())
        }
        kind if kind.eq_ignore_ascii_case("Hexahedron") => {
            hexahedron::add(context, domain.hexahedra()?, hooke, rule, Integration::Gauss)
        }
        kind => Err(Error::input(format!("mech has no solid cells of the kind {kind}"))
            .attribute("template")
            .help(
                "use Vec3,Tetrahedron or Vec3,Hexahedron, or TriangleFEMForceField for a membrane",
            )),
    }
}
