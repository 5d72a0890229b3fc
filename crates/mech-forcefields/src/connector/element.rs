//! One connector: a law between two markers, with its energy, power and domain.

use std::ops::Range;

use mech_core::simd::Vector;
use mech_core::{Fault, Power, State, Vec3};

use super::anchor::{Anchor, Attachment};
use super::law::{AxialState, ConnectorLaw, Drive, Formulas, LaneLaws};
use super::view::{GroupKey, Kinematics, View};
use crate::rotation::Rotation;

/// A Newton step may cover this fraction of the way to the end of a spring's range. This is the
/// fraction-to-the-boundary rule of interior-point methods, and the value is a convention.
pub(super) const TOWARD_LIMIT: f64 = 0.9;

pub(super) struct Connector {
    /// Its number in the batch.
    pub(super) item: usize,
    pub(super) anchors: [Anchor; 2],
    pub(super) rest_length: f64,
    pub(super) is_signed: bool,
    pub(super) law: ConnectorLaw,
}

impl View<f64> for Connector {
    fn key(&self) -> GroupKey {
        GroupKey {
            attachments: self.anchors.map(|anchor| anchor.attachment),
            is_signed: self.is_signed,
            family: self.law.family,
            has_user_drive: self.law.drive.is_some(),
        }
    }

    fn rest_length(&self) -> f64 {
        self.rest_length
    }

    fn laws(&self) -> LaneLaws<f64> {
        LaneLaws(self.law.family, self.law.constants)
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

    fn item(&self, _: usize) -> usize {
        self.item
    }

    fn user_drive(&self, _: usize) -> Option<&dyn Drive> {
        self.law.drive.as_deref()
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
        self.anchors.iter().any(|anchor| anchor.attachment == Attachment::Frame)
    }

    pub(super) fn is_symmetric(&self) -> bool {
        !self.has_arm() && (self.is_signed || !self.law.is_damped)
    }

    pub(super) fn energy(&self, state: &State) -> f64 {
        let q = self.kinematics(state).axial.q;
        self.check_range(q).map_or(f64::INFINITY, |()| self.laws().energy(q))
    }

    pub(super) fn power(&self, state: &State) -> Result<Power, Fault> {
        let axial = self.kinematics(state).axial;
        let dissipated = self.laws().dissipation(&axial);
        Ok(Power::new(dissipated, dissipated - self.drive::<false>(&axial)?[0] * axial.rate))
    }

    /// The fraction of a move that stays well short of where `|q|` first reaches the law's limit.
    ///
    /// A later crossing would not do: `q` is in range again once the markers have passed each other.
    pub(super) fn max_step(&self, state: &State, direction: &[Vec3]) -> f64 {
        let Kinematics { d, w, axial: AxialState { length, q, rate, .. }, .. } =
            self.kinematics_moving(state, direction);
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
