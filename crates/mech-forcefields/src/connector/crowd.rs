//! The connectors of one form, on SIMD lanes and threads.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use mech_core::matrix::Pattern;
use mech_core::schedule::{Derivatives, Elements, Forces, Kernel, Schedule, Sum, Table};
use mech_core::simd::{Lanes, Matrix, Vector};
use mech_core::{Fault, State, Vec3};

use super::element::{Connector, TOWARD_LIMIT};
use super::law::{Formulas, Laws};
use super::view::{Form, View};
use crate::pass::Request;
use crate::rotation::Rotation;

/// The columns of a table: the law's constants, the rest length, and the offset of each end.
const LAW: usize = 0;
const REST: usize = 4;
const OFFSETS: usize = 5;

pub(super) struct Crowd {
    pub(super) form: Form,
    /// A corner that the form lacks repeats the slot of another.
    pub(super) schedule: Schedule<4>,
    table: Table,
    /// The number of each in the batch.
    pub(super) items: Vec<usize>,
    /// Where a state holds the rotation of each end.
    rotations: Vec<[u32; 2]>,
}

impl Crowd {
    /// Sorts connectors into crowds.
    pub(super) fn all(connectors: &[Connector], pattern: &Pattern) -> Vec<Self> {
        // A slot's number stands for its place, and a rotation is where its frame is.
        let mut places: Vec<_> = (0..pattern.slots() as u32).collect();
        for anchor in connectors.iter().flat_map(|connector| &connector.anchors) {
            if let (Some(slot), Some(turn_slot)) = (anchor.slot, anchor.turn_slot) {
                places[turn_slot as usize] = slot;
            }
        }
        let mut sorted: Vec<_> = connectors.iter().filter(|_| !places.is_empty()).collect();
        sorted.sort_by_cached_key(|connector| connector.form());
        let alike = sorted.chunk_by(|a, b| a.form() == b.form());
        alike.map(|members| Self::new(members, &places, pattern)).collect()
    }

    fn new(members: &[&Connector], places: &[u32], pattern: &Pattern) -> Self {
        let corners = members.iter().map(|member| {
            let corners = member.corners();
            corners.map(|slot| slot.or(corners[0]).or(corners[1]).unwrap_or_default())
        });
        let place = |slot: usize| Vec3::x() * f64::from(places[slot]);
        let mut schedule = Schedule::new(&corners.collect::<Vec<_>>(), place);
        schedule.prepare_tangent(pattern);
        let table = schedule.table(OFFSETS + 6, |number, row| {
            let Connector { anchors, rest_length, law, .. } = members[number];
            row[LAW..REST].copy_from_slice(&law.constants);
            row[REST] = *rest_length;
            row[OFFSETS..].copy_from_slice(anchors.map(|it| it.offset.data.0[0]).as_flattened());
        });
        let items = members.iter().map(|member| member.item).collect();
        let rotations = members.iter().map(|it| it.anchors.map(|end| end.rotation)).collect();
        Self { form: members[0].form(), schedule, table, items, rotations }
    }
}

/// One pass over a crowd, and what it is for.
pub(super) struct Pass<'a, J> {
    pub(super) crowd: &'a Crowd,
    pub(super) all: &'a [Connector],
    pub(super) job: J,
}

/// The connectors that are in the lanes.
impl<J, R: Lanes, O> View<R> for (&Pass<'_, J>, &Elements<'_, R, 4, O>) {
    #[inline(always)]
    fn form(&self) -> Form {
        self.0.crowd.form
    }

    #[inline(always)]
    fn rest_length(&self) -> R {
        self.1.read(&self.0.crowd.table, REST)
    }

    #[inline(always)]
    fn laws(&self) -> Laws<R> {
        let Crowd { form, table, .. } = self.0.crowd;
        let Vector([a, b, c]) = self.1.read_vector(table, LAW);
        Laws(form.family, [a, b, c, self.1.read(table, LAW + 3)])
    }

    #[inline(always)]
    fn offset(&self, end: usize) -> Vector<R> {
        self.1.read_vector(&self.0.crowd.table, OFFSETS + 3 * end)
    }

    #[inline(always)]
    fn gather(&self, corner: usize, values: &[Vec3]) -> Vector<R> {
        self.1.gather(corner, values)
    }

    #[inline(always)]
    fn rotation(&self, end: usize, state: &State) -> Rotation<R> {
        Rotation::collect(
            state,
            #[inline(always)]
            |lane| self.0.crowd.rotations[self.1.number(lane)][end] as usize,
        )
    }

    #[inline(always)]
    fn live(&self) -> Range<usize> {
        self.1.live()
    }

    #[inline(always)]
    fn connector(&self, lane: usize) -> &Connector {
        &self.0.all[self.0.crowd.items[self.1.number(lane)]]
    }
}

impl Kernel<4, Forces> for Pass<'_, &State> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, lanes: &mut Elements<R, 4, Forces>) -> Result<(), Fault> {
        let (view, form) = ((self, &*lanes), self.crowd.form);
        let span = view.span(self.job);
        let force = span.axis.n * view.tension::<false>(&span.stroke)?[0];
        push(lanes, form, 0, span.arms[0], force);
        push(lanes, form, 1, span.arms[1], -force);
        Ok(())
    }
}

/// Adds a force at a marker, and its torque.
#[inline(always)]
pub(super) fn push<R: Lanes>(
    lanes: &mut Elements<R, 4, Forces>,
    form: Form,
    end: usize,
    arm: Vector<R>,
    force: Vector<R>,
) {
    if form.has_corner(end) {
        lanes.add_force(end, force);
    }
    if form.has_corner(end + 2) {
        lanes.add_force(end + 2, arm.cross(force));
    }
}

/// A turn `a` of a frame moves its marker by `a x r`, changes its velocity by `w x (a x r)`,
/// and changes the torque of a force `g` by `(a x r) x g`.
impl Kernel<4, Derivatives> for Pass<'_, (&State, Request)> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, lanes: &mut Elements<R, 4, Derivatives>) -> Result<(), Fault> {
        let (view, form, (state, request)) = ((self, &*lanes), self.crowd.form, self.job);
        let span = view.span(state);
        let tension @ [f, _, f_rate] = view.tension::<true>(&span.stroke)?;
        let (block, n) = (view.block(&span, tension, request), span.axis.n);
        add_translations(lanes, form, block);
        for end in 0..2 {
            if !form.has_corner(end + 2) {
                continue;
            }
            let sign = R::splat([1.0, -1.0][end]);
            let arm = (span.arms[end] * sign).cross_matrix();
            let spin = lanes.gather(end + 2, &state.velocity);
            let by_turn = block.plus_outer(n, n.cross(spin) * (f_rate * request.by_position)) * arm;
            for other in 0..2 {
                let sign = R::splat([1.0, -1.0][other]);
                if form.has_corner(other) {
                    lanes.add_block(other, end + 2, by_turn * sign);
                    lanes.add_block(end + 2, other, arm * block * -sign);
                }
                if form.has_corner(other + 2) {
                    let mut torque = (span.arms[other] * sign).cross_matrix() * by_turn;
                    if other == end {
                        torque = torque + (n * (f * request.by_position)).cross_matrix() * arm;
                    }
                    lanes.add_block(other + 2, end + 2, torque);
                }
            }
        }
        Ok(())
    }
}

/// Adds the blocks between translations, where the force on the first marker follows `d` by `block`.
#[inline(always)]
pub(super) fn add_translations<R: Lanes>(
    lanes: &mut Elements<R, 4, Derivatives>,
    form: Form,
    block: Matrix<R>,
) {
    for row in 0..2 {
        for column in 0..2 {
            if form.has_corner(row) && form.has_corner(column) {
                lanes.add_block(row, column, if row == column { -block } else { block });
            }
        }
    }
}

/// The search for the least [`Connector::max_step`], which the order of the threads cannot change.
pub(super) struct Reach<'a> {
    pub(super) state: &'a State,
    pub(super) direction: &'a [Vec3],
    /// The bits of the fraction, which rise with it.
    pub(super) least: &'a AtomicU64,
}

impl Kernel<4, Sum> for Pass<'_, Reach<'_>> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, lanes: &mut Elements<R, 4, Sum>) -> Result<(), Fault> {
        let (view, Reach { state, direction, least }) = ((self, &*lanes), &self.job);
        let Some(limit) = view.laws().limit() else { return Ok(()) };
        let span = view.span_moving(state, direction);
        // The elongation changes by no more than the markers move.
        let near = R::bits(((limit - span.stroke.q.abs()) * TOWARD_LIMIT).less(span.w.norm()));
        for lane in view.live().filter(|lane| near >> lane & 1 == 1) {
            let fraction = view.connector(lane).max_step(state, direction);
            least.fetch_min(fraction.abs().to_bits(), Ordering::Relaxed);
        }
        Ok(())
    }
}
