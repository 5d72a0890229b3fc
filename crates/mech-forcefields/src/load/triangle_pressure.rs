//! `TrianglePressureForceField`.

use mech_core::matrix::Pattern;
use mech_core::schedule::{Elements, Schedule};
use mech_core::seam::FieldProperties;
use mech_core::simd::{Lanes, Matrix, Vector};
use mech_core::sofa::FieldQuirks;
use mech_core::{Build, Component, Context, Couplings, Diagnostic, Error, Fault, ForceField, Link};
use mech_core::{Mat3, Result, State, Tangent, TangentKind, Vec3};

use super::curved::CurvedFaces;
use super::dead::DeadLoads;
use super::faces::{self, Support};
use super::facet::{self, FacetKernel, Loading};
use super::volume::{Facing, Polygon};

/// A traction on some triangles, which their corners share equally.
///
/// A triangle gets the force `pressure A0`, with its area at rest. Without `useConstantForce` it
/// gets `cauchyStress n A` instead, with its present normal and area, and no customary tangent.
/// On a quadratic solid, the shape functions of the face share the force out.
#[derive(Component)]
#[component(
    kind = ForceField,
    quiet = ["trianglePressureMap"],
    unsupported = [("normal", "0 0 0"), ("dmin", "0"), ("dmax", "0")],
)]
pub struct TrianglePressureForceField {
    /// The triangles that are loaded.
    triangle_list: Vec<u32>,
    /// The force on a unit of area at rest, in world axes.
    #[param(unit = "Pa")]
    pressure: Vec3,
    /// The stress whose traction follows the triangles, by rows. Its lower half is mirrored.
    #[param(unit = "Pa")]
    cauchy_stress: [f64; 9],
    /// Whether `pressure` acts, or else `cauchyStress`.
    #[param(default = true)]
    use_constant_force: bool,
    /// The mesh.
    topology: Link,
    /// The state.
    mstate: Link,
}

impl Build for TrianglePressureForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let support = Support::find(context, &self.mstate, &self.topology)?;
        let mut triangles = self.triangles(context, &support)?;
        self.warn_of_unused(context);
        if self.use_constant_force {
            let areas = support.areas(context, triangles)?;
            context.add_force_field(DeadLoads::of_traction(self.pressure, &areas));
            return Ok(());
        }
        if support.body.template.dimension() != 3 {
            let error = Error::input("a traction that follows a surface needs points in space");
            return Err(error.attribute("useConstantForce").help("use template=\"Vec3\""));
        }
        let stress = Mat3::from_fn(|i, j| self.cauchy_stress[3 * i.max(j) + i.min(j)]);
        let curved = support.take_curved(context, &mut triangles)?;
        let flat = triangles.iter().flat_map(|face| faces::triangles(face)).map(|it| it.0);
        let facets = facet::schedule(&support.body, flat);
        context.add_force_field(FollowerTraction { facets, curved, stress });
        Ok(())
    }
}

impl TrianglePressureForceField {
    fn triangles(&self, context: &mut Context, support: &Support) -> Result<Vec<Polygon>> {
        let listed = ("triangleList", &self.triangle_list[..]);
        let mut triangles =
            support.numbered(context, listed, &support.mesh.triangles)?.unwrap_or_default();
        // A region that reaches into a body also selects faces inside it. Only if it selects no others are they meant.
        let is_outer = |face: &Polygon| support.facing(face) != Facing::Between;
        if context.is_linked("triangleList") && triangles.iter().any(is_outer) {
            triangles.retain(is_outer);
        }
        if !self.use_constant_force && triangles.iter().all(is_outer) {
            support.turn_alike(context, &mut triangles, true);
        }
        if triangles.is_empty() {
            let warning = Diagnostic::new("no triangle is listed, so this component does nothing");
            context.warn(warning.attribute("triangleList"));
        }
        Ok(triangles)
    }

    fn warn_of_unused(&self, context: &mut Context) {
        let (name, numbers) = match self.use_constant_force {
            true => ("cauchyStress", &self.cauchy_stress[..]),
            false => ("pressure", self.pressure.as_slice()),
        };
        if numbers.iter().any(|&number| number != 0.0) {
            let message =
                format!("this has no effect while useConstantForce is {}", self.use_constant_force);
            context.warn(Diagnostic::new(message).ignored(name));
        }
    }
}

struct FollowerTraction {
    facets: Schedule<3>,
    curved: CurvedFaces,
    stress: Mat3,
}

/// The same stress on every triangle.
impl Loading for Mat3 {
    #[inline(always)]
    fn slope<R: Lanes, O>(&self, _: &Elements<R, 3, O>, _: [Vector<R>; 3]) -> Matrix<R> {
        Matrix::splat(self)
    }
}

impl ForceField for FollowerTraction {
    fn couplings(&self, couplings: &mut Couplings) {
        self.facets.couple(couplings);
        self.curved.couple(couplings);
    }

    fn prepare(&mut self, pattern: &Pattern) {
        self.facets.prepare_tangent(pattern);
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        self.curved.add_forces(&state.position, |_, _| self.stress, force);
        self.facets
            .add_forces(&FacetKernel { position: &state.position, loading: self.stress }, force)
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        if tangent.kind != TangentKind::Exact {
            return Ok(());
        }
        let loading = self.stress * tangent.by_position;
        self.curved.add_tangent(&state.position, |_, _| loading, tangent);
        self.facets.add_tangent(&FacetKernel { position: &state.position, loading }, tangent)
    }

    fn quirks(&self) -> FieldQuirks {
        FieldQuirks { repeats_damping: self.has_customary_tangent() }
    }

    fn has_customary_tangent(&self) -> bool {
        true
    }

    fn properties(&self) -> FieldProperties {
        FieldProperties { is_load: true, ..FieldProperties::default() }
    }

    fn is_symmetric(&self, kind: TangentKind) -> bool {
        kind == TangentKind::Customary
    }
}
