//! The motion and the tension of one connector, or of one in each lane.
//!
//! A connector has four corners: the translations of its two ends, and then their rotations.

use std::ops::Range;

use mech_core::simd::{Lanes, MAX_WIDTH, Matrix, Vector};
use mech_core::{Fault, State, Vec3};

use super::anchor::Attachment;
use super::axis::Axis;
use super::law::{AxialState, Drive, Family, Formulas, LaneLaws};
use crate::kernel::Request;
use crate::rotation::Rotation;

/// What connectors must have in common to share lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct GroupKey {
    pub(super) attachments: [Attachment; 2],
    /// Whether `L` is the x coordinate of `d`, and `n` the x axis.
    pub(super) is_signed: bool,
    pub(super) family: Family,
    pub(super) has_user_drive: bool,
}

impl GroupKey {
    #[inline(always)]
    pub(super) fn has_corner(&self, corner: usize) -> bool {
        let attachment = self.attachments[corner % 2];
        if corner < 2 { attachment != Attachment::Ground } else { attachment == Attachment::Frame }
    }
}

/// A marker in one state.
pub(super) struct End<R> {
    pub(super) position: Vector<R>,
    velocity: Vector<R>,
    /// From the centre of its frame to the marker, in world axes; zero unless it is on a frame.
    arm: Vector<R>,
}

/// A connector in one state.
pub(super) struct Kinematics<R> {
    /// The lever arm of each marker about the centre of its frame.
    pub(super) arms: [Vector<R>; 2],
    /// The position of the second marker less that of the first.
    pub(super) d: Vector<R>,
    /// The same for their velocities.
    pub(super) w: Vector<R>,
    pub(super) axis: Axis<R>,
    pub(super) axial: AxialState<R>,
}

/// Reads the data of one connector, or of one in each lane, and works out kinematics and tension from it.
pub(super) trait View<R: Lanes> {
    fn key(&self) -> GroupKey;

    /// The length at which `q` is zero.
    fn rest_length(&self) -> R;

    fn laws(&self) -> LaneLaws<R>;

    fn offset(&self, end: usize) -> Vector<R>;

    fn gather(&self, corner: usize, values: &[Vec3]) -> Vector<R>;

    fn rotation(&self, end: usize, state: &State) -> Rotation<R>;

    /// The lanes that are not spare.
    fn live(&self) -> Range<usize>;

    /// The number in the batch of the connector in a lane.
    fn item(&self, lane: usize) -> usize;

    /// The drive that the user has written for the connector in a lane.
    fn user_drive(&self, lane: usize) -> Option<&dyn Drive>;

    /// A marker at the positions of `state`, as the slots move with `velocity`.
    #[inline(always)]
    fn end(&self, end: usize, state: &State, velocity: &[Vec3]) -> End<R> {
        let (attachment, zero) = (self.key().attachments[end], Vector::zero());
        if attachment == Attachment::Ground {
            return End { position: self.offset(end), velocity: zero, arm: zero };
        }
        let position = self.gather(end, &state.position);
        let mut marker = End { position, velocity: self.gather(end, velocity), arm: zero };
        if attachment == Attachment::Frame {
            marker.arm = self.rotation(end, state).apply(self.offset(end));
            marker.position = position + marker.arm;
            marker.velocity = marker.velocity + self.gather(end + 2, velocity).cross(marker.arm);
        } else if attachment == Attachment::Offset {
            marker.position = position + self.offset(end);
        }
        marker
    }

    #[inline(always)]
    fn kinematics(&self, state: &State) -> Kinematics<R> {
        self.kinematics_moving(state, &state.velocity)
    }

    #[inline(always)]
    fn kinematics_moving(&self, state: &State, velocity: &[Vec3]) -> Kinematics<R> {
        let (first, second) = (self.end(0, state, velocity), self.end(1, state, velocity));
        let (d, w) = (second.position - first.position, second.velocity - first.velocity);
        let axis = if self.key().is_signed { Axis::along_x(d, w) } else { Axis::between(d, w) };
        let Axis { length, rate, .. } = axis;
        let axial = AxialState { time: state.time, length, q: length - self.rest_length(), rate };
        Kinematics { arms: [first.arm, second.arm], d, w, axis, axial }
    }

    /// Refuses an elongation outside the law's range.
    #[inline(always)]
    fn check_range(&self, q: R) -> Result<(), Fault> {
        const OUTSIDE: Fault = Fault::new(
            "the spring's elongation is outside its range of plus or minus xsat",
            "start it within xsat of referenceLength; if a step took it there, lower dt or use an implicit integrator",
        );
        let Some(limit) = self.laws().limit() else { return Ok(()) };
        match R::bits(!q.abs().less(limit) & R::splat(0.0).less(q.abs())) {
            0 => Ok(()),
            lanes => Err(OUTSIDE.in_item(self.item(lanes.trailing_zeros() as usize))),
        }
    }

    /// `g` and, with `SLOPES`, its derivatives by `q` and by `dq/dt`.
    #[inline(always)]
    fn drive<const SLOPES: bool>(&self, axial: &AxialState<R>) -> Result<[R; 3], Fault> {
        if !self.key().has_user_drive {
            return Ok(self.laws().drive(axial));
        }
        let mut found = [[0.0; MAX_WIDTH]; 3];
        for lane in self.live() {
            let AxialState { time, length, q, rate } = *axial;
            let (length, q, rate) = (length.lane(lane), q.lane(lane), rate.lane(lane));
            let Some(drive) = self.user_drive(lane) else { continue };
            let blame = |fault: Fault| fault.in_item(self.item(lane));
            let axial = AxialState { time, length, q, rate };
            if SLOPES {
                [found[1][lane], found[2][lane]] = drive.slopes(&axial).map_err(blame)?;
            }
            found[0][lane] = drive.tension(&axial).map_err(blame)?;
        }
        Ok([R::load(&found[0]), R::load(&found[1]), R::load(&found[2])])
    }

    /// `f` and, with `SLOPES`, its derivatives by `q` and by `dq/dt`.
    #[inline(always)]
    fn tension<const SLOPES: bool>(&self, axial: &AxialState<R>) -> Result<[R; 3], Fault> {
        self.check_range(axial.q)?;
        let ([force, stiffness], [drive, by_q, by_rate]) =
            (self.laws().spring(axial.q), self.drive::<SLOPES>(axial)?);
        Ok([force + drive, stiffness + by_q, by_rate])
    }

    /// `by_position dF/dd + by_velocity dF/dw`, from a tension and its derivatives.
    #[inline(always)]
    fn block(&self, kinematics: &Kinematics<R>, tension: [R; 3], request: Request) -> Matrix<R> {
        let mut block = kinematics.axis.block(tension, [request.by_position, request.by_velocity]);
        if self.key().is_signed {
            (block[1][1], block[2][2]) = (R::splat(0.0), R::splat(0.0));
        }
        block
    }
}
