//! The mean force of a connector between points over a step, whose work is exactly its energy's fall.
//!
//! The spring acts along `m = (d0 + d1) / (L0 + L1)`, for which `m.(d1 - d0) = L1 - L0`, with the mean
//! of `H'` from `q0` to `q1`. That force is central, so angular momentum is kept as well. The drive
//! is taken at the middle of the step.

use mech_core::schedule::{Derivatives, Elements, Forces, Kernel};
use mech_core::simd::{Lanes, Vector};
use mech_core::{Fault, State};

use super::crowd::{Pass, add_translations, push};
use super::law::Formulas;
use super::view::{Span, View};
use crate::functions::is_zero;
use crate::pass::Request;

/// Below this relative change of `q`, half of `H''` is a better slope of the mean than a quotient.
const TINY_CHANGE: f64 = 1e-6;

/// The spring over a step.
struct Mean<R> {
    /// `m`.
    direction: Vector<R>,
    /// `1 / (L0 + L1)`, or 0 where `m` does not turn.
    curvature: R,
    tension: R,
}

impl<R: Lanes> Mean<R> {
    #[inline(always)]
    fn new(view: &impl View<R>, start: &Span<R>, end: &Span<R>) -> Result<Self, Fault> {
        view.admit(start.stroke.q)?;
        view.admit(end.stroke.q)?;
        let (tension, zero) =
            (view.laws().mean_spring(start.stroke.q, end.stroke.q), R::splat(0.0));
        if view.form().is_signed {
            return Ok(Self { direction: end.axis.n, curvature: zero, tension });
        }
        let lengths = start.stroke.length + end.stroke.length;
        let curvature = R::select(is_zero(lengths), zero, lengths.recip());
        Ok(Self { direction: (start.d + end.d) * curvature, curvature, tension })
    }
}

impl Kernel<4, Forces> for Pass<'_, [&State; 3]> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, lanes: &mut Elements<R, 4, Forces>) -> Result<(), Fault> {
        let (view, form, [start, middle, end]) = ((self, &*lanes), self.crowd.form, self.job);
        let mean = Mean::new(&view, &view.span(start), &view.span(end))?;
        let middle = view.span(middle);
        let drive = middle.axis.n * view.drive::<false>(&middle.stroke)?[0];
        let force = mean.direction.mul_add(mean.tension, drive);
        push(lanes, form, 0, Vector::zero(), force);
        push(lanes, form, 1, Vector::zero(), -force);
        Ok(())
    }
}

/// The derivatives of the mean force, as the end moves twice as far as the middle.
#[derive(Clone, Copy)]
pub(super) struct Slopes<'a> {
    pub(super) step: [&'a State; 3],
    pub(super) request: Request,
}

impl Kernel<4, Derivatives> for Pass<'_, Slopes<'_>> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, lanes: &mut Elements<R, 4, Derivatives>) -> Result<(), Fault> {
        let (view, Slopes { step, request }) = ((self, &*lanes), &self.job);
        let (start, end) = (view.span(step[0]), view.span(step[2]));
        let Mean { direction, curvature, tension } = Mean::new(&view, &start, &end)?;
        let (change, [force, stiffness]) =
            (end.stroke.q - start.stroke.q, view.laws().spring(end.stroke.q));
        let is_large = (end.stroke.q.abs() * TINY_CHANGE).less(change.abs());
        let slope = R::select(is_large, (force - tension) / change, stiffness * 0.5);
        let has_no_line = is_zero(direction.dot(direction)) & is_zero(curvature);
        let across = R::select(has_no_line, slope, tension * curvature);
        let spring = direction.outer(end.axis.n * (slope - across)).plus_diagonal(across);

        let middle = view.span(step[1]);
        let drive = view.block(&middle, view.drive::<true>(&middle.stroke)?, *request);
        let block = spring.mul_add(R::splat(2.0 * request.by_position), drive);
        add_translations(lanes, self.crowd.form, block);
        Ok(())
    }
}
