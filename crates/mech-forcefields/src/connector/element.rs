//! One connector: a law between two markers, with its energy, power and domain.

use std::ops::Range;

use mech_core::simd::Vector;
use mech_core::{Fault, Power, State, Vec3};

use super::anchor::{Anchor, Seat};
use super::law::{Formulas, Law, Laws, Stroke};
use super::view::{Form, Span, View};
use crate::rotation::Rotation;

/// A move may cover this fraction of the way to the end of a spring's range.
pub(super) const TOWARD_LIMIT: f64 = 0.9;

pub(super) struct Connector {
    /// Its number in the batch.
    pub(super) item: usize,
    pub(super) anchors: [Anchor; 2],
    pub(super) rest_length: f64,
    pub(super) is_signed: bool,
    pub(super) law: Law,
}

impl View<f64> for Connector {
    fn form(&self) -> Form {
        Form {
            seats: self.anchors.map(|anchor| anchor.seat),
            is_signed: self.is_signed,
            family: self.law.family,
            has_user_drive: self.law.drive.is_some(),
        }
    }

    fn rest_length(&self) -> f64 {
        self.rest_length
    }

    fn laws(&self) -> Laws<f64> {
        Laws(self.law.family, self.law.constants)
    }

    fn offset(&self, end: usize) -> Vector<f64> {
        Vector::splat(&self.anchors[end].offset)
    }

    fn gather(&self, corner: usize, values: &[Vec3]) -> Vector<f64> {
        self.corners()[corner].map_or(Vector::zero(), |slot| Vector::splat(&values[slot as usize]))
    }

    fn rotation(&self, end: usize, state: &State) -> Rotation<f64> {
        Rotation::collect(state, |_| self.anchors[end].rotation as usize)
    }

    fn live(&self) -> Range<usize> {
        0..1
    }

    fn connector(&self, _: usize) -> &Connector {
        self
    }
}

impl Connector {
    /// The slot of each corner that it has.
    #[inline]
    pub(super) fn corners(&self) -> [Option<u32>; 4] {
        let [first, second] = &self.anchors;
        [first.slot, second.slot, first.turn_slot, second.turn_slot]
    }

    pub(super) fn has_arm(&self) -> bool {
        self.anchors.iter().any(|anchor| anchor.seat == Seat::Frame)
    }

    pub(super) fn is_symmetric(&self) -> bool {
        !self.has_arm() && (self.is_signed || !self.law.is_damped)
    }

    /// What the user's drive exerts and, if asked, its derivatives.
    pub(super) fn user_drive(&self, stroke: &Stroke, with_slopes: bool) -> Result<[f64; 3], Fault> {
        let Some(drive) = &self.law.drive else { return Ok([0.0; 3]) };
        let blame = |fault: Fault| fault.in_item(self.item);
        let [by_q, by_rate] =
            if with_slopes { drive.slopes(stroke).map_err(blame)? } else { [0.0; 2] };
        Ok([drive.tension(stroke).map_err(blame)?, by_q, by_rate])
    }

    pub(super) fn energy(&self, state: &State) -> f64 {
        let q = self.span(state).stroke.q;
        self.admit(q).map_or(f64::INFINITY, |()| self.laws().energy(q))
    }

    pub(super) fn power(&self, state: &State) -> Result<Power, Fault> {
        let stroke = self.span(state).stroke;
        let dissipated = self.laws().dissipation(&stroke);
        Ok(Power::new(dissipated, dissipated - self.drive::<false>(&stroke)?[0] * stroke.rate))
    }

    /// The fraction of a move that stays well short of where `|q|` first reaches the law's limit.
    ///
    /// The first, since the range opens again on the far side of the other marker.
    pub(super) fn max_step(&self, state: &State, direction: &[Vec3]) -> f64 {
        let Span { d, w, stroke: Stroke { length, q, rate, .. }, .. } =
            self.span_moving(state, direction);
        let Some(limit) = self.laws().limit().filter(|&limit| q.abs() < limit) else { return 1.0 };
        let reach = if self.is_signed {
            (limit - q * rate.signum()) / rate.abs()
        } else {
            // The roots of |d + s w| = L + change, each in the form that does not cancel.
            let (a, b) = (w.dot(w), d.dot(w));
            let [outer, inner] =
                [limit - q, -limit - q].map(|change| change * (2.0 * length + change));
            let root = (b * b + a * outer).sqrt();
            let outward = if b > 0.0 { outer / (root + b) } else { (root - b) / a };
            let can_reach_inner = b < 0.0 && self.rest_length >= limit && b * b + a * inner >= 0.0;
            if can_reach_inner { inner / (b - (b * b + a * inner).sqrt()) } else { outward }
        };
        (TOWARD_LIMIT * reach).min(1.0)
    }
}
