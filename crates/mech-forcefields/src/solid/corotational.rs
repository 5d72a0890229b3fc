//! The true derivatives of a corotational cell.
//!
//! A cell with the frame `R` exerts `f = R h(R^T x)`, where `h` is its law in that frame. A move `dx`
//! turns the frame by a small rotation `w`, and so `df = w x f + R dh(R^T (dx - w x x))`. The customary
//! tangent is this with `w = 0`, which lacks the stiffness that a stress gives, as in a taut wire.
//!
//! See C. A. Felippa and B. Haugen, "A unified formulation of small-strain corotational finite
//! elements: I. Theory", Computer Methods in Applied Mechanics and Engineering, 2005. SOFA's forces
//! lack that paper's projector, so for most frames they are no gradient, and `df` is not symmetric.

use mech_core::schedule::{Derivatives, Elements, Kernel, Schedule};
use mech_core::simd::{Lanes, Matrix, Vector};
use mech_core::{Fault, State, Tangent};

use super::frames::Frames;
use super::model::{Edges, ExactDerivatives, edges};

/// The law of a cell in its own frame, as a function of its edges `local` there.
pub(super) trait Corotational<const N: usize>: Sync {
    fn frames(&self) -> &Frames<N>;

    /// The force on every corner but 0.
    fn local_forces<R: Lanes, O>(
        &self,
        cells: &Elements<R, N, O>,
        local: &Edges<R, N>,
    ) -> [Vector<R>; N];

    /// The derivatives of those forces, as the edges change by `change`.
    fn local_slopes<R: Lanes, O>(
        &self,
        cells: &Elements<R, N, O>,
        local: &Edges<R, N>,
        change: &Edges<R, N>,
    ) -> [Vector<R>; N];

    /// See [`ExactDerivatives::is_conservative`].
    fn is_conservative(&self) -> bool {
        false
    }
}

impl<const N: usize, M: Corotational<N>> ExactDerivatives<N> for M {
    fn add_tangent(
        &self,
        schedule: &Schedule<N>,
        state: &State,
        tangent: &mut Tangent,
    ) -> Result<(), Fault> {
        schedule
            .add_tangent(&ExactKernel { model: self, state, weight: tangent.by_position }, tangent)
    }

    fn is_conservative(&self) -> bool {
        Corotational::is_conservative(self)
    }
}

/// A cell in each lane, with all its vectors in the axes of its frame.
struct Linearized<R, const N: usize> {
    frame: Matrix<R>,
    local: Edges<R, N>,
    forces: [Vector<R>; N],
    /// For each corner but 0, the turn of the frame for a move of that corner in world axes.
    spins: [Matrix<R>; N],
}

impl<R: Lanes, const N: usize> Linearized<R, N> {
    #[inline(always)]
    fn new<O>(
        model: &impl Corotational<N>,
        cells: &Elements<R, N, O>,
        state: &State,
    ) -> Result<Self, Fault> {
        let mut local = edges(cells, &state.position);
        let frame = model.frames().find(cells, &local)?;
        let mut spins = model.frames().spins(cells, &local, frame);
        // In the axes of a mirrored frame, a turn has the opposite sense.
        let back = frame.transpose() * frame.determinant();
        for a in 1..N {
            (local[a], spins[a]) = (frame.transpose() * local[a], back * spins[a]);
        }
        Ok(Self { frame, forces: model.local_forces(cells, &local), local, spins })
    }
}

/// Gives `weight` times the true tangent.
struct ExactKernel<'a, M> {
    model: &'a M,
    state: &'a State,
    weight: f64,
}

impl<const N: usize, M: Corotational<N>> Kernel<N, Derivatives> for ExactKernel<'_, M> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, cells: &mut Elements<R, N, Derivatives>) -> Result<(), Fault> {
        let cell = Linearized::new(self.model, cells, self.state)?;
        let (back, forth) = (cell.frame.transpose(), cell.frame * R::splat(self.weight));
        let zero = Matrix::diagonal(R::splat(0.0));
        let mut first_column = [zero; N];
        // A translation changes no force, so column 0 is minus the sum of the others, and comes last.
        for b in (0..N).rev() {
            let mut column = if b == 0 { first_column } else { [zero; N] };
            for axis in 0..if b == 0 { 0 } else { 3 } {
                let turn = cell.spins[b][axis];
                let mut change = [Vector::zero(); N];
                for a in 1..N {
                    change[a] = cell.local[a].cross(turn);
                }
                change[b] = change[b] + back[axis];
                let slopes = self.model.local_slopes(cells, &cell.local, &change);
                for a in 1..N {
                    column[a][axis] = forth * (slopes[a] + turn.cross(cell.forces[a]));
                    column[0][axis] = column[0][axis] - column[a][axis];
                }
            }
            for a in 0..N {
                cells.add_block(a, b, column[a]);
                first_column[a] = first_column[a] - column[a];
            }
        }
        Ok(())
    }
}
