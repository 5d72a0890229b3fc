//! Measuring a Newton iteration: the norm of a correction, and what rounding leaves of a residual.

use crate::matrix::BlockMatrix;
use crate::seam::UnknownKind;
use crate::{State, Vec3, vector};

/// A weighted Euclidean norm. Motion has the weight 1, and a multiplier 0.
///
/// An inner unknown counts as the largest motion that it would cause in a neighbour that only its own
/// diagonal block resists. So a pressure counts fully in statics, and hardly in a short step, where
/// inertia makes it ill determined and harmless.
#[derive(Default)]
pub struct ScaledNorm {
    /// The square of each slot's weight; empty if all are motion.
    weights: Vec<f64>,
}

impl ScaledNorm {
    /// Takes the weights from a tangent.
    #[inline]
    pub fn fit(&mut self, tangent: &BlockMatrix) {
        let hints = &tangent.hints;
        let diagonal = |slot| tangent.blocks()[tangent.pattern().diagonal(slot)].amax();
        let weight = |(slot, kind): (usize, &UnknownKind)| match kind {
            UnknownKind::Motion => 1.0,
            UnknownKind::Multiplier => 0.0,
            UnknownKind::Inner => {
                let moved = tangent.row(slot).filter(|&(other, _)| !hints.is_algebraic(other));
                let motions = moved.map(|(other, block)| block.amax() / diagonal(other));
                motions.filter(|motion| motion.is_finite()).fold(0.0, f64::max).powi(2)
            }
        };
        self.weights.clear();
        self.weights.extend(hints.kinds.iter().enumerate().map(weight));
    }

    /// The norm of `change`.
    #[inline]
    pub fn of(&self, change: &[Vec3]) -> f64 {
        if self.weights.is_empty() {
            return vector::norm(change);
        }
        self.of_each(change.iter().copied())
    }

    /// The norm of a change that is given slot by slot.
    #[inline]
    pub fn of_each(&self, change: impl Iterator<Item = Vec3>) -> f64 {
        let squares = change.map(|slot| slot.norm_squared());
        if self.weights.is_empty() {
            return squares.sum::<f64>().sqrt();
        }
        squares.zip(&self.weights).map(|(square, weight)| square * weight).sum::<f64>().sqrt()
    }
}

/// Whether rounding alone can explain the norms of a `residual` at `state` and of its correction, `change`.
///
/// The unknowns `x` move the positions by `reach` each. The residual must be what an error in their last
/// bits gives. The correction must be small too, or a free body that runs away would pass.
pub fn is_rounding(
    tangent: &BlockMatrix,
    state: &State,
    (x, reach): (&[Vec3], f64),
    residual: f64,
    change: f64,
) -> bool {
    let points = (0..x.len()).map(|slot| (slot, state.position[slot].amax()));
    let frames = state.rotation_slots().iter().map(|&slot| (slot as usize, 1.0));
    let (mut sizes, mut forces) = (0.0, 0.0);
    for (slot, position) in points.chain(frames) {
        if tangent.hints.free_axes[slot] != [false; 3] && !tangent.hints.is_algebraic(slot) {
            let size = x[slot].amax() + position / reach;
            sizes += size * size;
            forces += (size * tangent.blocks()[tangent.pattern().diagonal(slot)].amax()).powi(2);
        }
    }
    change <= 1e-5 * f64::sqrt(sizes) && residual <= 16.0 * f64::EPSILON * f64::sqrt(forces)
}
