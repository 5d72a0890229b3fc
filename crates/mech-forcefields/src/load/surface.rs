//! The faces that a pressure follows, ready to be evaluated.

use mech_core::schedule::{Elements, Schedule, Table};
use mech_core::simd::{Lanes, Real, Vector};
use mech_core::{Context, Result, Vec3};

use super::curved::{CurvedFace, CurvedFaces};
use super::faces::{self, Support};
use super::facet;
use super::volume::{Facing, Polygon};

/// The columns of a table: 1 if the triangle is half a loose quad, and its share of the load.
const IS_OF_LOOSE_QUAD: usize = 0;
const SHARE: usize = 1;

/// A flat face, or a half of one.
struct Facet {
    points: [u32; 3],
    /// The quad's fourth corner, or one of the triangle's own.
    other: u32,
    share: f64,
    is_of_loose_quad: bool,
}

/// A quad that bounds no cell is *loose*. It is loaded as in SOFA: as two triangles, with no customary tangent.
pub(super) struct Surface {
    facets: Vec<Facet>,
    first_slot: usize,
    pub(super) schedule: Schedule<3>,
    table: Table,
    pub(super) curved: CurvedFaces,
    /// The box that a face must be in.
    bounds: Option<[Vec3; 2]>,
    pub(super) has_loose_quads: bool,
    pub(super) has_other_faces: bool,
    /// Whether the loaded surface has no border; and whether it has none without its loose quads.
    pub(super) is_closed: bool,
    pub(super) is_closed_without_loose_quads: bool,
}

impl Surface {
    pub(super) fn new(
        context: &mut Context,
        support: &Support,
        mut faces: Vec<Polygon>,
        bounds: Option<[Vec3; 2]>,
    ) -> Result<Self> {
        let is_loose = |face: &Polygon| face.len() == 4 && support.facing(face) == Facing::Apart;
        let has_no_border = |faces: &mut dyn Iterator<Item = &Polygon>| {
            let edges = faces.flat_map(|face| faces::edges(face));
            let (mut forth, mut back): (Vec<_>, Vec<_>) =
                edges.map(|[a, b]| ([a, b], [b, a])).unzip();
            forth.sort_unstable();
            back.sort_unstable();
            bounds.is_none() && forth == back
        };
        let is_closed = has_no_border(&mut faces.iter());
        let is_closed_without_loose_quads =
            has_no_border(&mut faces.iter().filter(|it| !is_loose(it)));
        let (has_loose_quads, has_other_faces) =
            (faces.iter().any(is_loose), !faces.iter().all(is_loose));

        let curved = support.take_curved(context, &mut faces)?;
        let mut facets = Vec::new();
        for face in &faces {
            let is_of_loose_quad = is_loose(face);
            let facet = |(points, share): ([u32; 3], f64)| {
                let other =
                    *face.iter().find(|corner| !points.contains(corner)).unwrap_or(&face[0]);
                Facet { points, other, share, is_of_loose_quad }
            };
            match face[..] {
                [a, b, c, d] if is_of_loose_quad => {
                    facets.extend([([a, b, c], 1.0), ([a, c, d], 1.0)].map(facet))
                }
                _ => facets.extend(faces::triangles(face).map(facet)),
            }
        }
        let schedule = facet::schedule(&support.body, facets.iter().map(|facet| facet.points));
        let table = schedule.table(2, |number, row| {
            row[IS_OF_LOOSE_QUAD] = facets[number].is_of_loose_quad.into();
            row[SHARE] = facets[number].share;
        });
        Ok(Self {
            facets,
            first_slot: support.body.slot(0),
            schedule,
            table,
            curved,
            bounds,
            has_loose_quads,
            has_other_faces,
            is_closed,
            is_closed_without_loose_quads,
        })
    }

    /// The volume that it encloses, given the position of each slot. It is negative if the faces look inward.
    pub(super) fn volume(&self, position: &[Vec3]) -> f64 {
        let cone = |facet: &Facet| {
            let [a, b, c] = facet.points.map(|point| position[self.first_slot + point as usize]);
            a.cross(&b).dot(&c) / 6.0 * facet.share
        };
        self.facets.iter().map(cone).sum::<f64>() + self.curved.volume(position)
    }

    #[inline(always)]
    pub(super) fn is_of_loose_quad<R: Lanes, O>(&self, facets: &Elements<R, 3, O>) -> R::Mask {
        R::splat(0.0).less(facets.read(&self.table, IS_OF_LOOSE_QUAD))
    }

    /// The share of the pressure that each triangle takes, which is 0 if its face is outside the box.
    #[inline(always)]
    pub(super) fn share<R: Lanes, O>(
        &self,
        facets: &Elements<R, 3, O>,
        [a, b, c]: [Vector<R>; 3],
        position: &[Vec3],
    ) -> R {
        let mut share = facets.read(&self.table, SHARE);
        if let Some(bounds) = &self.bounds {
            let other = |lane| self.first_slot + self.facets[facets.number(lane)].other as usize;
            for corner in [a, b, c, Vector(R::collect(|lane| position[other(lane)].into()))] {
                share = R::select(is_outside(corner, bounds), R::splat(0.0), share);
            }
        }
        share
    }

    /// Whether the corners of a curved face are in the box.
    pub(super) fn loads(&self, face: &CurvedFace, position: &[Vec3]) -> bool {
        let is_outside =
            |bounds, slot: usize| is_outside::<f64>(Vector::splat(&position[slot]), bounds);
        self.bounds
            .as_ref()
            .is_none_or(|bounds| !face.corners().iter().any(|&slot| is_outside(bounds, slot)))
    }
}

#[inline(always)]
fn is_outside<R: Real>(point: Vector<R>, [low, high]: &[Vec3; 2]) -> R::Mask {
    let (below, above) = (point - Vector::splat(low), Vector::splat(high) - point);
    let mut is_outside = below[0].less(R::splat(0.0));
    for margin in [below[1], below[2], above[0], above[1], above[2]] {
        is_outside = is_outside | margin.less(R::splat(0.0));
    }
    is_outside
}
