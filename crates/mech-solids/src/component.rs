//! `SolidForceField`.

use std::sync::Arc;

use mech_core::material::Constants;
use mech_core::quadratic::Basis;
use mech_core::seam::{UnknownKind, Unknowns};
use mech_core::{Build, Component, Context, Diagnostic, Error, Handle, Kind, Link, Mesh};
use mech_core::{Result, Template, Vec3};

use crate::cells::{self, CellFibres};
use crate::field::SolidField;
use crate::geometry::{self, Patch};
use crate::input::{BulkModulus, unit_fibres};
use crate::material::{self, Choice, Kinematics};
use crate::point::{Elastic, Medium, Prony};
use crate::pressure::{self, Pressures};

/// Tetrahedra or hexahedra with quadratic displacements and a mixed pressure, for rubber and tissue.
///
/// It does not lock, down to full incompressibility. On a linear mesh it adds the mid-side points as
/// unknowns of its own; a second-order mesh keeps its points and its curved sides. It needs an
/// implicit integrator, and its tangent is exact.
///
/// The energy per rest volume is `W_iso + bulkModulus/2 (J - 1)²`. With `Cb = J^(-2/3) F^T F`, whose
/// eigenvalues are `l²`, and `x = tr Cb - 3`:
///
/// | `material` | `parameters` | `W_iso` |
/// |---|---|---|
/// | `NeoHookean` | `mu` | `mu x/2` |
/// | `MooneyRivlin` | `C10 C01` | `C10 x + C01 (I2(Cb) - 3)` |
/// | `Yeoh` | `C1 C2 C3` | `C1 x + C2 x² + C3 x³` |
/// | `Gent` | `mu Jm` | `-mu Jm/2 ln(1 - x/Jm)` |
/// | `Ogden` | `mu1 alpha1`, and up to two more pairs | `sum(2 mu/alpha² (sum(l^alpha) - 3))` |
/// | `HolzapfelGasserOgden` | `mu k1 k2 kappa` | `mu x/2 + k1/(2 k2) sum(exp(k2 max(e, 0)²) - 1)` |
/// | `Guccione` | `C bf bt bfs` | `C/2 (exp Q - 1)` |
///
/// A fibre `a` has `e = kappa x + (1 - 3 kappa) (a.Cb a - 1)`. With `G = (Cb - I)/2` and axis 1 along
/// it, `Q = bf G11² + bt (G22² + G33² + 2 G23²) + 2 bfs (G12² + G13²)`.
///
/// `Hooke` and `StVenantKirchhoff` take `E nu` and no `bulkModulus`, and `nu` may be 0.5. Any other
/// name is that of a [registered](mech_core::material) material, whose energy on `Cb` is `W_iso`.
#[derive(Clone, Debug, Component)]
#[component(kind = ForceField, declares)]
pub struct SolidForceField {
    /// NeoHookean, MooneyRivlin, Yeoh, Gent, Ogden, HolzapfelGasserOgden, Guccione, Hooke,
    /// StVenantKirchhoff, or a material that another crate registers.
    material: String,
    /// The material's parameters by name, such as `mu=1e5 Jm=30`, with moduli in Pa.
    parameters: String,
    /// The stiffness against a change of volume; `inf` allows none. Hooke and StVenantKirchhoff take none.
    #[param(unit = "Pa")]
    bulk_modulus: Option<BulkModulus>,
    /// Directions at rest, for the body or for each cell: one for Guccione, one or two for HolzapfelGasserOgden.
    #[param(aliases = ["fiber"])]
    fibre: Vec<Vec3>,
    /// Pairs `g tau`: the share `g` of the isochoric stress relaxes with the time constant `tau`, in seconds.
    prony: Vec<[f64; 2]>,
    /// The topology that has the cells; by default the nearest.
    topology: Link,
    /// The state that it acts on; by default the nearest.
    mstate: Link,
}

/// A coarse mesh of a shape that keeps its volume can miss it by about this share. It is a convention.
const VOLUME_KEPT_WITHIN: f64 = 0.02;

impl Build for SolidForceField {
    fn declare(&self, context: &mut Context) -> Result<()> {
        let template = context.points(&self.mstate)?.template;
        if template != Template::Vec3 {
            let message = format!("a solid cannot act on points of type {}", template.name());
            return Err(Error::input(message).help("give the MechanicalObject template=\"Vec3\""));
        }
        let mesh = self.mesh(context)?;
        // The tangent has at least 30 blocks of 76 bytes for a tetrahedron, and 500 for a hexahedron.
        let blocks = 30 * mesh.tetrahedra.len() + 500 * mesh.hexahedra.len();
        let what = || format!("{} quadratic cells", mesh.tetrahedra.len() + mesh.hexahedra.len());
        mech_core::memory::require(76.0 * blocks as f64, what)?;
        let slots = pressure::corners_of(&mesh).len();
        context.declare_unknowns(Unknowns { kind: UnknownKind::Inner, slots, axes: 1 });
        let state = context.state(&self.mstate)?;
        let mesh = with_middles_of_state(context, mesh, state)?;
        context.declare_quadratic_cells(state, mesh)
    }

    fn build(&self, context: &mut Context) -> Result<()> {
        let (mesh, own) = (self.mesh(context)?, context.body(&self.mstate)?);
        let body = context.quadratic_body(context.state(&self.mstate)?)?.ok_or_else(|| {
            Error::input("its state belongs to another integrator")
                .help("put it in the node of its state")
        })?;
        let choice = Choice::find(&self.material).map_err(|it| it.attribute("material"))?;
        if choice.hides_another() {
            let message =
                format!("the built-in {} is used, and not the registered one", choice.name);
            let warning = Diagnostic::new(message).attribute("material");
            context.warn(warning.help("register yours under another name to use it here"));
        }
        let fibres = unit_fibres(&self.fibre).map_err(|it| it.attribute("fibre"))?;
        let each = families(&choice, fibres.len(), geometry::cells_of(&mesh).count())
            .map_err(|it| it.attribute("fibre"))?;
        let medium = self.medium(&choice, &fibres[..each])?;

        let patches = geometry::patches(&body, &mesh)?;
        geometry::check_mixture(&mesh, own.len())?.into_iter().for_each(|it| context.warn(it));
        let points = context.points(&self.mstate)?;
        if medium.compliance == 0.0
            && points.position != points.rest_position
            && !context.is_static()
        {
            let ratio = geometry::volume_ratio(&body, &patches, &points.position);
            if (ratio - 1.0).abs() > VOLUME_KEPT_WITHIN {
                let message = format!(
                    "it is incompressible, but starts at {:.0}% of its volume, so the first step kicks it",
                    100.0 * ratio
                );
                let help = "start from a shape of the same volume, or give a finite bulk modulus";
                context.warn(Diagnostic::new(message).help(help));
            }
        }
        let pressures = Pressures::new(&mesh, context.unknown_slots(), &patches, medium.shear);
        let schedule = |patch: Patch| {
            let earlier = if patch.basis == Basis::Hexahedron { mesh.tetrahedra.len() } else { 0 };
            let of_cell =
                |number: usize| [0, each - 1].map(|it| fibres[(earlier + number) * each + it]);
            cells::new(
                patch,
                &body,
                &pressures,
                (each < fibres.len()).then_some(&of_cell as CellFibres),
            )
        };
        let patches = patches.into_iter().map(schedule).collect();
        context.add_force_field(SolidField::new(medium, patches, pressures, own.translations()));
        Ok(())
    }
}

impl SolidForceField {
    fn mesh(&self, context: &mut Context) -> Result<Arc<Mesh>> {
        let mesh = context.mesh(&self.topology)?;
        mesh.filter(|mesh| geometry::cells_of(mesh).next().is_some()).ok_or_else(|| {
            Error::input("the topology has no tetrahedra and no hexahedra")
                .help("give the node a topology with a volume mesh; a surface is not enough")
        })
    }

    fn medium(&self, choice: &Choice, fibres: &[Vec3]) -> Result<Medium> {
        let blame = |error: Error| error.attribute("parameters");
        let parameters = choice.parameters(&self.parameters).map_err(blame)?;
        let law = choice.spec.create(Constants::new(&parameters, fibres)).map_err(blame)?;
        let elastic = Elastic::new(law, choice.kinematics);
        let shear = elastic.shear_modulus().ok_or_else(|| {
            let message = format!("with these parameters {} is unstable at rest", choice.name);
            blame(Error::input(message).help("it must resist every shear: check signs and zeros"))
        })?;
        let refuse = |message: String, help: &str| {
            Err(Error::input(message).attribute("bulkModulus").help(help))
        };
        let compliance = match (choice.kinematics, self.bulk_modulus) {
            (Kinematics::Isochoric, Some(BulkModulus(modulus))) => modulus.recip(),
            (Kinematics::Isochoric, None) => {
                let help = "give it in Pa, or inf for an incompressible material";
                return refuse(format!("{} needs a bulkModulus", choice.name), help);
            }
            (_, Some(_)) => {
                let help = "remove it; nu=0.5 is incompressible";
                return refuse(format!("{} has its bulk modulus from E and nu", choice.name), help);
            }
            (_, None) => material::compliance(&parameters),
        };
        let prony = Prony::new(&self.prony).map_err(|error| error.attribute("prony"))?;
        Ok(Medium { elastic, prony, compliance, shear, may_be_bounded: choice.may_be_bounded })
    }
}

/// A topology with only some cells of a second-order mesh may not list their further points. They are
/// then taken from the topology beside the state.
fn with_middles_of_state(
    context: &mut Context,
    mut mesh: Arc<Mesh>,
    state: Handle,
) -> Result<Arc<Mesh>> {
    if let Some(&topology) = context.find_beside(state, Kind::Topology).last()
        && let Some(whole) = context.get::<Mesh>(topology)?
        && mesh.second_order.is_empty()
        && !whole.second_order.is_empty()
    {
        Arc::make_mut(&mut mesh).second_order.clone_from(&whole.second_order);
    }
    Ok(mesh)
}

/// How many of the `given` fibres act in one cell. They are those of the whole body if that is all.
fn families(choice: &Choice, given: usize, cells: usize) -> Result<usize> {
    let name = choice.name;
    let Some(taken) = &choice.fibres else {
        // No law has more families than this, so a longer list is meant for the cells.
        if given > 6 && given.is_multiple_of(cells) {
            let error = Error::input(format!("{name} cannot take fibres for each cell"));
            return Err(error.help("give those of the whole body"));
        }
        return Ok(given);
    };
    let mut counts = taken.clone();
    counts
        .clone()
        .find(|&it| it == given)
        .or_else(|| counts.find(|it| it * cells == given))
        .ok_or_else(|| match taken.end() {
            0 => {
                Error::input(format!("{name} has no fibres")).help("remove them, or check material")
            }
            most => {
                let count = if *most == 1 { "one direction" } else { "one or two directions" };
                let help = format!("give {count} for the body, or for each of its {cells} cells");
                Error::input(format!("{name} needs its fibres, and {given} do not fit")).help(help)
            }
        })
}
