//! What a solid asks of the physics of its cells, and the kinematics that all of them use.

use mech_core::schedule::{Blocks, Elements, Forces, Schedule, Sum};
use mech_core::simd::{Lanes, Matrix, Vector};
use mech_core::{Archive, Fault, Result, State, Tangent, Vec3};

/// A value at each corner of a cell, less that at corner 0.
pub(super) type Edges<R, const N: usize> = [Vector<R>; N];

/// The physics of one cell in each lane, as a function of its edges `x`.
pub(super) trait Model<const N: usize>: Send + Sync + 'static {
    /// `weight * f + (df/dx) dx` for every corner but 0, which takes the reaction.
    fn forces<R: Lanes>(
        &self,
        cells: &Elements<R, N, Forces>,
        x: &Edges<R, N>,
        weight: f64,
        dx: Option<&Edges<R, N>>,
    ) -> Result<[Vector<R>; N], Fault>;

    /// Adds `weight * df/dx`.
    fn add_blocks<R: Lanes>(
        &self,
        cells: &mut Elements<R, N, Blocks>,
        x: &Edges<R, N>,
        weight: f64,
    ) -> Result<(), Fault>;

    /// The elastic energy.
    fn energy<R: Lanes>(&self, cells: &Elements<R, N, Sum>, x: &Edges<R, N>) -> Result<R, Fault>;

    /// The Cauchy stress at the centre.
    fn stress<R: Lanes, O>(
        &self,
        cells: &Elements<R, N, O>,
        x: &Edges<R, N>,
    ) -> Result<Matrix<R>, Fault>;

    /// Its exact derivatives, if [`forces`](Self::forces) and [`add_blocks`](Self::add_blocks) give
    /// the customary ones.
    fn exact(&self) -> Option<&dyn ExactDerivatives<N>> {
        None
    }

    /// Whether all the work done on a cell is stored.
    fn is_elastic(&self) -> bool {
        true
    }

    /// See [`ForceField::max_step`].
    fn max_step(&self, _: &Schedule<N>, _position: &[Vec3], _direction: &[Vec3]) -> f64 {
        1.0
    }

    /// See [`ForceField::accept`].
    fn accept(&mut self, _: &Schedule<N>, _position: &[Vec3]) {}

    /// See [`ForceField::persist`].
    fn persist(&mut self, _: &mut Archive) -> Result<()> {
        Ok(())
    }
}

/// What the customary tangent of a [`Model`] leaves out.
pub(super) trait ExactDerivatives<const N: usize> {
    /// Adds the true tangent. For a matrix, the schedule has been prepared for general blocks.
    fn add_tangent(&self, _: &Schedule<N>, _: &State, _: &mut Tangent) -> Result<(), Fault>;

    /// Whether the force is minus the gradient of the energy, so that the tangent is symmetric.
    fn is_conservative(&self) -> bool;
}

#[inline(always)]
pub(super) fn edges<R: Lanes, const N: usize, O>(
    cells: &Elements<R, N, O>,
    values: &[Vec3],
) -> Edges<R, N> {
    let (origin, mut edges) = (cells.gather(0, values), [Vector::zero(); N]);
    for a in 1..N {
        edges[a] = cells.gather(a, values) - origin;
    }
    edges
}

/// `sum(x_a w_a^T)`, as [`jacobian`](super::shape::jacobian) on lanes.
#[inline(always)]
pub(super) fn weighted<R: Lanes, const N: usize>(
    x: &Edges<R, N>,
    weights: &[Vec3; N],
) -> Matrix<R> {
    let mut sum = x[1].outer(Vector::splat(&weights[1]));
    for a in 2..N {
        sum = sum.plus_outer(x[a], Vector::splat(&weights[a]));
    }
    sum
}

/// The deformation gradient from `rest` to `x`, where the shape functions have these gradients.
#[inline(always)]
pub(super) fn deformation<R: Lanes, const N: usize>(
    x: &Edges<R, N>,
    rest: &Edges<R, N>,
    gradients: &[Vec3; N],
) -> Matrix<R> {
    let rest = weighted(rest, gradients);
    weighted(x, gradients) * rest.cofactors().transpose() * rest.determinant().recip()
}

/// The edges of a tetrahedron as the columns of a matrix.
#[inline(always)]
pub(super) fn columns<R: Lanes>(x: &Edges<R, 4>) -> Matrix<R> {
    Matrix([x[1], x[2], x[3]])
}

/// The inverse of [`columns`], with corner 0 balancing the rest.
#[inline(always)]
pub(super) fn corners<R: Lanes>(Matrix([a, b, c]): Matrix<R>) -> [Vector<R>; 4] {
    [-(a + b + c), a, b, c]
}
