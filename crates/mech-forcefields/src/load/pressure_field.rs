//! The forces of a pressure that follows a surface.

use mech_core::matrix::Pattern;
use mech_core::schedule::Elements;
use mech_core::seam::{Exactness, FieldProperties};
use mech_core::simd::{Lanes, Matrix, Real, Vector};
use mech_core::sofa::FieldQuirks;
use mech_core::{Couplings, Fault, ForceField, Mat3, State, Tangent, TangentKind, Vec3};

use super::curved::CurvedFace;
use super::facet::{self, FacetKernel, Loading};
use super::pulse::Pulse;
use super::surface::Surface;

pub(super) struct Pressure {
    pub(super) surface: Surface,
    pub(super) pressure: f64,
    pub(super) pulse: Option<Pulse>,
    pub(super) direction: Option<Vec3>,
    /// With the sign of the starting volume.
    pub(super) default_volume: Option<(f64, f64)>,
    pub(super) has_tangent: bool,
}

impl Pressure {
    fn pressure(&self, state: &State) -> Result<f64, Fault> {
        let pressure = self.pulse.as_ref().map_or(self.pressure, |pulse| pulse.at(state.time));
        let Some((default_volume, sign)) = self.default_volume else { return Ok(pressure) };
        let volume = self.surface.volume(&state.position);
        if volume * sign <= 0.0 {
            return Err(Fault::new("the cavity has collapsed", "lower dt, or raise its pressure"));
        }
        Ok(pressure * default_volume / volume)
    }

    /// The kernel for `weight` times the pressure. Unless it is exact, it leaves out loose quads and `mainDirection`.
    fn kernel<'a>(
        &'a self,
        state: &'a State,
        weight: f64,
        is_exact: bool,
    ) -> Result<FacetKernel<'a, PresentPressure<'a>>, Fault> {
        let (pressure, position) = (weight * self.pressure(state)?, &state.position[..]);
        let loading = PresentPressure {
            surface: &self.surface,
            position,
            pressure,
            on_loose_quads: if is_exact { pressure } else { 0.0 },
            direction: self.direction.filter(|_| is_exact),
        };
        Ok(FacetKernel { position, loading })
    }
}

/// The pressure in one state.
struct PresentPressure<'a> {
    surface: &'a Surface,
    position: &'a [Vec3],
    pressure: f64,
    on_loose_quads: f64,
    direction: Option<Vec3>,
}

impl PresentPressure<'_> {
    /// As [`Loading::slope`], at a point of a curved face.
    fn curved_slope(&self, face: &CurvedFace, area: Vec3) -> Mat3 {
        let pressure = if self.surface.loads(face, self.position) { self.pressure } else { 0.0 };
        let slant = |main| slanted(pressure, Vector::splat(&area), main).lane(0);
        self.direction.as_ref().map_or(Mat3::identity() * pressure, slant)
    }
}

impl Loading for PresentPressure<'_> {
    #[inline(always)]
    fn slope<R: Lanes, O>(&self, facets: &Elements<R, 3, O>, corners: [Vector<R>; 3]) -> Matrix<R> {
        let is_loose = self.surface.is_of_loose_quad(facets);
        let pressure = R::select(is_loose, R::splat(self.on_loose_quads), R::splat(self.pressure))
            * self.surface.share(facets, corners, self.position);
        let Some(main) = &self.direction else { return Matrix::diagonal(pressure) };
        Matrix::select(
            is_loose,
            Matrix::diagonal(pressure),
            slanted(pressure, facet::share(corners), main),
        )
    }
}

/// The derivative by `area` of the force `pressure |n . main| area`, where `n` is along `area`.
#[inline(always)]
fn slanted<R: Real>(pressure: R, area: Vector<R>, main: &Vec3) -> Matrix<R> {
    let (zero, main, normal) = (R::splat(0.0), Vector::splat(main), area * area.norm().recip());
    let cosine = main.dot(normal);
    let slanted = normal.outer(main - normal * cosine).plus_diagonal(cosine)
        * R::select(cosine.less(zero), -pressure, pressure);
    Matrix::select(zero.less(area.norm()), slanted, Matrix::diagonal(pressure))
}

impl ForceField for Pressure {
    fn couplings(&self, couplings: &mut Couplings) {
        self.surface.schedule.couple(couplings);
        self.surface.curved.couple(couplings);
    }

    fn prepare(&mut self, pattern: &Pattern) {
        self.surface.schedule.prepare_tangent(pattern);
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        let kernel = self.kernel(state, 1.0, true)?;
        let slope = |face: &CurvedFace, area| kernel.loading.curved_slope(face, area);
        self.surface.curved.add_forces(&state.position, slope, force);
        self.surface.schedule.add_forces(&kernel, force)
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let is_exact = tangent.kind == TangentKind::Exact;
        let kernel = self.kernel(state, tangent.by_position, is_exact)?;
        if tangent.by_position != 0.0
            && (is_exact || self.has_tangent && self.surface.has_other_faces)
        {
            let slope = |face: &CurvedFace, area| kernel.loading.curved_slope(face, area);
            self.surface.curved.add_tangent(&state.position, slope, tangent);
            self.surface.schedule.add_tangent(&kernel, tangent)?;
        }
        Ok(())
    }

    fn quirks(&self) -> FieldQuirks {
        FieldQuirks { repeats_damping: self.has_customary_tangent() }
    }

    fn has_customary_tangent(&self) -> bool {
        !self.has_tangent || self.direction.is_some() || self.surface.has_loose_quads
    }

    /// The change of a gas's pressure with its volume would couple all points, and is left out.
    fn properties(&self) -> FieldProperties {
        let exactness = self.default_volume.map_or(Exactness::Exact, |_| Exactness::Approximate);
        FieldProperties { exactness, is_load: true, ..FieldProperties::default() }
    }

    /// On a closed surface the force is the gradient of pressure times volume.
    fn is_symmetric(&self, kind: TangentKind) -> bool {
        match kind {
            TangentKind::Exact => self.surface.is_closed && self.direction.is_none(),
            _ => self.surface.is_closed_without_loose_quads || !self.has_tangent,
        }
    }
}
