//! The forces of a pressure that follows a surface.

use std::ops::Range;

use mech_core::matrix::Pattern;
use mech_core::schedule::{Elements, Schedule, Table};
use mech_core::seam::{Exactness, FieldProperties};
use mech_core::simd::{Lanes, Matrix, Vector};
use mech_core::sofa::FieldQuirks;
use mech_core::{Body, Couplings, Fault, ForceField, State, Tangent, TangentKind, Vec3};

use super::facet::{self, Loading, Pass};
use super::pulse::Pulse;

/// The columns of a table: 1 if the face is half a quad, and 1 if it is listed.
const IS_OF_QUAD: usize = 0;
const IS_LISTED: usize = 1;

/// A triangle, or half a quad.
pub(super) struct Face {
    pub(super) points: [u32; 3],
    /// The quad's fourth corner, or one of the triangle's own.
    pub(super) other: u32,
    pub(super) is_of_quad: bool,
    /// Whether it is loaded wherever it is.
    pub(super) is_listed: bool,
}

pub(super) fn volume(faces: &[Face], position: &[Vec3]) -> f64 {
    let cone = |[a, b, c]: [Vec3; 3]| a.cross(&b).dot(&c) / 6.0;
    faces.iter().map(|face| cone(face.points.map(|point| position[point as usize]))).sum()
}

fn is_closed<'a>(faces: impl Iterator<Item = &'a Face>) -> bool {
    let edges = faces.map(|face| face.points).flat_map(|[a, b, c]| [(a, b), (b, c), (c, a)]);
    let (mut forth, mut back): (Vec<_>, Vec<_>) = edges.map(|(a, b)| ((a, b), (b, a))).unzip();
    forth.sort_unstable();
    back.sort_unstable();
    forth == back
}

/// The faces that may be loaded.
pub(super) struct Surface {
    faces: Vec<Face>,
    slots: Range<usize>,
    schedule: Schedule<3>,
    table: Table,
    /// The box that a face must be in, unless it is listed.
    bounds: Option<[Vec3; 2]>,
    /// Whether the loaded surface has no border.
    is_closed: bool,
    are_triangles_closed: bool,
}

impl Surface {
    pub(super) fn new(body: &Body, faces: Vec<Face>, bounds: Option<[Vec3; 2]>) -> Self {
        let schedule = facet::schedule(body, faces.iter().map(|face| face.points));
        let table = schedule.table(2, |number, row| {
            row[IS_OF_QUAD] = faces[number].is_of_quad.into();
            row[IS_LISTED] = faces[number].is_listed.into();
        });
        let triangles = faces.iter().filter(|face| !face.is_of_quad);
        Self {
            is_closed: bounds.is_none() && is_closed(faces.iter()),
            are_triangles_closed: bounds.is_none() && is_closed(triangles),
            slots: body.translations(),
            faces,
            schedule,
            table,
            bounds,
        }
    }

    #[inline(always)]
    fn is_loaded<R: Lanes, O>(
        &self,
        facets: &Elements<R, 3, O>,
        [a, b, c]: [Vector<R>; 3],
        [low, high]: &[Vec3; 2],
        position: &[Vec3],
    ) -> R::Mask {
        let other = |lane| self.slots.start + self.faces[facets.number(lane)].other as usize;
        let other = Vector(R::collect(|lane| position[other(lane)].into()));
        let (low, high) = (Vector::<R>::splat(low), Vector::<R>::splat(high));
        let is_free = facets.read(&self.table, IS_LISTED).less(R::splat(1.0));
        let mut is_outside = is_free & !is_free;
        for corner in [a, b, c, other] {
            for i in 0..3 {
                is_outside = is_outside | corner[i].less(low[i]) | high[i].less(corner[i]);
            }
        }
        !(is_free & is_outside)
    }
}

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
        let volume = volume(&self.surface.faces, &state.position[self.surface.slots.clone()]);
        if volume * sign <= 0.0 {
            return Err(Fault::new("the cavity has collapsed", "lower dt, or raise its pressure"));
        }
        Ok(pressure * default_volume / volume)
    }

    /// A pass with `weight` times the pressure. Unless it is exact, it has no quads and no slant.
    fn pass<'a>(
        &'a self,
        state: &'a State,
        weight: f64,
        is_exact: bool,
    ) -> Result<Pass<'a, Instant<'a>>, Fault> {
        let (pressure, position) = (weight * self.pressure(state)?, &state.position[..]);
        let loading = Instant {
            surface: &self.surface,
            position,
            on_triangles: pressure,
            on_quads: if is_exact { pressure } else { 0.0 },
            direction: self.direction.filter(|_| is_exact),
        };
        Ok(Pass { position, loading })
    }
}

/// The pressure in one state.
struct Instant<'a> {
    surface: &'a Surface,
    position: &'a [Vec3],
    on_triangles: f64,
    on_quads: f64,
    direction: Option<Vec3>,
}

impl Loading for Instant<'_> {
    #[inline(always)]
    fn slope<R: Lanes, O>(&self, facets: &Elements<R, 3, O>, corners: [Vector<R>; 3]) -> Matrix<R> {
        let zero = R::splat(0.0);
        let is_of_quad = zero.less(facets.read(&self.surface.table, IS_OF_QUAD));
        let mut pressure =
            R::select(is_of_quad, R::splat(self.on_quads), R::splat(self.on_triangles));
        if let Some(bounds) = &self.surface.bounds {
            let is_loaded = self.surface.is_loaded(facets, corners, bounds, self.position);
            pressure = R::select(is_loaded, pressure, zero);
        }
        let Some(main) = &self.direction else { return Matrix::diagonal(pressure) };
        let (main, share) = (Vector::splat(main), facet::share(corners));
        let normal = share * share.norm().recip();
        let cosine = main.dot(normal);
        let slanted = normal.outer(main - normal * cosine).plus_diagonal(cosine)
            * R::select(cosine.less(zero), -pressure, pressure);
        Matrix::select(zero.less(share.norm()) & !is_of_quad, slanted, Matrix::diagonal(pressure))
    }
}

impl ForceField for Pressure {
    fn couplings(&self, couplings: &mut Couplings) {
        self.surface.schedule.couple(couplings);
    }

    fn prepare(&mut self, pattern: &Pattern) {
        self.surface.schedule.prepare_tangent(pattern);
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        self.surface.schedule.add_forces(&self.pass(state, 1.0, true)?, force)
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let is_exact = tangent.kind == TangentKind::Exact;
        let pass = self.pass(state, tangent.by_position, is_exact)?;
        // Triangles come first.
        let has_triangles = self.surface.faces.first().is_some_and(|face| !face.is_of_quad);
        if is_exact || (self.has_tangent && has_triangles) {
            self.surface.schedule.add_tangent(&pass, tangent)?;
        }
        Ok(())
    }

    fn quirks(&self) -> FieldQuirks {
        FieldQuirks { repeats_damping: self.has_customary_tangent() }
    }

    fn has_customary_tangent(&self) -> bool {
        // Quads come last.
        let has_quads = self.surface.faces.last().is_some_and(|face| face.is_of_quad);
        !self.has_tangent || self.direction.is_some() || has_quads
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
            _ => self.surface.are_triangles_closed || !self.has_tangent,
        }
    }
}
