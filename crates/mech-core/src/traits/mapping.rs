//! States that follow other states.

use crate::sofa::MappingQuirks;
use crate::{Mat3, Quat, TangentKind, Vec3};

/// The positions of a set of points and, if they are frames, their orientations.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Poses<'a> {
    /// The position of each point.
    pub position: &'a [Vec3],
    /// The orientation of each frame; empty for points.
    pub orientation: &'a [Quat],
}

impl<'a> Poses<'a> {
    /// The poses with these parts.
    #[inline]
    pub fn new(position: &'a [Vec3], orientation: &'a [Quat]) -> Self {
        Self { position, orientation }
    }
}

/// A function from the poses of an input state to those of an output state.
///
/// Velocities follow through its Jacobian `J`. Mass, forces and stiffness on the output act on the
/// input through the transpose. Slots are numbered within each state: of `n` frames, frame `i` has
/// the slots `i` and `n + i`.
pub trait Mapping: Send + Sync {
    /// Writes the output's poses.
    fn apply(&self, input: Poses, position: &mut [Vec3], orientation: &mut [Quat]);

    /// Calls `block(output_slot, input_slot, value)` for each block of `J`.
    ///
    /// The same slots come in the same order whatever the input, zero blocks included.
    fn jacobian(&self, input: Poses, block: &mut dyn FnMut(usize, usize, Mat3));

    /// Whether `J` is the same for all inputs.
    fn is_linear(&self) -> bool {
        false
    }

    /// Where it follows SOFA rather than its equations.
    #[doc(hidden)]
    fn quirks(&self) -> MappingQuirks {
        MappingQuirks::default()
    }

    /// Calls `block(row, column, value)` for each block of `d(J^T force)/dq` on the input's slots,
    /// with the `force` on the output held constant. Both slots must feed one output point.
    fn geometric_stiffness(
        &self,
        input: Poses,
        force: &[Vec3],
        kind: TangentKind,
        block: &mut dyn FnMut(usize, usize, Mat3),
    ) {
        let _ = (input, force, kind, block);
    }
}
