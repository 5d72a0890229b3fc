//! `TetrahedronFEMForceField`.

use mech_core::{Build, Context, Error, Result};

use super::frames::{Axes, Rule};
use super::plasticity::Plasticity;
use super::tetrahedron::{self, Extras};

mech_core::choice! {
    /// How a [`TetrahedronFEMForceField`] finds the rotation of a tetrahedron.
    pub enum TetrahedronMethod {
        /// From its first two edges.
        Large = "large" | "qr",
        /// It takes none: linear elasticity.
        Small = "small",
        /// From the polar decomposition of its edges. An inverted tetrahedron stays so.
        Polar = "polar",
        /// As `polar`, but an inverted tetrahedron is pushed back.
        Svd = "svd",
    }
}

hookean! {
    /// Corotational tetrahedra: Hooke's law for small strains, at any rotation.
    ///
    /// A tetrahedron with the rotation `R` and the linear stiffness `K` exerts
    /// `f = -R K (R^T x - x0)`, and its customary tangent is `-R K R^T`. On a mesh of hexahedra alone, each
    /// is split into six tetrahedra.
    #[component(
        kind = ForceField,
        aliases = ["TetrahedralCorotationalFEMForceField", "ParallelTetrahedronFEMForceField"],
        quiet = [
            "computeGlobalMatrix", "assembling", "computeVonMisesStress", "vonMises*", "gather*",
            "updateStiffness", "initialPoints", "tetrahedronInfo", "nbThreads", "taskSchedulerType",
        ],
    )]
    pub struct TetrahedronFEMForceField {
        /// How the rotation of a tetrahedron is found.
        method: TetrahedronMethod,
        /// Whether the stiffness follows the present shape, with the methods polar and svd.
        update_stiffness_matrix: bool,
        /// Factors of Young's modulus, each for an equal run of the tetrahedra.
        #[param(min = 0)]
        local_stiffness_factor: Vec<f64>,
        /// The largest plastic strain, times six times the cell's volume; 0 for an elastic solid.
        #[param(unit = "m^3", min = 0)]
        plastic_max_threshold: f64,
        /// The elastic strain, times six times the cell's volume, above which the solid flows.
        #[param(default = 1e-4, unit = "m^3", min = 0)]
        plastic_yield_threshold: f64,
        /// The share of the elastic strain that becomes plastic in a step in which the solid flows.
        #[param(default = 0.9, min = 0, max = 1)]
        plastic_creep: f64,
    }
}

impl Build for TetrahedronFEMForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let cells = self.domain(context)?.tetrahedra_or_split()?;
        let rule = match self.method {
            TetrahedronMethod::Large => Rule::GramSchmidt,
            TetrahedronMethod::Small => Rule::Fixed,
            TetrahedronMethod::Polar => Rule::Polar(Axes::Edges),
            TetrahedronMethod::Svd => Rule::Svd,
        };
        let follows_shape = self.update_stiffness_matrix && rule != Rule::Fixed;
        if follows_shape && rule == Rule::GramSchmidt {
            let error = Error::input("with method large, SOFA's forces would then not balance");
            return Err(error.attribute("updateStiffnessMatrix").help("set it to 0, or use polar"));
        }
        let plasticity = (self.plastic_max_threshold > 0.0).then_some(Plasticity {
            yields_at: self.plastic_yield_threshold,
            creep: self.plastic_creep,
            most: self.plastic_max_threshold,
        });
        let mut hooke = self.hooke();
        hooke.factors = &self.local_stiffness_factor;
        tetrahedron::add(context, cells, hooke, rule, Extras { plasticity, follows_shape })
    }
}
