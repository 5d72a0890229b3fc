//! Many connectors at once, on SIMD lanes and threads.

use mech_core::matrix::{BlockMatrix, Pattern};
use mech_core::schedule::{Blocks, Elements, Forces, Kernel, Mirror, Schedule, Table};
use mech_core::simd::{Lanes, Vector, WIDTH};
use mech_core::{Fault, State, Vec3};

use super::anchor::Anchor;
use super::axis::Axis;
use super::element::Connector;
use super::law::Stroke;

/// The columns of a table: `f = STIFFNESS (L - REST) + DAMPING dq/dt + FORCE` unless `NONLINEAR`,
/// and then for each end its offset, 1 unless it is on the ground, and 1 if it turns.
const REST: usize = 0;
const STIFFNESS: usize = 1;
const DAMPING: usize = 2;
const FORCE: usize = 3;
const NONLINEAR: usize = 4;
const OFFSET: [usize; 2] = [5, 10];
const MOVES: usize = 3;
const TURNS: usize = 4;

/// Connectors with `N` slots each: 2 for one straight from point to point, and 4 for any other,
/// in which an end that lacks a slot repeats another.
#[derive(Default)]
pub(super) struct Crowd<const N: usize> {
    /// The number of each in the batch.
    pub(super) members: Vec<usize>,
    schedule: Schedule<N>,
    table: Table,
}

/// The orientation of each frame, where [`Elements::gather`] finds it: at the slot of its rotation.
#[derive(Default)]
pub(super) struct Orientations {
    imaginary: Vec<Vec3>,
    real: Vec<Vec3>,
}

impl Orientations {
    pub(super) fn update(&mut self, state: &State) -> &Self {
        self.imaginary.resize(state.slots(), Vec3::zeros());
        self.real.resize(state.slots(), Vec3::zeros());
        for (rotation, &slot) in state.rotation.iter().zip(state.rotation_slots()) {
            (self.imaginary[slot as usize], self.real[slot as usize].x) =
                (rotation.imag(), rotation.w);
        }
        self
    }
}

impl<const N: usize> Crowd<N> {
    pub(super) fn new(all: &[Connector], mut members: Vec<usize>, slots: usize) -> Self {
        // Lanes that are alike can skip what none of them needs.
        members.sort_by_key(|&member| {
            all[member]
                .anchors
                .map(|anchor| (anchor.slot().is_some(), anchor.turn_slot().is_some()))
        });
        // A slot's number stands for its place, and a rotation is where its frame is.
        let mut places: Vec<_> = (0..slots).collect();
        let mut corners_of = |connector: &Connector| {
            let any = connector.slots().next().unwrap_or_default();
            let ends = connector.anchors.map(|anchor| {
                let slot = anchor.slot().unwrap_or(any);
                let turn = anchor.turn_slot().unwrap_or(slot);
                places[turn] = slot;
                [slot, turn]
            });
            std::array::from_fn(|corner| ends[corner % 2][corner / 2] as u32)
        };
        let corners: Vec<[u32; N]> =
            members.iter().map(|&member| corners_of(&all[member])).collect();
        let schedule = Schedule::new(&corners, |slot| Vec3::x() * places[slot] as f64);
        let columns = if N == 2 { OFFSET[0] } else { OFFSET[1] + TURNS + 1 };
        let table = schedule.table(columns, |number, row| describe(&all[members[number]], row));
        Self { members, schedule, table }
    }

    pub(super) fn add_force(
        &self,
        scene: (&[Connector], &State),
        turns: &Orientations,
        out: &mut [Vec3],
    ) -> Result<(), Fault> {
        self.schedule
            .add_forces(&Pass { crowd: self, all: scene.0, state: scene.1, extra: turns }, out)
    }
}

impl Crowd<2> {
    pub(super) fn prepare(&mut self, pattern: &Pattern) {
        self.schedule.prepare(pattern, Mirror::Equal);
    }

    pub(super) fn add_blocks(
        &mut self,
        (all, state): (&[Connector], &State),
        weights: [f64; 2],
        matrix: &mut BlockMatrix,
    ) -> Result<(), Fault> {
        let mut schedule = std::mem::take(&mut self.schedule);
        let outcome =
            schedule.add_blocks(&Pass { crowd: self, all, state, extra: weights }, matrix);
        self.schedule = schedule;
        outcome
    }
}

fn describe(connector: &Connector, row: &mut [f64]) {
    let linear = connector.law.linear();
    row[REST] = connector.rest_length;
    row[STIFFNESS..=FORCE].copy_from_slice(&linear.unwrap_or_default());
    row[NONLINEAR] = f64::from(linear.is_none());
    for (row, anchor) in row[OFFSET[0]..].chunks_exact_mut(TURNS + 1).zip(connector.anchors) {
        let (Anchor::Ground(offset)
        | Anchor::Point { offset, .. }
        | Anchor::Frame { local: offset, .. }) = anchor;
        row[..MOVES].copy_from_slice(offset.as_slice());
        (row[MOVES], row[TURNS]) =
            (anchor.slot().is_some().into(), anchor.turn_slot().is_some().into());
    }
}

struct Pass<'a, const N: usize, Extra> {
    crowd: &'a Crowd<N>,
    all: &'a [Connector],
    state: &'a State,
    extra: Extra,
}

/// One end of the connector in each lane.
struct Ends<R> {
    position: Vector<R>,
    velocity: Vector<R>,
    /// 0 on the ground, and otherwise 1.
    moves: R,
    /// Zero unless it is on a frame.
    arm: Vector<R>,
}

impl<const N: usize, Extra> Pass<'_, N, Extra> {
    #[inline(always)]
    fn centres<R: Lanes, O>(&self, end: usize, lanes: &Elements<R, N, O>) -> Ends<R> {
        let (position, velocity) =
            (lanes.gather(end, &self.state.position), lanes.gather(end, &self.state.velocity));
        Ends { position, velocity, moves: R::splat(1.0), arm: Vector::zero() }
    }

    /// The tension and, with `SLOPES`, its derivatives. Laws that are not linear go lane by lane.
    #[inline(always)]
    fn tension<const SLOPES: bool, R: Lanes, O>(
        &self,
        axis: &Axis<R>,
        lanes: &Elements<R, N, O>,
    ) -> Result<[R; 3], Fault> {
        let table = &self.crowd.table;
        let (q, k, c) = (
            axis.length - lanes.read(table, REST),
            lanes.read(table, STIFFNESS),
            lanes.read(table, DAMPING),
        );
        let f = k.mul_add(q, c.mul_add(axis.rate, lanes.read(table, FORCE)));
        let nonlinear = R::bits(R::splat(0.0).less(lanes.read(table, NONLINEAR)));
        if nonlinear == 0 {
            return Ok([f, k, c]);
        }
        let mut rows = [[0.0; WIDTH]; 6];
        for (row, values) in rows.iter_mut().zip([f, k, c, axis.length, q, axis.rate]) {
            values.store(row);
        }
        for lane in lanes.live().filter(|lane| nonlinear >> lane & 1 == 1) {
            let item = self.crowd.members[lanes.number(lane)];
            let (time, [.., length, q, rate]) = (self.state.time, rows.map(|row| row[lane]));
            let (law, stroke) = (&self.all[item].law, Stroke { time, length, q, rate });
            let found = if SLOPES {
                law.linearize(&stroke)
            } else {
                law.tension(&stroke).map(|f| [f, 0.0, 0.0])
            };
            [rows[0][lane], rows[1][lane], rows[2][lane]] =
                found.map_err(|fault| fault.in_item(item))?;
        }
        Ok([R::load(&rows[0]), R::load(&rows[1]), R::load(&rows[2])])
    }
}

impl<const N: usize> Pass<'_, N, &Orientations> {
    #[inline(always)]
    fn ends<R: Lanes>(&self, end: usize, lanes: &Elements<R, N, Forces>) -> Ends<R> {
        if N == 2 {
            return self.centres(end, lanes);
        }
        let (table, first) = (&self.crowd.table, OFFSET[end]);
        let (mut offset, turns) =
            (lanes.read_vector(table, first), lanes.read(table, first + TURNS));
        let moves = lanes.read(table, first + MOVES);
        if !R::any(R::splat(0.0).less(moves)) {
            return Ends { position: offset, velocity: Vector::zero(), moves, arm: Vector::zero() };
        }
        let mut ends = Ends { moves, ..self.centres(end, lanes) };
        ends.velocity = ends.velocity * ends.moves;
        if R::any(R::splat(0.0).less(turns)) {
            // The slot of a point has no rotation, and a zero quaternion leaves the offset as it is.
            let (axis, real) = (
                lanes.gather(end + 2, &self.extra.imaginary),
                lanes.gather(end + 2, &self.extra.real)[0],
            );
            let twice = axis.cross(offset + offset);
            offset = twice.mul_add(real, offset + axis.cross(twice));
            ends.arm = offset * turns;
            ends.velocity =
                ends.velocity + lanes.gather(end + 2, &self.state.velocity).cross(ends.arm);
        }
        ends.position = ends.position.mul_add(ends.moves, offset);
        ends
    }
}

impl<R: Lanes> Ends<R> {
    #[inline(always)]
    fn push<const N: usize>(
        &self,
        end: usize,
        force: Vector<R>,
        lanes: &mut Elements<R, N, Forces>,
    ) {
        if N == 2 {
            lanes.add_force(end, force);
        } else if R::any(R::splat(0.0).less(self.moves)) {
            lanes.add_force(end, force * self.moves);
            lanes.add_force(end + 2, self.arm.cross(force));
        }
    }

    #[inline(always)]
    fn axis_to(&self, other: &Self) -> Axis<R> {
        Axis::between(other.position - self.position, other.velocity - self.velocity)
    }
}

impl<const N: usize> Kernel<N, Forces> for Pass<'_, N, &Orientations> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, lanes: &mut Elements<R, N, Forces>) -> Result<(), Fault> {
        let (first, second) = (self.ends(0, lanes), self.ends(1, lanes));
        let axis = first.axis_to(&second);
        let force = axis.n * self.tension::<false, R, _>(&axis, lanes)?[0];
        first.push(0, force, lanes);
        second.push(1, -force, lanes);
        Ok(())
    }
}

impl Kernel<2, Blocks> for Pass<'_, 2, [f64; 2]> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, lanes: &mut Elements<R, 2, Blocks>) -> Result<(), Fault> {
        let axis = self.centres(0, lanes).axis_to(&self.centres(1, lanes));
        lanes.add_block(0, 1, axis.block(self.tension::<true, R, _>(&axis, lanes)?, self.extra));
        Ok(())
    }
}
