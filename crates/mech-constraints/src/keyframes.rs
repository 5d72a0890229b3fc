//! Motion that runs at a steady rate from each key to the next.

use mech_core::math::exp_rotation;
use mech_core::{Body, Context, Diagnostic, Error, Quat, Restrictions, Result, State, Vec3};

use crate::hold;
use crate::timing::{self, Prescription};

/// The stretch between two keys.
struct Segment {
    start: f64,
    duration: f64,
    /// The displacement at its start, and how much that grows.
    shift: [Vec3; 2],
    /// The rotation at its start, and the rotation vector in the turned axes that leads to its end.
    turn: (Quat, Vec3),
    /// How much the three angles grow. SOFA takes their rates for the angular velocity.
    angles: Vec3,
}

impl Segment {
    /// Each key is a time, a displacement and three angles.
    fn between(from: (f64, Vec3, Vec3), to: (f64, Vec3, Vec3)) -> Self {
        let [first, last] =
            [from.2, to.2].map(|angles| Quat::from_euler_angles(angles.x, angles.y, angles.z));
        // The quaternion's sign is kept, so that a key may turn by more than half a turn.
        let change = first.inverse() * last;
        let angle = 2.0 * change.imag().norm().atan2(change.w);
        let axis = change.imag().try_normalize(1e-12).unwrap_or_default();
        Self {
            start: from.0,
            duration: to.0 - from.0,
            shift: [from.1, to.1 - from.1],
            turn: (first, axis * angle),
            angles: to.2 - from.2,
        }
    }

    /// The displacement and the rotation at `time`.
    fn at(&self, time: f64) -> (Vec3, Quat) {
        let fraction = ((time - self.start) / self.duration).clamp(0.0, 1.0);
        (
            self.shift[0] + self.shift[1] * fraction,
            self.turn.0 * exp_rotation(&(self.turn.1 * fraction)),
        )
    }
}

/// A point with the pose that its movement counts from.
struct Mover {
    point: u32,
    origin: Vec3,
    orientation: Quat,
    factor: f64,
}

pub(crate) struct Keyframes {
    body: Body,
    movers: Vec<Mover>,
    segments: Vec<Segment>,
    /// The time at which SOFA's clock reaches each segment, and the end of the last.
    switches: Vec<f64>,
    /// For each freedom of a point, whether it is taken from the solver.
    pub(crate) is_moved: [bool; 6],
}

impl Keyframes {
    pub(crate) fn new(
        context: &mut Context,
        body: Body,
        indices: &[u32],
        times: &[f64],
        movements: &[f64],
    ) -> Result<Self> {
        let mover = |point: u32| Mover {
            point,
            origin: body.position[point as usize],
            orientation: body.orientation.get(point as usize).copied().unwrap_or_default(),
            factor: 1.0,
        };
        let movers = hold::points(&body, indices, false)?.into_iter().map(mover).collect();
        let segments = segments(context, &body, times, movements)?;
        let ends = segments.iter().map(|it| it.start).chain(times.last().copied());
        let switches = ends.map(|time| timing::switch(context, time)).collect();
        Ok(Self { body, movers, segments, switches, is_moved: [true; 6] })
    }

    pub(crate) fn count_from_origin(&mut self) {
        self.movers.iter_mut().for_each(|it| (it.origin, it.orientation) = Default::default());
    }

    /// Scales the displacement of each point by a function of where it starts.
    pub(crate) fn scale(&mut self, factor: impl Fn(&Vec3) -> f64) {
        self.movers.iter_mut().for_each(|it| it.factor = factor(&it.origin));
    }

    /// The segment of a step that begins at `time`, unless the points are free then.
    fn segment_from(&self, time: f64) -> Option<&Segment> {
        self.segments.get(self.switches.partition_point(|&switch| switch <= time).checked_sub(1)?)
    }

    /// Sets the components of `vector` that are moved. Rotations have the flags from 3 on.
    fn set_moved(&self, first_flag: usize, vector: &mut Vec3, value: Vec3) {
        (0..3)
            .filter(|axis| self.is_moved[first_flag + axis])
            .for_each(|axis| vector[axis] = value[axis]);
    }
}

fn segments(
    context: &mut Context,
    body: &Body,
    times: &[f64],
    movements: &[f64],
) -> Result<Vec<Segment>> {
    if !times.is_sorted() {
        return Err(Error::input("the times do not rise").attribute("keyTimes"));
    }
    if times.first() == times.last() {
        context
            .warn(Diagnostic::new("with fewer than two times it never acts").attribute("keyTimes"));
        return Ok(Vec::new());
    }
    let width = body.template.freedoms();
    let needed = times.len() * width;
    let message =
        format!("{} key times take {needed} numbers, not {}", times.len(), movements.len());
    if movements.len() < needed {
        return Err(Error::input(message)
            .attribute("movements")
            .help(format!("give {width} for each key")));
    }
    if movements.len() > needed {
        context.warn(Diagnostic::new(message + ": the rest are ignored").attribute("movements"));
    }
    let slots = body.template.read_vectors(&movements[..needed])?;
    let key =
        |i: usize| (times[i], slots[i], slots.get(times.len() + i).copied().unwrap_or_default());
    Ok((1..times.len())
        .filter(|&i| times[i] > times[i - 1])
        .map(|i| Segment::between(key(i - 1), key(i)))
        .collect())
}

impl Prescription for Keyframes {
    fn restrict(&self, start: f64, restrictions: &mut Restrictions) {
        if self.segment_from(start).is_some() {
            let moved = self
                .movers
                .iter()
                .flat_map(|it| hold::freedoms(&self.body, it.point, &self.is_moved));
            moved.for_each(|(slot, axis)| restrictions.remove(slot, axis));
        }
    }

    fn varies(&self) -> bool {
        true
    }

    fn project(&self, time: f64, state: &mut State) {
        let Some(segment) = self.segment_from(time) else { return };
        let (shift, turn) = segment.at(time);
        for it in &self.movers {
            let point = it.point as usize;
            let (slot, position) = (self.body.slot(point), it.origin + shift * it.factor);
            state.velocity[slot] = segment.shift[1] / segment.duration;
            self.set_moved(0, &mut state.position[slot], position);
            if self.body.template.is_rigid() {
                state.position[slot] = position;
                state.orientation[self.body.orientation_index(point)] = it.orientation * turn;
                state.velocity[self.body.rotation_slot(point)] = segment.angles / segment.duration;
            }
        }
    }

    fn prescribe(&self, start: f64, state: &mut State) {
        if self.segment_from(start).is_none() {
            return;
        }
        // A step that ends on a key arrives with the velocity of the segment before it.
        let arrival = state.time - 1e-6 * (state.time - start);
        let segment =
            &self.segments[self.segments.partition_point(|it| it.start <= arrival).max(1) - 1];
        let (shift, turn) = segment.at(state.time);
        for it in &self.movers {
            let (point, orientation) = (it.point as usize, it.orientation * turn);
            let slot = self.body.slot(point);
            self.set_moved(0, &mut state.position[slot], it.origin + shift * it.factor);
            self.set_moved(
                0,
                &mut state.velocity[slot],
                segment.shift[1] * (it.factor / segment.duration),
            );
            if self.body.template.is_rigid() {
                let spin = orientation * segment.turn.1 / segment.duration;
                self.set_moved(3, &mut state.velocity[self.body.rotation_slot(point)], spin);
                if self.is_moved[3..] == [true; 3] {
                    state.orientation[self.body.orientation_index(point)] = orientation;
                }
            }
        }
    }
}
