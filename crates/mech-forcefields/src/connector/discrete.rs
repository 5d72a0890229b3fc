//! The mean force of a connector between points over a step, whose work is exactly its energy's fall.
//!
//! The spring acts along `m = (d0 + d1) / (L0 + L1)`, for which `m.(d1 - d0) = L1 - L0`, with the mean
//! of `H'` from `q0` to `q1`. That force is central, so angular momentum is kept as well. The drive
//! is taken at the middle of the step.

use mech_core::{Fault, Mat3, State, Tangent, Vec3};

use super::element::{Connector, Span};

/// Below this relative change of `q`, half of `H''` is a better slope of the mean than a quotient.
const TINY_CHANGE: f64 = 1e-6;

/// The spring over a step.
struct Mean {
    /// `m`.
    direction: Vec3,
    /// `1 / (L0 + L1)`, or 0 where `m` does not turn.
    curvature: f64,
    tension: f64,
}

impl Connector {
    #[inline(always)]
    fn mean(&self, start: &Span, end: &Span) -> Result<Mean, Fault> {
        self.law.admit(start.stroke.q.abs().max(end.stroke.q.abs()))?;
        let lengths = start.stroke.length + end.stroke.length;
        let curvature = if self.is_signed || lengths == 0.0 { 0.0 } else { lengths.recip() };
        let direction = if self.is_signed { Vec3::x() } else { (start.d + end.d) * curvature };
        Ok(Mean {
            direction,
            curvature,
            tension: self.law.mean_spring(start.stroke.q, end.stroke.q),
        })
    }

    #[inline]
    pub(super) fn add_discrete_force(
        &self,
        step: [&State; 3],
        out: &mut [Vec3],
    ) -> Result<(), Fault> {
        let (mean, middle) =
            (self.mean(&self.span(step[0]), &self.span(step[2]))?, self.span(step[1]));
        let force = mean.direction * mean.tension + middle.n * self.law.drive(&middle.stroke)?;
        self.apply(&middle.arms, force, out);
        Ok(())
    }

    /// The end moves twice as far as the middle. With `is_symmetric`, only that part is added.
    #[inline]
    pub(super) fn add_discrete_tangent(
        &self,
        step: [&State; 3],
        is_symmetric: bool,
        tangent: &mut Tangent,
    ) -> Result<(), Fault> {
        let (start, middle, end) = (self.span(step[0]), self.span(step[1]), self.span(step[2]));
        let Mean { direction, curvature, tension } = self.mean(&start, &end)?;
        let (change, [force, stiffness]) =
            (end.stroke.q - start.stroke.q, self.law.spring(end.stroke.q));
        let is_tiny = change.abs() <= TINY_CHANGE * end.stroke.q.abs();
        let slope = if is_tiny { 0.5 * stiffness } else { (force - tension) / change };
        let across = if direction == Vec3::zeros() && curvature == 0.0 {
            slope
        } else {
            tension * curvature
        };
        let mut spring = direction * (end.n * (slope - across)).transpose()
            + Mat3::from_diagonal_element(across);
        if is_symmetric {
            spring = (spring + spring.transpose()) * 0.5;
        }

        let [by_q, by_rate] = self.law.drive_slopes(&middle.stroke)?;
        let mut local =
            self.linearize(&middle, [self.law.drive(&middle.stroke)?, by_q, by_rate], tangent);
        local.whole += spring * (2.0 * tangent.by_position);
        self.add_blocks(step[1], &middle, &local, tangent);
        Ok(())
    }
}
