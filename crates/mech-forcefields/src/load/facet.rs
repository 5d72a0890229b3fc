//! Triangles that a pressure acts on.

use mech_core::{Body, Mat3, Tangent, Vec3};

/// The indices of a triangle's corners. Seen from its front they run anticlockwise.
#[derive(Clone, Copy)]
pub(super) struct Facet(pub(super) [usize; 3]);

impl Facet {
    pub(super) fn in_slots(body: &Body, points: [u32; 3]) -> Self {
        Self(points.map(|point| body.slot(point as usize)))
    }

    /// Each corner's third of the area, along the normal.
    #[inline]
    pub(super) fn share(self, position: &[Vec3]) -> Vec3 {
        let [a, b, c] = self.0.map(|slot| position[slot]);
        (b - a).cross(&(c - a)) / 6.0
    }

    /// Adds the same force to each corner.
    #[inline]
    pub(super) fn add_force(self, load: Vec3, force: &mut [Vec3]) {
        self.0.iter().for_each(|&slot| force[slot] += load);
    }

    /// Adds the tangent of a corner force whose derivative by the [`share`](Self::share) is `slope`.
    #[inline]
    pub(super) fn add_tangent(self, position: &[Vec3], slope: Mat3, tangent: &mut Tangent) {
        let (Self(slots), slope) = (self, slope * (tangent.by_position / 6.0));
        for corner in 0..3 {
            let opposite = position[slots[(corner + 2) % 3]] - position[slots[(corner + 1) % 3]];
            let block = slope * opposite.cross_matrix();
            slots.iter().for_each(|&row| tangent.add(row, slots[corner], block));
        }
    }
}
