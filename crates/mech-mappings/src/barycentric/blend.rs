//! Output points that are weighted sums of input points, and frames that turn with their cells.

use mech_core::{Mapping, Mat3, Poses, Quat, TangentKind, Vec3};

use super::cell::Cell;
use super::frame::EmbeddedFrame;

pub(super) struct Blend {
    /// Where the weights of each output point end.
    ends: Vec<usize>,
    weights: Vec<(u32, f64)>,
    projection: Mat3,
    /// One for each output frame; empty for points.
    frames: Vec<EmbeddedFrame>,
}

impl Blend {
    /// Output frames start with these `orientations`.
    pub(super) fn new(projection: Mat3, orientations: &[Quat]) -> Self {
        let frames = orientations.iter().copied().map(EmbeddedFrame::new).collect();
        Self { ends: Vec::new(), weights: Vec::new(), projection, frames }
    }

    pub(super) fn has_frames(&self) -> bool {
        !self.frames.is_empty()
    }

    /// Adds an output point. A corner with no weight would only make the matrices denser.
    pub(super) fn push(&mut self, corners: &[u32], weights: &[f64]) {
        let pairs = corners.iter().copied().zip(weights.iter().copied());
        self.weights.extend(pairs.filter(|&(_, weight)| weight != 0.0));
        self.ends.push(self.weights.len());
    }

    /// Lets the last output, if it is a frame, turn with `cell` at the coordinates `u`.
    pub(super) fn turn_with(&mut self, cell: &Cell, u: &Vec3) {
        if let Some(frame) = self.frames.get_mut(self.ends.len() - 1) {
            frame.attach(cell.points().iter().copied().zip(cell.gradients(u)));
        }
    }

    fn rows(&self) -> impl Iterator<Item = &[(u32, f64)]> {
        self.ends
            .iter()
            .scan(0, |start, &end| Some(&self.weights[std::mem::replace(start, end)..end]))
    }
}

impl Mapping for Blend {
    fn apply(&self, input: Poses, position: &mut [Vec3], orientation: &mut [Quat]) {
        for (position, row) in position.iter_mut().zip(self.rows()) {
            let sum: Vec3 =
                row.iter().map(|&(corner, weight)| input.position[corner as usize] * weight).sum();
            *position = self.projection * sum;
        }
        for (orientation, frame) in orientation.iter_mut().zip(&self.frames) {
            *orientation = frame.orientation(input.position);
        }
    }

    fn jacobian(&self, input: Poses, block: &mut dyn FnMut(usize, usize, Mat3)) {
        for (point, row) in self.rows().enumerate() {
            row.iter().for_each(|&(corner, weight)| {
                block(point, corner as usize, self.projection * weight)
            });
        }
        for (slot, frame) in (self.ends.len()..).zip(&self.frames) {
            frame.jacobian(input.position, |point, value| block(slot, point, value));
        }
    }

    fn is_linear(&self) -> bool {
        !self.has_frames()
    }

    fn geometric_stiffness(
        &self,
        input: Poses,
        force: &[Vec3],
        kind: TangentKind,
        block: &mut dyn FnMut(usize, usize, Mat3),
    ) {
        if kind == TangentKind::Exact {
            for (frame, torque) in self.frames.iter().zip(&force[self.ends.len()..]) {
                frame.geometric_stiffness(input.position, torque, block);
            }
        }
    }
}
