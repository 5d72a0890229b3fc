//! The mean force of a connector between points over a step, whose work is exactly its energy's fall.
//!
//! The spring acts along `m = (d0 + d1) / (L0 + L1)`, for which `m.(d1 - d0) = L1 - L0`, with the mean
//! of `H'` from `q0` to `q1`. That force is central, so angular momentum is kept as well. The drive
//! is taken at the middle of the step.
//!
//! See O. Gonzalez, "Time integration and discrete Hamiltonian systems", Journal of Nonlinear Science, 1996.

use mech_core::schedule::{Derivatives, Elements, Forces, Kernel};
use mech_core::simd::{Lanes, Vector};
use mech_core::{Fault, State};

use super::group::{GroupKernel, add_marker_force, add_translations};
use super::law::Formulas;
use super::view::{Kinematics, View};
use crate::functions::is_zero;
use crate::kernel::Request;

/// Below this relative change of `q`, the mean tension's derivative is taken as `H'' / 2`, since its
/// difference quotient would lose digits. It only steers Newton's method, so the value is a convention.
const TINY_CHANGE: f64 = 1e-6;

/// The spring over a step.
struct MeanSpring<R> {
    /// `m`.
    direction: Vector<R>,
    /// `1 / (L0 + L1)`, or 0 where `m` does not turn.
    inverse_length: R,
    tension: R,
}

impl<R: Lanes> MeanSpring<R> {
    #[inline(always)]
    fn new(view: &impl View<R>, start: &Kinematics<R>, end: &Kinematics<R>) -> Result<Self, Fault> {
        view.check_range(start.axial.q)?;
        view.check_range(end.axial.q)?;
        let (tension, zero) = (view.laws().mean_spring(start.axial.q, end.axial.q), R::splat(0.0));
        if view.key().is_signed {
            return Ok(Self { direction: end.axis.n, inverse_length: zero, tension });
        }
        let lengths = start.axial.length + end.axial.length;
        let inverse_length = R::select(is_zero(lengths), zero, lengths.recip());
        Ok(Self { direction: (start.d + end.d) * inverse_length, inverse_length, tension })
    }
}

impl Kernel<4, Forces> for GroupKernel<'_, [&State; 3]> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, lanes: &mut Elements<R, 4, Forces>) -> Result<(), Fault> {
        let (view, key, [start, middle, end]) = ((self, &*lanes), self.group.key, self.job);
        let mean = MeanSpring::new(&view, &view.kinematics(start), &view.kinematics(end))?;
        let middle = view.kinematics(middle);
        let drive = middle.axis.n * view.drive::<false>(&middle.axial)?[0];
        let force = mean.direction.mul_add(mean.tension, drive);
        add_marker_force(lanes, key, 0, Vector::zero(), force);
        add_marker_force(lanes, key, 1, Vector::zero(), -force);
        Ok(())
    }
}

/// The derivatives of the mean force, as the end moves twice as far as the middle.
#[derive(Clone, Copy)]
pub(super) struct DiscreteTangent<'a> {
    pub(super) step: [&'a State; 3],
    pub(super) request: Request,
}

impl Kernel<4, Derivatives> for GroupKernel<'_, DiscreteTangent<'_>> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, lanes: &mut Elements<R, 4, Derivatives>) -> Result<(), Fault> {
        let (view, DiscreteTangent { step, request }) = ((self, &*lanes), &self.job);
        let (start, end) = (view.kinematics(step[0]), view.kinematics(step[2]));
        let MeanSpring { direction, inverse_length, tension } =
            MeanSpring::new(&view, &start, &end)?;
        let (change, [force, stiffness]) =
            (end.axial.q - start.axial.q, view.laws().spring(end.axial.q));
        let is_large = (end.axial.q.abs() * TINY_CHANGE).less(change.abs());
        let slope = R::select(is_large, (force - tension) / change, stiffness * 0.5);
        let has_no_line = is_zero(direction.dot(direction)) & is_zero(inverse_length);
        let across = R::select(has_no_line, slope, tension * inverse_length);
        let spring = direction.outer(end.axis.n * (slope - across)).plus_diagonal(across);

        let middle = view.kinematics(step[1]);
        let drive = view.block(&middle, view.drive::<true>(&middle.axial)?, *request);
        let block = spring.mul_add(R::splat(2.0 * request.by_position), drive);
        add_translations(lanes, self.group.key, block);
        Ok(())
    }
}
