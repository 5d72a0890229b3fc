//! Triangles that a pressure acts on. Seen from its front, a triangle's corners run anticlockwise.

use mech_core::schedule::{Derivatives, Elements, Forces, Kernel, Schedule};
use mech_core::simd::{Lanes, Matrix, Real, Vector};
use mech_core::{Body, Fault, Vec3};

use crate::kernel::place;

/// Schedules triangles that are given as points of `body`.
pub(super) fn schedule(body: &Body, triangles: impl Iterator<Item = [u32; 3]>) -> Schedule<3> {
    let slots = triangles.map(|points| points.map(|point| body.slot(point as usize) as u32));
    Schedule::new(&slots.collect::<Vec<_>>(), |slot| place([body], slot))
}

/// Each corner's third of the area, along the normal.
#[inline(always)]
pub(super) fn share<R: Real>([a, b, c]: [Vector<R>; 3]) -> Vector<R> {
    (b - a).cross(c - a) * R::splat(1.0 / 6.0)
}

/// A force on each corner of a triangle that grows in proportion to its [`share`].
pub(super) trait Loading: Sync {
    /// The derivative of that force by the share. Its product with the share is the force.
    fn slope<R: Lanes, O>(&self, facets: &Elements<R, 3, O>, corners: [Vector<R>; 3]) -> Matrix<R>;
}

/// Gives the forces of a loading on the triangles, or their derivatives.
pub(super) struct FacetKernel<'a, L> {
    pub(super) position: &'a [Vec3],
    pub(super) loading: L,
}

impl<L> FacetKernel<'_, L> {
    #[inline(always)]
    fn corners<R: Lanes, O>(&self, facets: &Elements<R, 3, O>) -> [Vector<R>; 3] {
        let position = self.position;
        [facets.gather(0, position), facets.gather(1, position), facets.gather(2, position)]
    }
}

impl<L: Loading> Kernel<3, Forces> for FacetKernel<'_, L> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, facets: &mut Elements<R, 3, Forces>) -> Result<(), Fault> {
        let corners = self.corners(facets);
        let force = self.loading.slope(facets, corners) * share(corners);
        for corner in 0..3 {
            facets.add_force(corner, force);
        }
        Ok(())
    }
}

/// The loading carries the tangent's weight.
impl<L: Loading> Kernel<3, Derivatives> for FacetKernel<'_, L> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, facets: &mut Elements<R, 3, Derivatives>) -> Result<(), Fault> {
        let corners = self.corners(facets);
        let slope = self.loading.slope(facets, corners) * R::splat(1.0 / 6.0);
        for column in 0..3 {
            let opposite = corners[(column + 2) % 3] - corners[(column + 1) % 3];
            let block = slope * opposite.cross_matrix();
            for row in 0..3 {
                facets.add_block(row, column, block);
            }
        }
        Ok(())
    }
}
