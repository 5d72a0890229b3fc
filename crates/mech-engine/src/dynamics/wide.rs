//! Working on all slots of a stack: the independent ones, then the mapped and the held.

use mech_core::matrix::BlockMatrix;
use mech_core::{State, Vec3, vector};

use super::Extension;

/// Room to work on all slots.
pub(super) struct Wide {
    pub(super) extension: Extension,
    /// A state, and the start and end of a discrete step about it. Each keeps the held slots.
    pub(super) states: [State; 3],
    pub(super) matrix: BlockMatrix,
    pub(super) direction: Vec<Vec3>,
    pub(super) sum: Vec<Vec3>,
}

impl Wide {
    pub(super) fn follow(&mut self, state: &State, step: Option<[&State; 3]>) {
        if let Some([start, _, end]) = step {
            self.extension.follow(start, &mut self.states[1]);
            self.extension.follow(end, &mut self.states[2]);
        }
        // This comes last, so that its Jacobians are the ones that remain.
        self.extension.follow(state, &mut self.states[0]);
    }
}

/// `state` with the mapped and held slots after it, if there are any.
#[inline]
pub(super) fn whole<'a>(wide: &'a mut Option<Box<Wide>>, state: &'a State) -> &'a State {
    let Some(wide) = wide else { return state };
    wide.follow(state, None);
    &wide.states[0]
}

/// Adds to `out` the product with `vector` of a matrix that `multiply` applies on all slots.
#[inline]
pub(super) fn add_product<R>(
    wide: &mut Option<Box<Wide>>,
    (state, vector, out): (&State, &[Vec3], &mut [Vec3]),
    multiply: impl FnOnce(&State, &[Vec3], &mut [Vec3], Option<&Extension>) -> R,
) -> R {
    let Some(wide) = wide else { return multiply(state, vector, out, None) };
    wide.follow(state, None);
    wide.extension.push(vector, &mut wide.direction);
    wide.sum.fill(Vec3::zeros());
    let result = multiply(&wide.states[0], &wide.direction, &mut wide.sum, Some(&wide.extension));
    wide.extension.pull(&mut wide.sum);
    vector::add_scaled(out, 1.0, &wide.sum[..vector.len()]);
    result
}
