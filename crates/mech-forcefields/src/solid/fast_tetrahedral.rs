//! `FastTetrahedralCorotationalForceField`.

use mech_core::{Build, Context, Result};

use super::frames::{Axes, Rule};
use super::tetrahedron::{self, Extras};

mech_core::choice! {
    /// How a [`FastTetrahedralCorotationalForceField`] finds the rotation of a tetrahedron.
    pub enum FastTetrahedralMethod {
        /// From its first two edges.
        Qr = "qr" | "large",
        /// From the polar decomposition of its deformation gradient.
        Polar = "polar",
        /// From the polar decomposition of its edges.
        Polar2 = "polar2",
        /// It takes none: linear elasticity.
        None = "none" | "linear" | "small",
    }
}

hookean! {
    /// Corotational tetrahedra, as `TetrahedronFEMForceField` but with other names for the methods.
    ///
    /// With `polar`, the force `f = -R K (R^T x - x0)` is exactly minus the gradient of the energy.
    #[component(kind = ForceField, quiet = ["pointInfo", "edgeInfo", "tetrahedronInfo"])]
    pub struct FastTetrahedralCorotationalForceField {
        /// How the rotation of a tetrahedron is found.
        method: FastTetrahedralMethod,
    }
}

impl Build for FastTetrahedralCorotationalForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let cells = self.domain(context)?.tetrahedra_or_split()?;
        let rule = match self.method {
            FastTetrahedralMethod::Qr => Rule::GramSchmidt,
            FastTetrahedralMethod::Polar => Rule::Polar(Axes::Gradient),
            FastTetrahedralMethod::Polar2 => Rule::Polar(Axes::Edges),
            FastTetrahedralMethod::None => Rule::Fixed,
        };
        tetrahedron::add(context, cells, self.hooke(), rule, Extras::default())
    }
}
