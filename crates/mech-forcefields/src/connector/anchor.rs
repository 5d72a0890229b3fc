//! One end of a connector, on the slots of a stack.

use mech_core::{Body, State, Vec3};

/// What a marker is on.
#[derive(Clone, Copy, Debug)]
pub(super) enum Anchor {
    Ground(Vec3),
    /// Also the centre of a frame, where no torque arises.
    Point {
        slot: u32,
        offset: Vec3,
    },
    Frame {
        slot: u32,
        turn_slot: u32,
        rotation: u32,
        local: Vec3,
    },
}

/// A marker in one state.
#[derive(Clone, Copy, Default)]
pub(super) struct End {
    pub(super) position: Vec3,
    pub(super) velocity: Vec3,
    /// From the centre of its frame to the marker, in world axes; zero unless it is on a frame.
    pub(super) arm: Vec3,
}

impl Anchor {
    pub(super) fn on(body: &Body, point: usize, offset: Vec3) -> Self {
        let slot = body.slot(point) as u32;
        if !body.template.is_rigid() || offset == Vec3::zeros() {
            return Self::Point { slot, offset };
        }
        let (turn_slot, rotation) = (body.rotation_slot(point) as u32, body.rotation(point) as u32);
        Self::Frame { slot, turn_slot, rotation, local: offset }
    }

    #[inline(always)]
    pub(super) fn slot(&self) -> Option<usize> {
        match *self {
            Self::Ground(_) => None,
            Self::Point { slot, .. } | Self::Frame { slot, .. } => Some(slot as usize),
        }
    }

    #[inline(always)]
    pub(super) fn turn_slot(&self) -> Option<usize> {
        if let Self::Frame { turn_slot, .. } = *self { Some(turn_slot as usize) } else { None }
    }

    #[inline(always)]
    pub(super) fn at(&self, state: &State) -> End {
        self.moving(state, &state.velocity)
    }

    /// The marker at the positions of `state`, as the slots move with `velocity`.
    #[inline(always)]
    pub(super) fn moving(&self, state: &State, velocity: &[Vec3]) -> End {
        match *self {
            Self::Ground(position) => End { position, ..End::default() },
            Self::Point { slot, offset } => End {
                position: state.position[slot as usize] + offset,
                velocity: velocity[slot as usize],
                arm: Vec3::zeros(),
            },
            Self::Frame { slot, turn_slot, rotation, local } => {
                let arm = state.rotation[rotation as usize] * local;
                End {
                    position: state.position[slot as usize] + arm,
                    velocity: velocity[slot as usize] + velocity[turn_slot as usize].cross(&arm),
                    arm,
                }
            }
        }
    }

    /// Adds a force at the marker, and its torque.
    #[inline(always)]
    pub(super) fn push(&self, arm: &Vec3, force: Vec3, out: &mut [Vec3]) {
        if let Some(slot) = self.slot() {
            out[slot] += force;
        }
        if let Some(slot) = self.turn_slot() {
            out[slot] += arm.cross(&force);
        }
    }
}
