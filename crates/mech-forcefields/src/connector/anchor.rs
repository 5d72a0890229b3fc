//! One end of a connector, on the slots of a stack.

use mech_core::{Body, Vec3};

/// What a marker is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Attachment {
    Ground,
    /// A point, or the centre of a frame, where no torque arises.
    Centre,
    /// A fixed offset from a point.
    Offset,
    Frame,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Anchor {
    pub(super) attachment: Attachment,
    /// In the axes of its frame, or else of the world.
    pub(super) offset: Vec3,
    pub(super) slot: Option<u32>,
    /// The slot of its frame's rotation, and where a state holds that rotation.
    pub(super) turn_slot: Option<u32>,
    pub(super) rotation: u32,
}

impl Anchor {
    pub(super) fn on_ground(offset: Vec3) -> Self {
        Self { attachment: Attachment::Ground, offset, slot: None, turn_slot: None, rotation: 0 }
    }

    pub(super) fn on(body: &Body, point: usize, offset: Vec3) -> Self {
        let on_point = Self { slot: Some(body.slot(point) as u32), ..Self::on_ground(offset) };
        if offset == Vec3::zeros() {
            return Self { attachment: Attachment::Centre, ..on_point };
        }
        if !body.template.is_rigid() {
            return Self { attachment: Attachment::Offset, ..on_point };
        }
        let (turn_slot, rotation) =
            (body.rotation_slot(point) as u32, body.orientation_index(point) as u32);
        Self { attachment: Attachment::Frame, turn_slot: Some(turn_slot), rotation, ..on_point }
    }
}
