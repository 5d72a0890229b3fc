//! `TrianglePressureForceField`.

use mech_core::matrix::Pattern;
use mech_core::schedule::{Elements, Schedule};
use mech_core::seam::FieldProperties;
use mech_core::simd::{Lanes, Matrix, Vector};
use mech_core::sofa::FieldQuirks;
use mech_core::{Build, Component, Context, Couplings, Diagnostic, Error, Fault, ForceField, Link};
use mech_core::{Mat3, Result, State, Tangent, TangentKind, Vec3};

use super::constant::DeadLoads;
use super::facet::{self, Loading, Pass};

/// A traction on some triangles, which their corners share equally.
///
/// A triangle gets the force `pressure A0`, with its area at rest. Without `useConstantForce` it
/// gets `cauchyStress n A` instead, with its present normal and area, and no customary tangent.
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
        let body = context.body(&self.mstate)?;
        let mesh = context.mesh(&self.topology)?.unwrap_or_default();
        let triangles =
            crate::selection::cells(&mesh.triangles, "triangleList", &self.triangle_list)?;
        body.check_indices("topology", triangles.as_flattened())?;
        self.warn_of_unused(context);
        if self.use_constant_force {
            let loads = triangles.iter().flat_map(|points| {
                let points = points.map(|point| point as usize);
                let corners = points.map(|point| Vector::<f64>::splat(&body.rest_position[point]));
                let load = self.pressure * facet::share(corners).norm();
                points.map(|point| (body.slot(point), load))
            });
            context.add_force_field(DeadLoads(loads.collect()));
            return Ok(());
        }
        if body.template.dimension() != 3 {
            let error = Error::input("a traction that follows a surface needs points in space");
            return Err(error.attribute("useConstantForce").help("use template=\"Vec3\""));
        }
        let stress = Mat3::from_fn(|i, j| self.cauchy_stress[3 * i.max(j) + i.min(j)]);
        let facets = facet::schedule(&body, triangles.iter().copied());
        context.add_force_field(Traction { facets, stress });
        Ok(())
    }
}

impl TrianglePressureForceField {
    fn warn_of_unused(&self, context: &mut Context) {
        if self.triangle_list.is_empty() {
            let warning = Diagnostic::new("no triangle is listed, so this component does nothing");
            context.warn(warning.attribute("triangleList"));
        }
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

struct Traction {
    facets: Schedule<3>,
    stress: Mat3,
}

/// The same stress on every triangle.
impl Loading for Mat3 {
    #[inline(always)]
    fn slope<R: Lanes, O>(&self, _: &Elements<R, 3, O>, _: [Vector<R>; 3]) -> Matrix<R> {
        Matrix::splat(self)
    }
}

impl ForceField for Traction {
    fn couplings(&self, couplings: &mut Couplings) {
        self.facets.couple(couplings);
    }

    fn prepare(&mut self, pattern: &Pattern) {
        self.facets.prepare_tangent(pattern);
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        self.facets.add_forces(&Pass { position: &state.position, loading: self.stress }, force)
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        if tangent.kind != TangentKind::Exact {
            return Ok(());
        }
        let loading = self.stress * tangent.by_position;
        self.facets.add_tangent(&Pass { position: &state.position, loading }, tangent)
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
