//! Connectors with the same [`GroupKey`], evaluated on SIMD lanes and threads.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use mech_core::matrix::Pattern;
use mech_core::schedule::{Derivatives, Elements, Forces, Kernel, Schedule, Sum, Table};
use mech_core::simd::{Lanes, Matrix, Vector};
use mech_core::{Fault, State, Vec3};

use super::element::{Connector, TOWARD_LIMIT};
use super::law::{Drive, Formulas, LaneLaws};
use super::view::{GroupKey, View};
use crate::kernel::Request;
use crate::rotation::Rotation;

/// The columns of a table: the law's constants, the rest length, and the offset of each end.
const LAW: usize = 0;
const REST: usize = 4;
const OFFSETS: usize = 5;

pub(super) struct ConnectorGroup {
    pub(super) key: GroupKey,
    /// Where the connectors lack a corner, such as the rotation of a point, it repeats the slot of another.
    pub(super) schedule: Schedule<4>,
    table: Table,
    /// The number of each in the batch.
    pub(super) items: Vec<usize>,
    /// Where a state holds the rotation of each end.
    rotations: Vec<[u32; 2]>,
}

impl ConnectorGroup {
    /// Sorts connectors into groups.
    pub(super) fn all(connectors: &[Connector], pattern: &Pattern) -> Vec<Self> {
        // The schedule splits work by place. Positions are not known here, so a slot's number serves as
        // its place, and a frame's rotation takes that of its translation.
        let mut places: Vec<_> = (0..pattern.slots() as u32).collect();
        for anchor in connectors.iter().flat_map(|connector| &connector.anchors) {
            if let (Some(slot), Some(turn_slot)) = (anchor.slot, anchor.turn_slot) {
                places[turn_slot as usize] = slot;
            }
        }
        let mut sorted: Vec<_> = connectors.iter().filter(|_| !places.is_empty()).collect();
        sorted.sort_by_cached_key(|connector| connector.key());
        let alike = sorted.chunk_by(|a, b| a.key() == b.key());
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
        Self { key: members[0].key(), schedule, table, items, rotations }
    }
}

/// Evaluates a group. The type of `job` selects what is computed.
pub(super) struct GroupKernel<'a, J> {
    pub(super) group: &'a ConnectorGroup,
    pub(super) all: &'a [Connector],
    pub(super) job: J,
}

/// The connectors that are in the lanes.
impl<J, R: Lanes, O> View<R> for (&GroupKernel<'_, J>, &Elements<'_, R, 4, O>) {
    #[inline(always)]
    fn key(&self) -> GroupKey {
        self.0.group.key
    }

    #[inline(always)]
    fn rest_length(&self) -> R {
        self.1.read(&self.0.group.table, REST)
    }

    #[inline(always)]
    fn laws(&self) -> LaneLaws<R> {
        let ConnectorGroup { key, table, .. } = self.0.group;
        let Vector([a, b, c]) = self.1.read_vector(table, LAW);
        LaneLaws(key.family, [a, b, c, self.1.read(table, LAW + 3)])
    }

    #[inline(always)]
    fn offset(&self, end: usize) -> Vector<R> {
        self.1.read_vector(&self.0.group.table, OFFSETS + 3 * end)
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
            |lane| self.0.group.rotations[self.1.number(lane)][end] as usize,
        )
    }

    #[inline(always)]
    fn live(&self) -> Range<usize> {
        self.1.live()
    }

    #[inline(always)]
    fn item(&self, lane: usize) -> usize {
        self.0.group.items[self.1.number(lane)]
    }

    #[inline(always)]
    fn user_drive(&self, lane: usize) -> Option<&dyn Drive> {
        self.0.all[self.item(lane)].law.drive.as_deref()
    }
}

impl Kernel<4, Forces> for GroupKernel<'_, &State> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, lanes: &mut Elements<R, 4, Forces>) -> Result<(), Fault> {
        let (view, key) = ((self, &*lanes), self.group.key);
        let kinematics = view.kinematics(self.job);
        let force = kinematics.axis.n * view.tension::<false>(&kinematics.axial)?[0];
        add_marker_force(lanes, key, 0, kinematics.arms[0], force);
        add_marker_force(lanes, key, 1, kinematics.arms[1], -force);
        Ok(())
    }
}

/// Adds a force at a marker, and its torque.
#[inline(always)]
pub(super) fn add_marker_force<R: Lanes>(
    lanes: &mut Elements<R, 4, Forces>,
    key: GroupKey,
    end: usize,
    arm: Vector<R>,
    force: Vector<R>,
) {
    if key.has_corner(end) {
        lanes.add_force(end, force);
    }
    if key.has_corner(end + 2) {
        lanes.add_force(end + 2, arm.cross(force));
    }
}

/// A turn `a` of a frame moves its marker by `a x r`, changes its velocity by `w x (a x r)`,
/// and changes the torque of a force `g` by `(a x r) x g`.
impl Kernel<4, Derivatives> for GroupKernel<'_, (&State, Request)> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, lanes: &mut Elements<R, 4, Derivatives>) -> Result<(), Fault> {
        let (view, key, (state, request)) = ((self, &*lanes), self.group.key, self.job);
        let kinematics = view.kinematics(state);
        let tension @ [f, _, f_rate] = view.tension::<true>(&kinematics.axial)?;
        let (block, n) = (view.block(&kinematics, tension, request), kinematics.axis.n);
        add_translations(lanes, key, block);
        for end in 0..2 {
            if !key.has_corner(end + 2) {
                continue;
            }
            let sign = R::splat([1.0, -1.0][end]);
            let arm = (kinematics.arms[end] * sign).cross_matrix();
            let spin = lanes.gather(end + 2, &state.velocity);
            let by_turn = block.plus_outer(n, n.cross(spin) * (f_rate * request.by_position)) * arm;
            for other in 0..2 {
                let sign = R::splat([1.0, -1.0][other]);
                if key.has_corner(other) {
                    lanes.add_block(other, end + 2, by_turn * sign);
                    lanes.add_block(end + 2, other, arm * block * -sign);
                }
                if key.has_corner(other + 2) {
                    let mut torque = (kinematics.arms[other] * sign).cross_matrix() * by_turn;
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
    key: GroupKey,
    block: Matrix<R>,
) {
    for row in 0..2 {
        for column in 0..2 {
            if key.has_corner(row) && key.has_corner(column) {
                lanes.add_block(row, column, if row == column { -block } else { block });
            }
        }
    }
}

/// Finds the least [`Connector::max_step`]. A minimum does not depend on the order of the threads.
pub(super) struct StepLimit<'a> {
    pub(super) state: &'a State,
    pub(super) direction: &'a [Vec3],
    /// The fraction as its bits, which for positive numbers sort as the numbers do.
    pub(super) least: &'a AtomicU64,
}

impl Kernel<4, Sum> for GroupKernel<'_, StepLimit<'_>> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, lanes: &mut Elements<R, 4, Sum>) -> Result<(), Fault> {
        let (view, StepLimit { state, direction, least }) = ((self, &*lanes), &self.job);
        let Some(limit) = view.laws().limit() else { return Ok(()) };
        let kinematics = view.kinematics_moving(state, direction);
        // The elongation changes by no more than the markers move.
        let near =
            R::bits(((limit - kinematics.axial.q.abs()) * TOWARD_LIMIT).less(kinematics.w.norm()));
        for lane in view.live().filter(|lane| near >> lane & 1 == 1) {
            let fraction = self.all[view.item(lane)].max_step(state, direction);
            least.fetch_min(fraction.abs().to_bits(), Ordering::Relaxed);
        }
        Ok(())
    }
}
