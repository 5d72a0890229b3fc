//! A linear spring, a damper and a constant force.

use mech_core::simd::Real;

use super::formulas::{AxialState, Formulas};

/// The stiffness, the damping, the constant force and the velocity offset.
#[derive(Clone, Copy)]
pub(crate) struct LinearLaw<R = f64>(pub(crate) [R; 4]);

impl<R: Real> Formulas<R> for LinearLaw<R> {
    #[inline(always)]
    fn energy(&self, q: R) -> R {
        self.spring(q)[0] * q * 0.5
    }

    #[inline(always)]
    fn spring(&self, q: R) -> [R; 2] {
        let [stiffness, ..] = self.0;
        [stiffness * q, stiffness]
    }

    #[inline(always)]
    fn mean_spring(&self, from: R, to: R) -> R {
        self.spring((from + to) * 0.5)[0]
    }

    #[inline(always)]
    fn drive(&self, axial: &AxialState<R>) -> [R; 3] {
        let [_, damping, force, velocity_offset] = self.0;
        [damping.mul_add(axial.rate - velocity_offset, force), R::splat(0.0), damping]
    }

    #[inline(always)]
    fn dissipation(&self, axial: &AxialState<R>) -> R {
        let [_, damping, _, velocity_offset] = self.0;
        let slip = axial.rate - velocity_offset;
        damping * slip * slip
    }
}
