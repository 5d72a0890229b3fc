//! The force field of a solid, whatever its cells and their physics.

use mech_core::matrix::Pattern;
use mech_core::results::{self, Picture};
use mech_core::schedule::{Blocks, Each, Elements, Forces, Kernel, Mirror, Schedule, Sum};
use mech_core::simd::{Lanes, MAX_WIDTH, Matrix, Symmetric, Vector};
use mech_core::{Archive, Couplings, Fault, ForceField, Result};
use mech_core::{State, Tangent, TangentKind, Vec3};

use super::cells::Cells;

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

pub(super) struct Solid<const N: usize, M> {
    pub(super) cells: Cells<N>,
    pub(super) model: M,
}

impl<const N: usize, M: Model<N>> Solid<N, M> {
    fn add_forces(
        &self,
        state: &State,
        weight: f64,
        product: Option<(f64, &[Vec3])>,
        force: &mut [Vec3],
    ) -> Result<(), Fault> {
        let product = product.filter(|(factor, _)| *factor != 0.0);
        let kernel = Evaluation { model: &self.model, position: &state.position, weight, product };
        self.cells.schedule.add_forces(&kernel, force)
    }
}

impl<const N: usize, M: Model<N>> ForceField for Solid<N, M> {
    fn couplings(&self, couplings: &mut Couplings) {
        self.cells.schedule.couple(couplings);
    }

    fn prepare(&mut self, pattern: &Pattern) {
        self.cells.schedule.prepare_blocks(pattern, Mirror::Transposed);
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        self.add_forces(state, 1.0, None, force)
    }

    fn add_damped_force(
        &mut self,
        state: &State,
        stiffness: f64,
        force: &mut [Vec3],
    ) -> Result<(), Fault> {
        self.add_forces(state, 1.0, Some((stiffness, &state.velocity)), force)
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let weight = tangent.by_position;
        if weight == 0.0 {
            return Ok(());
        }
        if let Some((direction, out)) = tangent.product() {
            return self.add_forces(state, 0.0, Some((weight, direction)), out);
        }
        let kernel = Evaluation::new(&self.model, state, weight);
        tangent.matrix().map_or(Ok(()), |matrix| self.cells.schedule.add_blocks(&kernel, matrix))
    }

    fn is_symmetric(&self, _: TangentKind) -> bool {
        true
    }

    fn energy(&self, state: &State) -> Option<f64> {
        let kernel = Evaluation::new(&self.model, state, 1.0);
        self.model.is_elastic().then(|| self.cells.schedule.sum(&kernel).unwrap_or(f64::INFINITY))
    }

    fn max_step(&self, state: &State, direction: &[Vec3]) -> f64 {
        self.model.max_step(&self.cells.schedule, &state.position, direction)
    }

    fn accept(&mut self, state: &State) {
        self.model.accept(&self.cells.schedule, &state.position);
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        self.model.persist(archive)
    }

    fn depict(&self, state: &State, picture: &mut Picture) {
        let mut values = vec![[[0.0; 6]; 2]; self.cells.slots.len()];
        // Outside the model's domain there is no stress to show.
        if self.cells.schedule.map(&Depiction { solid: self, state }, &mut values).is_ok() {
            let mut solid = results::Solid::default();
            solid.corners = N;
            solid.slots = self.cells.slots.as_flattened().to_vec();
            solid.tensors = values;
            picture.solids.push(solid);
        }
    }
}

/// A model at given positions.
struct Evaluation<'a, M> {
    model: &'a M,
    position: &'a [Vec3],
    weight: f64,
    /// A multiple of a direction, whose product with the tangent joins the forces.
    product: Option<(f64, &'a [Vec3])>,
}

impl<'a, M> Evaluation<'a, M> {
    fn new(model: &'a M, state: &'a State, weight: f64) -> Self {
        Self { model, position: &state.position, weight, product: None }
    }
}

impl<const N: usize, M: Model<N>> Kernel<N, Forces> for Evaluation<'_, M> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, cells: &mut Elements<R, N, Forces>) -> Result<(), Fault> {
        let x = edges(cells, self.position);
        let mut dx = [Vector::zero(); N];
        if let Some((factor, direction)) = self.product {
            dx = edges(cells, direction);
            for a in 1..N {
                dx[a] = dx[a] * R::splat(factor);
            }
        }
        let forces = self.model.forces(cells, &x, self.weight, self.product.and(Some(&dx)))?;
        let mut reaction = Vector::zero();
        for a in 1..N {
            cells.add_force(a, forces[a]);
            reaction = reaction - forces[a];
        }
        cells.add_force(0, reaction);
        Ok(())
    }
}

impl<const N: usize, M: Model<N>> Kernel<N, Blocks> for Evaluation<'_, M> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, cells: &mut Elements<R, N, Blocks>) -> Result<(), Fault> {
        self.model.add_blocks(cells, &edges(cells, self.position), self.weight)
    }
}

impl<const N: usize, M: Model<N>> Kernel<N, Sum> for Evaluation<'_, M> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, cells: &mut Elements<R, N, Sum>) -> Result<(), Fault> {
        cells.add(self.model.energy(cells, &edges(cells, self.position))?);
        Ok(())
    }
}

type Tensors = [[f64; 6]; 2];

/// The Cauchy stress and the Green strain at the centre of each cell.
struct Depiction<'a, const N: usize, M> {
    solid: &'a Solid<N, M>,
    state: &'a State,
}

impl<const N: usize, M: Model<N>> Kernel<N, Each<Tensors>> for Depiction<'_, N, M> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, cells: &mut Elements<R, N, Each<Tensors>>) -> Result<(), Fault> {
        let Solid { cells: Cells { shape, body, .. }, model } = self.solid;
        let x = edges(cells, &self.state.position);
        let mut rest = [Vector::zero(); N];
        for a in 0..N {
            let at = |lane| body.rest_position[cells.slot(a, lane) - body.slot(0)].into();
            rest[a] = Vector(R::collect(at));
        }
        for a in (0..N).rev() {
            rest[a] = rest[a] - rest[0];
        }
        let gradient = deformation(&x, &rest, &shape.centre);
        let strain = Symmetric::gram(gradient).plus_diagonal(R::splat(-1.0)) * R::splat(0.5);
        let tensors = [Symmetric::part_of(model.stress(cells, &x)?), strain];
        let mut lanes = [[[0.0; MAX_WIDTH]; 6]; 2];
        for (lanes, Symmetric([xx, yy, zz, yz, xz, xy])) in lanes.iter_mut().zip(tensors) {
            for (lanes, entry) in lanes.iter_mut().zip([xx, yy, zz, xy, yz, xz]) {
                entry.store(lanes);
            }
        }
        for lane in cells.live() {
            for (entry, lanes) in
                cells.value(lane).as_flattened_mut().iter_mut().zip(lanes.as_flattened())
            {
                *entry = lanes[lane];
            }
        }
        Ok(())
    }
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
