//! `TetrahedronHyperelasticityFEMForceField`.

use mech_core::material::{self, Constants};
use mech_core::{Build, Component, Context, Diagnostic, Link, Result, Vec3};

use super::cells::Domain;
use super::field::Solid;
use super::hyperelastic::Hyperelastic;
use crate::plausibility;

/// Tetrahedra of a hyperelastic material, for large strains.
///
/// The energy is the sum of `V W(F)` over the tetrahedra, with `V` the volume at rest, and the
/// force is minus its gradient. The tangent is exact. With `I1'` and `I2'` the invariants of
/// `J^(-2/3) F^T F`, the built-in materials are:
///
/// | Name | Parameters | `W` |
/// |---|---|---|
/// | `StVenantKirchhoff` | `mu lambda` | `lambda/2 (tr E)² + mu E:E` |
/// | `NeoHookean` | `mu lambda` | `mu/2 (I1 - 3) - mu ln J + lambda/2 (ln J)²` |
/// | `StableNeoHookean` | `mu lambda` | `mu/2 (I1 - 3) - mu (J - 1) + (lambda + mu)/2 (J - 1)²` |
/// | `MooneyRivlin` | `c1 c2 k` | `c1 (I1' - 3) + c2 (I2' - 3) + k/2 (ln J)²` |
/// | `Ogden` | `mu alpha k` | `mu/alpha² (J^(-alpha/3) sum(stretch^alpha) - 3) + k/2 (ln J)²` |
/// | `VerondaWestman` | `c1 c2 k` | `c1 (exp(c2 (I1' - 3)) - 1) - c1 c2/2 (I2' - 3) + k/2 (ln J)²` |
/// | `ArrudaBoyce` | `mu k` | Five terms of the eight-chain model with 8 links, `+ k/2 (ln J)²` |
///
/// Other crates add theirs through [`mech_core::material`].
#[derive(Clone, Debug, Component)]
#[component(
    kind = ForceField,
    aliases = ["StandardTetrahedralFEMForceField"],
    quiet = ["matrixRegularization", "tetrahedronInfo", "edgeInfo", "ParameterFile"],
)]
pub struct TetrahedronHyperelasticityFEMForceField {
    /// The material: StVenantKirchhoff, NeoHookean, StableNeoHookean, MooneyRivlin, Ogden,
    /// VerondaWestman, ArrudaBoyce, or one that another crate adds.
    #[param(default = "ArrudaBoyce")]
    material_name: String,
    /// The material's parameters, with moduli in Pa.
    #[param(name = "ParameterSet")]
    parameter_set: Vec<f64>,
    /// The directions of fibres at rest, for a material that has them. No built-in one has.
    #[param(name = "AnisotropyDirections")]
    anisotropy_directions: Vec<Vec3>,
    /// The topology that has the tetrahedra; by default the nearest.
    topology: Link,
    /// The state that it acts on; by default the nearest.
    mstate: Link,
}

impl Build for TetrahedronHyperelasticityFEMForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let cells = Domain::find(context, &self.mstate, &self.topology)?.tetrahedra()?;
        let spec =
            material::find(self.material_name.trim()).map_err(|it| it.attribute("materialName"))?;
        let constants = Constants::new(&self.parameter_set, &self.anisotropy_directions);
        let law = spec.create(constants).map_err(|error| error.attribute("ParameterSet"))?;
        if self.parameter_set.len() > spec.parameters.len() {
            let message = format!("{} uses only {}", spec.name, spec.parameters.join(", "));
            let warning = Diagnostic::new(message).attribute("ParameterSet");
            context.warn(warning.help("remove the other numbers, or check materialName"));
        }
        plausibility::warn_of_law(context, "ParameterSet", &law, &spec.parameters.join(", "));
        let model = Hyperelastic::new(&cells, law);
        context.add_force_field(Solid::new(cells, model));
        Ok(())
    }
}
