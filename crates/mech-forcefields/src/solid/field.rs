//! The force field of a solid, whatever its cells and their physics.

use mech_core::matrix::Pattern;
use mech_core::results::{self, Picture};
use mech_core::schedule::{Blocks, Each, Elements, Forces, Kernel, Mirror, Sum};
use mech_core::seam::{Exactness, FieldProperties};
use mech_core::simd::{Lanes, MAX_WIDTH, Symmetric, Vector};
use mech_core::{Archive, Couplings, Fault, ForceField, Result};
use mech_core::{State, Tangent, TangentKind, Vec3};

use super::cells::Cells;
use super::model::{Model, deformation, edges};

pub(super) struct Solid<const N: usize, M> {
    cells: Cells<N>,
    model: M,
    /// Whether the schedule can add general blocks. Most runs never need that, so it is put off.
    is_prepared_for_exact: bool,
}

impl<const N: usize, M: Model<N>> Solid<N, M> {
    pub(super) fn new(cells: Cells<N>, model: M) -> Self {
        Self { cells, model, is_prepared_for_exact: false }
    }

    fn add_forces(
        &self,
        state: &State,
        weight: f64,
        product: Option<(f64, &[Vec3])>,
        force: &mut [Vec3],
    ) -> Result<(), Fault> {
        let product = product.filter(|(factor, _)| *factor != 0.0);
        let kernel = SolidKernel { model: &self.model, position: &state.position, weight, product };
        self.cells.schedule.add_forces(&kernel, force)
    }
}

impl<const N: usize, M: Model<N>> ForceField for Solid<N, M> {
    fn couplings(&self, couplings: &mut Couplings) {
        self.cells.schedule.couple(couplings);
    }

    fn prepare(&mut self, pattern: &Pattern) {
        self.cells.schedule.prepare_blocks(pattern, Mirror::Transposed);
        self.is_prepared_for_exact = false;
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
        if let Some(exact) = self.model.exact().filter(|_| tangent.kind == TangentKind::Exact) {
            if let Some(matrix) = tangent.matrix().filter(|_| !self.is_prepared_for_exact) {
                self.cells.schedule.prepare_tangent(matrix.pattern());
                self.is_prepared_for_exact = true;
            }
            return exact.add_tangent(&self.cells.schedule, state, tangent);
        }
        if let Some((direction, out)) = tangent.product() {
            return self.add_forces(state, 0.0, Some((weight, direction)), out);
        }
        let kernel = SolidKernel::new(&self.model, state, weight);
        tangent.matrix().map_or(Ok(()), |matrix| self.cells.schedule.add_blocks(&kernel, matrix))
    }

    fn has_customary_tangent(&self) -> bool {
        self.model.exact().is_some()
    }

    fn properties(&self) -> FieldProperties {
        let exactness = self.model.exact().map_or(Exactness::Exact, |_| Exactness::Costly);
        FieldProperties { exactness, ..FieldProperties::default() }
    }

    fn is_symmetric(&self, kind: TangentKind) -> bool {
        kind == TangentKind::Customary || self.model.exact().is_none_or(|it| it.is_conservative())
    }

    fn energy(&self, state: &State) -> Option<f64> {
        let kernel = SolidKernel::new(&self.model, state, 1.0);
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
struct SolidKernel<'a, M> {
    model: &'a M,
    position: &'a [Vec3],
    weight: f64,
    /// A multiple of a direction, whose product with the tangent joins the forces.
    product: Option<(f64, &'a [Vec3])>,
}

impl<'a, M> SolidKernel<'a, M> {
    fn new(model: &'a M, state: &'a State, weight: f64) -> Self {
        Self { model, position: &state.position, weight, product: None }
    }
}

impl<const N: usize, M: Model<N>> Kernel<N, Forces> for SolidKernel<'_, M> {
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

impl<const N: usize, M: Model<N>> Kernel<N, Blocks> for SolidKernel<'_, M> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, cells: &mut Elements<R, N, Blocks>) -> Result<(), Fault> {
        self.model.add_blocks(cells, &edges(cells, self.position), self.weight)
    }
}

impl<const N: usize, M: Model<N>> Kernel<N, Sum> for SolidKernel<'_, M> {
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
        let Solid { cells: Cells { shape, body, .. }, model, .. } = self.solid;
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
