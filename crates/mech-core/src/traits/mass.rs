//! Inertia.

use crate::matrix::Pattern;
use crate::{Couplings, Fault, State, Tangent, Vec3};

/// A symmetric mass matrix `M` on the slots of one stack.
///
/// The kinetic energy is `v.M v / 2`, and the weight is `M g`. Only the part on rotations may
/// depend on the state.
pub trait Mass: Send + Sync {
    /// Declares which slots share mass. A diagonal or block-diagonal mass has none.
    fn couplings(&self, couplings: &mut Couplings) {
        let _ = couplings;
    }

    /// Shows the pattern of the matrices to come, before the first evaluation and after a change.
    fn prepare(&mut self, pattern: &Pattern) {
        let _ = pattern;
    }

    /// Adds the blocks of `scale * M`, ignoring the weights of `tangent`.
    fn add_matrix(&self, state: &State, scale: f64, tangent: &mut Tangent);

    /// `out += scale * M vector`.
    fn add_product(&self, state: &State, scale: f64, vector: &[Vec3], out: &mut [Vec3]) {
        let kind = crate::TangentKind::Exact;
        self.add_matrix(state, scale, &mut Tangent::into_product(kind, [0.0; 2], vector, out));
    }

    /// Whether `M` turns with its frames. Only then are the next two functions called.
    fn turns(&self) -> bool {
        false
    }

    /// Adds the gyroscopic torques, `-w x M w`.
    fn add_gyroscopic_force(&self, state: &State, force: &mut [Vec3]) {
        let _ = (state, force);
    }

    /// Adds the weighted derivatives of the gyroscopic torques less `M(q) acceleration`, if given.
    fn add_gyroscopic_tangent(
        &self,
        state: &State,
        acceleration: Option<&[Vec3]>,
        tangent: &mut Tangent,
    ) -> Result<(), Fault> {
        let _ = (state, acceleration, tangent);
        Ok(())
    }
}
