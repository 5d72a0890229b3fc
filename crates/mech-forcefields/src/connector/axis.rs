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
    inverse_length: R,
    /// The part of `w` across `n`.
    sideways_velocity: Vector<R>,
}

impl<R: Real> Axis<R> {
    /// Where the markers coincide, `n` is along their relative velocity, or 0 if they have none.
    #[inline(always)]
    pub(super) fn between(d: Vector<R>, w: Vector<R>) -> Self {
        let length = d.norm();
        let (mut inverse_length, meets) = (length.recip(), is_zero(length));
        let mut n = d * inverse_length;
        if R::any(meets) {
            let (speed, zero) = (w.norm(), R::splat(0.0));
            n = Vector::select(meets, w * R::select(is_zero(speed), zero, speed.recip()), n);
            inverse_length = R::select(meets, zero, inverse_length);
        }
        let rate = n.dot(w);
        Self { n, length, rate, inverse_length, sideways_velocity: w - n * rate }
    }

    /// The x axis, with a length that has a sign.
    #[inline(always)]
    pub(super) fn along_x(d: Vector<R>, w: Vector<R>) -> Self {
        let zero = R::splat(0.0);
        let n = Vector([R::splat(1.0), zero, zero]);
        Self {
            n,
            length: d[0],
            rate: w[0],
            inverse_length: zero,
            sideways_velocity: Vector::zero(),
        }
    }

    /// `by_position dF/dd + by_velocity dF/dw`, from a tension and its derivatives.
    #[inline(always)]
    pub(super) fn block(
        &self,
        [f, f_q, f_rate]: [R; 3],
        [by_position, by_velocity]: [f64; 2],
    ) -> Matrix<R> {
        let Self { n, length, inverse_length, sideways_velocity, .. } = *self;
        let along = f_q * by_position + f_rate * by_velocity;
        let mut across = f * inverse_length * by_position;
        if R::any(is_zero(length)) {
            // At length 0, take the limit for a spring of no reference length. If the markers are also at
            // rest there is no line, and the damper resists motion in every direction.
            let limit = R::select(is_zero(n.dot(n)), along, f_q * by_position);
            across = R::select(is_zero(length), limit, across);
        }
        n.outer(
            sideways_velocity.mul_add(f_rate * inverse_length * by_position, n * (along - across)),
        )
        .plus_diagonal(across)
    }
}
