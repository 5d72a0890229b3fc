//! The line between two markers, for one connector or for one in each lane.
//!
//! With `d` and `w` the position and velocity of the second marker less those of the first,
//! `L = |d|`, `n = d / L` and `dq/dt = n.w`. The first marker gets `F = f n`, and the second `-F`.
//! With `P = I - n n'`,
//!
//! ```text
//! dF/dd = f_q n n' + (f P + f_rate n w' P) / L        dF/dw = f_rate n n'
//! ```

use mech_core::simd::{Matrix, Real, Vector};

use crate::functions::is_zero;

#[derive(Clone, Copy)]
pub(super) struct Axis<R> {
    pub(super) n: Vector<R>,
    pub(super) length: R,
    pub(super) rate: R,
    /// `1 / L`, or 0 where `n` does not turn with `d`.
    curvature: R,
    /// The part of `w` across `n`.
    drift: Vector<R>,
}

impl<R: Real> Axis<R> {
    /// Where the markers meet, the line is the one along which they part, and `n` is 0 if they rest.
    #[inline(always)]
    pub(super) fn between(d: Vector<R>, w: Vector<R>) -> Self {
        let length = d.norm();
        let (mut curvature, meets) = (length.recip(), is_zero(length));
        let mut n = d * curvature;
        if R::any(meets) {
            let (speed, zero) = (w.norm(), R::splat(0.0));
            n = Vector::select(meets, w * R::select(is_zero(speed), zero, speed.recip()), n);
            curvature = R::select(meets, zero, curvature);
        }
        let rate = n.dot(w);
        Self { n, length, rate, curvature, drift: w - n * rate }
    }

    /// The x axis, with a length that has a sign.
    #[inline(always)]
    pub(super) fn along_x(d: Vector<R>, w: Vector<R>) -> Self {
        let zero = R::splat(0.0);
        let n = Vector([R::splat(1.0), zero, zero]);
        Self { n, length: d[0], rate: w[0], curvature: zero, drift: Vector::zero() }
    }

    /// `by_position dF/dd + by_velocity dF/dw`, from a tension and its derivatives.
    #[inline(always)]
    pub(super) fn block(
        &self,
        [f, f_q, f_rate]: [R; 3],
        [by_position, by_velocity]: [f64; 2],
    ) -> Matrix<R> {
        let Self { n, length, curvature, drift, .. } = *self;
        let along = f_q * by_position + f_rate * by_velocity;
        let mut across = f * curvature * by_position;
        if R::any(is_zero(length)) {
            // The limit for a spring of no reference length. With no line, the damper resists any move.
            let limit = R::select(is_zero(n.dot(n)), along, f_q * by_position);
            across = R::select(is_zero(length), limit, across);
        }
        n.outer(drift.mul_add(f_rate * curvature * by_position, n * (along - across)))
            .plus_diagonal(across)
    }
}
