//! The motion and the tension of one connector, or of one in each lane.
//!
//! A connector has four corners: the translations of its two ends, and then their rotations.

use std::ops::Range;

use mech_core::simd::{Lanes, MAX_WIDTH, Matrix, Vector};
use mech_core::{Fault, State, Vec3};

use super::anchor::Seat;
use super::axis::Axis;
use super::element::Connector;
use super::law::{Family, Formulas, Laws, Stroke};
use crate::pass::Request;
use crate::rotation::Rotation;

/// What connectors must have in common to share lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Form {
    pub(super) seats: [Seat; 2],
    /// Whether `L` is the x coordinate of `d`, and `n` the x axis.
    pub(super) is_signed: bool,
    pub(super) family: Family,
    pub(super) has_user_drive: bool,
}

impl Form {
    #[inline(always)]
    pub(super) fn has_corner(&self, corner: usize) -> bool {
        let seat = self.seats[corner % 2];
        if corner < 2 { seat != Seat::Ground } else { seat == Seat::Frame }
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
pub(super) struct Span<R> {
    pub(super) arms: [Vector<R>; 2],
    pub(super) d: Vector<R>,
    pub(super) w: Vector<R>,
    pub(super) axis: Axis<R>,
    pub(super) stroke: Stroke<R>,
}

/// The way to the data of connectors of one form, and what follows from that data.
pub(super) trait View<R: Lanes> {
    fn form(&self) -> Form;

    /// The length at which `q` is zero.
    fn rest_length(&self) -> R;

    fn laws(&self) -> Laws<R>;

    fn offset(&self, end: usize) -> Vector<R>;

    fn gather(&self, corner: usize, values: &[Vec3]) -> Vector<R>;

    fn rotation(&self, end: usize, state: &State) -> Rotation<R>;

    /// The lanes that are not spare.
    fn live(&self) -> Range<usize>;

    fn connector(&self, lane: usize) -> &Connector;

    /// A marker at the positions of `state`, as the slots move with `velocity`.
    #[inline(always)]
    fn end(&self, end: usize, state: &State, velocity: &[Vec3]) -> End<R> {
        let (seat, zero) = (self.form().seats[end], Vector::zero());
        if seat == Seat::Ground {
            return End { position: self.offset(end), velocity: zero, arm: zero };
        }
        let position = self.gather(end, &state.position);
        let mut marker = End { position, velocity: self.gather(end, velocity), arm: zero };
        if seat == Seat::Frame {
            marker.arm = self.rotation(end, state).apply(self.offset(end));
            marker.position = position + marker.arm;
            marker.velocity = marker.velocity + self.gather(end + 2, velocity).cross(marker.arm);
        } else if seat == Seat::Beside {
            marker.position = position + self.offset(end);
        }
        marker
    }

    #[inline(always)]
    fn span(&self, state: &State) -> Span<R> {
        self.span_moving(state, &state.velocity)
    }

    #[inline(always)]
    fn span_moving(&self, state: &State, velocity: &[Vec3]) -> Span<R> {
        let (first, second) = (self.end(0, state, velocity), self.end(1, state, velocity));
        let (d, w) = (second.position - first.position, second.velocity - first.velocity);
        let axis = if self.form().is_signed { Axis::along_x(d, w) } else { Axis::between(d, w) };
        let Axis { length, rate, .. } = axis;
        let stroke = Stroke { time: state.time, length, q: length - self.rest_length(), rate };
        Span { arms: [first.arm, second.arm], d, w, axis, stroke }
    }

    /// Refuses an elongation outside the law's range.
    #[inline(always)]
    fn admit(&self, q: R) -> Result<(), Fault> {
        const OUTSIDE: Fault = Fault::new(
            "the spring's elongation is outside its range of plus or minus xsat",
            "start it within xsat of referenceLength; if a step took it there, lower dt or use an implicit integrator",
        );
        let Some(limit) = self.laws().limit() else { return Ok(()) };
        match R::bits(!q.abs().less(limit) & R::splat(0.0).less(q.abs())) {
            0 => Ok(()),
            lanes => Err(OUTSIDE.in_item(self.connector(lanes.trailing_zeros() as usize).item)),
        }
    }

    /// `g` and, with `SLOPES`, its derivatives by `q` and by `dq/dt`.
    #[inline(always)]
    fn drive<const SLOPES: bool>(&self, stroke: &Stroke<R>) -> Result<[R; 3], Fault> {
        if !self.form().has_user_drive {
            return Ok(self.laws().drive(stroke));
        }
        let mut found = [[0.0; MAX_WIDTH]; 3];
        for lane in self.live() {
            let Stroke { time, length, q, rate } = *stroke;
            let (length, q, rate) = (length.lane(lane), q.lane(lane), rate.lane(lane));
            [found[0][lane], found[1][lane], found[2][lane]] =
                self.connector(lane).user_drive(&Stroke { time, length, q, rate }, SLOPES)?;
        }
        Ok([R::load(&found[0]), R::load(&found[1]), R::load(&found[2])])
    }

    /// `f` and, with `SLOPES`, its derivatives by `q` and by `dq/dt`.
    #[inline(always)]
    fn tension<const SLOPES: bool>(&self, stroke: &Stroke<R>) -> Result<[R; 3], Fault> {
        self.admit(stroke.q)?;
        let ([force, stiffness], [drive, by_q, by_rate]) =
            (self.laws().spring(stroke.q), self.drive::<SLOPES>(stroke)?);
        Ok([force + drive, stiffness + by_q, by_rate])
    }

    /// `by_position dF/dd + by_velocity dF/dw`, from a tension and its derivatives.
    #[inline(always)]
    fn block(&self, span: &Span<R>, tension: [R; 3], request: Request) -> Matrix<R> {
        let mut block = span.axis.block(tension, [request.by_position, request.by_velocity]);
        if self.form().is_signed {
            (block[1][1], block[2][2]) = (R::splat(0.0), R::splat(0.0));
        }
        block
    }
}
