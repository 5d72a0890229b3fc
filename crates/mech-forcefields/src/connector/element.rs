//! A law between two markers: its force, derivatives, power and domain.

use mech_core::simd::Vector;
use mech_core::{Fault, Mat3, Power, State, Tangent, Vec3};

use super::anchor::{Anchor, End};
use super::axis::Axis;
use super::law::{Law, Stroke};

/// A move may cover this fraction of the way to the end of a spring's range.
const TOWARD_LIMIT: f64 = 0.9;

pub(super) struct Connector {
    pub(super) anchors: [Anchor; 2],
    /// The length at which `q` is zero.
    pub(super) rest_length: f64,
    /// Whether `L` is the x coordinate of `d`, and `n` the x axis.
    pub(super) is_signed: bool,
    pub(super) law: Box<dyn Law>,
}

/// A connector in one state.
pub(super) struct Span {
    pub(super) arms: [Vec3; 2],
    pub(super) d: Vec3,
    pub(super) w: Vec3,
    pub(super) n: Vec3,
    pub(super) stroke: Stroke,
    axis: Axis<f64>,
}

/// `F` and its weighted derivatives, by the translation of the second marker and by its velocity.
pub(super) struct Linearization {
    pub(super) force: Vec3,
    /// `by_position dF/dd + by_velocity dF/dw`.
    pub(super) whole: Mat3,
    /// `by_position dF/dw = damping n n'`: markers on frames change speed as those turn.
    pub(super) damping: f64,
}

impl Connector {
    #[inline(always)]
    pub(super) fn span(&self, state: &State) -> Span {
        let [first, second] = &self.anchors;
        self.between(first.at(state), second.at(state), state.time)
    }

    #[inline(always)]
    fn between(&self, first: End, second: End, time: f64) -> Span {
        let (d, w) = (second.position - first.position, second.velocity - first.velocity);
        let lanes = (Vector::splat(&d), Vector::splat(&w));
        let axis = if self.is_signed {
            Axis::along_x(lanes.0, lanes.1)
        } else {
            Axis::between(lanes.0, lanes.1)
        };
        let Axis { n, length, rate, .. } = axis;
        let stroke = Stroke { time, length, q: length - self.rest_length, rate };
        Span { arms: [first.arm, second.arm], d, w, n: n.0.into(), stroke, axis }
    }

    /// The slots that it acts on.
    pub(super) fn slots(&self) -> impl Iterator<Item = usize> {
        self.anchors.iter().flat_map(|anchor| [anchor.slot(), anchor.turn_slot()]).flatten()
    }

    pub(super) fn has_arm(&self) -> bool {
        self.anchors.iter().any(|anchor| anchor.turn_slot().is_some())
    }

    /// Whether it joins two different points, with no offset from either.
    pub(super) fn is_plain_pair(&self) -> bool {
        let is_plain = |anchor: &Anchor| matches!(anchor, Anchor::Point { offset, .. } if *offset == Vec3::zeros());
        self.anchors.iter().all(is_plain) && self.anchors[0].slot() != self.anchors[1].slot()
    }

    pub(super) fn is_symmetric(&self) -> bool {
        !self.has_arm() && (self.is_signed || !self.law.is_damped())
    }

    #[inline(always)]
    pub(super) fn add_force(&self, state: &State, out: &mut [Vec3]) -> Result<(), Fault> {
        let span = self.span(state);
        self.apply(&span.arms, span.n * self.law.tension(&span.stroke)?, out);
        Ok(())
    }

    /// Adds `F` to the first marker and `-F` to the second.
    #[inline(always)]
    pub(super) fn apply(&self, arms: &[Vec3; 2], force: Vec3, out: &mut [Vec3]) {
        self.anchors[0].push(&arms[0], force, out);
        self.anchors[1].push(&arms[1], -force, out);
    }

    #[inline]
    pub(super) fn add_tangent(&self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let span = self.span(state);
        let local = self.linearize(&span, self.law.linearize(&span.stroke)?, tangent);
        self.add_blocks(state, &span, &local, tangent);
        Ok(())
    }

    /// Turns a tension and its derivatives into those of `F`, with the weights of `tangent`.
    #[inline(always)]
    pub(super) fn linearize(
        &self,
        span: &Span,
        [f, f_q, f_rate]: [f64; 3],
        tangent: &Tangent,
    ) -> Linearization {
        let mut whole =
            span.axis.block([f, f_q, f_rate], [tangent.by_position, tangent.by_velocity]).lane(0);
        if self.is_signed {
            (whole.m22, whole.m33) = (0.0, 0.0);
        }
        Linearization { force: span.n * f, whole, damping: tangent.by_position * f_rate }
    }

    /// Adds the blocks of each slot by each other.
    ///
    /// A turn `a` of a frame moves its marker by `a x r`, changes its velocity by `w x (a x r)`,
    /// and changes the torque of a force `g` by `(a x r) x g`.
    #[inline(always)]
    pub(super) fn add_blocks(
        &self,
        state: &State,
        span: &Span,
        local: &Linearization,
        tangent: &mut Tangent,
    ) {
        let Span { arms, n, .. } = span;
        for (end, sign) in [(0, -1.0), (1, 1.0)] {
            let Some(slot) = self.anchors[end].slot() else { continue };
            self.add_column(slot, local.whole * sign, arms, tangent);
            let Some(slot) = self.anchors[end].turn_slot() else { continue };
            let arm = arms[end].cross_matrix();
            let by_move =
                local.whole + n * (n.cross(&state.velocity[slot]) * local.damping).transpose();
            self.add_column(slot, by_move * arm * -sign, arms, tangent);
            tangent.add(
                slot,
                slot,
                (local.force * (-sign * tangent.by_position)).cross_matrix() * arm,
            );
        }
    }

    /// Adds the blocks of one column, given how `F` follows it.
    #[inline(always)]
    fn add_column(&self, column: usize, block: Mat3, arms: &[Vec3; 2], tangent: &mut Tangent) {
        for (end, block) in [(0, block), (1, -block)] {
            if let Some(row) = self.anchors[end].slot() {
                tangent.add(row, column, block);
            }
            if let Some(row) = self.anchors[end].turn_slot() {
                tangent.add(row, column, arms[end].cross_matrix() * block);
            }
        }
    }

    pub(super) fn energy(&self, state: &State) -> f64 {
        let q = self.span(state).stroke.q;
        self.law.admit(q).map_or(f64::INFINITY, |()| self.law.energy(q))
    }

    pub(super) fn power(&self, state: &State) -> Result<Power, Fault> {
        let stroke = self.span(state).stroke;
        let dissipated = self.law.dissipation(&stroke);
        Ok(Power::new(dissipated, dissipated - self.law.drive(&stroke)? * stroke.rate))
    }

    /// The fraction of a move that stays well short of where `|q|` first reaches the law's limit.
    ///
    /// The first, since the range opens again on the far side of the other marker.
    pub(super) fn max_step(&self, state: &State, direction: &[Vec3]) -> f64 {
        let [first, second] = self.anchors.map(|anchor| anchor.moving(state, direction));
        let Span { d, w, stroke: Stroke { length, q, rate, .. }, .. } =
            self.between(first, second, 0.0);
        let limit = self.law.limit();
        if q.abs() >= limit {
            return 1.0;
        }
        let reach = if self.is_signed {
            (limit - q * rate.signum()) / rate.abs()
        } else {
            // The roots of |d + s w| = L + change, each in the form that does not cancel.
            let (a, b) = (w.norm_squared(), d.dot(&w));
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
