//! `LinearSmallStrainFEMForceField`.

use mech_core::{Build, Context, Result};

use super::corotational_fem::add_any_cells;
use super::frames::Rule;

hookean! {
    /// Linear elasticity on tetrahedra or hexahedra, chosen by a template such as `Vec3,Hexahedron`.
    ///
    /// The force is `f = -K (x - x0)`, which holds for small strains and small rotations. With no
    /// kind of cell in the name or the template, the mesh decides.
    #[component(
        kind = ForceField,
        aliases = ["TetrahedronLinearSmallStrainFEMForceField", "HexahedronLinearSmallStrainFEMForceField"],
        quiet = ["computeForce*", "elementSpace", "nbThreads", "taskSchedulerType"],
    )]
    pub struct LinearSmallStrainFEMForceField {}
}

impl Build for LinearSmallStrainFEMForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        add_any_cells(&self.domain(context)?, self.hooke(), Rule::Fixed, context)
    }
}
