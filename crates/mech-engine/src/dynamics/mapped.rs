//! Working on all slots of a stack: the independent ones, then the mapped and the held.

use mech_core::matrix::BlockMatrix;
use mech_core::{State, Vec3, vector};

use super::MappingChain;

/// Room to work on all slots.
pub(super) struct MappedWorkspace {
    pub(super) chain: MappingChain,
    /// A state, and the start and end of a discrete step about it. Each keeps the held slots.
    pub(super) states: [State; 3],
    pub(super) matrix: BlockMatrix,
    pub(super) direction: Vec<Vec3>,
    pub(super) sum: Vec<Vec3>,
}

impl MappedWorkspace {
    pub(super) fn follow(&mut self, state: &State, step: Option<[&State; 3]>) {
        if let Some([start, _, end]) = step {
            self.chain.follow(start, &mut self.states[1]);
            self.chain.follow(end, &mut self.states[2]);
        }
        // This comes last, so that its Jacobians are the ones that remain.
        self.chain.follow(state, &mut self.states[0]);
    }
}

/// `state` with the mapped and held slots after it, if there are any.
#[inline]
pub(super) fn whole<'a>(
    mapped: &'a mut Option<Box<MappedWorkspace>>,
    state: &'a State,
) -> &'a State {
    let Some(mapped) = mapped else { return state };
    mapped.follow(state, None);
    &mapped.states[0]
}

/// Adds to `out` the product with `vector` of a matrix that `multiply` applies on all slots.
#[inline]
pub(super) fn add_product<R>(
    mapped: &mut Option<Box<MappedWorkspace>>,
    (state, vector, out): (&State, &[Vec3], &mut [Vec3]),
    multiply: impl FnOnce(&State, &[Vec3], &mut [Vec3], Option<&MappingChain>) -> R,
) -> R {
    let Some(mapped) = mapped else { return multiply(state, vector, out, None) };
    mapped.follow(state, None);
    mapped.chain.push(vector, &mut mapped.direction);
    mapped.sum.fill(Vec3::zeros());
    let result =
        multiply(&mapped.states[0], &mapped.direction, &mut mapped.sum, Some(&mapped.chain));
    mapped.chain.pull(&mut mapped.sum);
    vector::add_scaled(out, 1.0, &mapped.sum[..vector.len()]);
    result
}
