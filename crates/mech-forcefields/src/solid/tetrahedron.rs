//! A linear tetrahedron that follows Hooke's law in a turning frame `R`.
//!
//! With `g_a` the gradients of the shape functions in that frame, the strain is the symmetric part
//! of `R^T sum(x_a g_a^T) - I`, and the force on a corner is `-V R sigma g_a`. The customary
//! tangent holds `R` fixed.
//!
//! See M. Nesme, Y. Payan and F. Faure, "Efficient, physically plausible finite elements",
//! Eurographics short papers, 2005.

use mech_core::schedule::{Blocks, Each, Elements, Forces, Kernel, Schedule, Sum, Table};
use mech_core::simd::{Lanes, MAX_WIDTH, Matrix, Symmetric, Vector};
use mech_core::{Archive, Context, Fault, Result, Vec3};

use super::cells::Cells;
use super::corotational::Corotational;
use super::field::Solid;
use super::frames::{Frames, Rule};
use super::hooke::{self, Hooke};
use super::model::{Edges, ExactDerivatives, Model, columns, corners, edges};
use super::plasticity::Plasticity;
use super::shape::{self, PAIRS, TETRAHEDRON};

/// What only `TetrahedronFEMForceField` offers.
#[derive(Clone, Copy, Default)]
pub(super) struct Extras {
    pub(super) plasticity: Option<Plasticity>,
    /// Whether `g_a` are those of the present shape, times the ratio of its volume to `V`.
    pub(super) follows_shape: bool,
}

/// Adds the force field of corotational tetrahedra.
pub(super) fn add(
    context: &mut Context,
    cells: Cells<4>,
    hooke: Hooke,
    rule: Rule,
    extras: Extras,
) -> Result<()> {
    let (frames, lame) = (Frames::new(&cells, rule), hooke.lame(cells.slots.len(), context)?);
    let rest = cells.table(12, |cell, rest, row| {
        let jacobian = shape::jacobian(&frames.local(&rest), &TETRAHEDRON.centre);
        row[..9].copy_from_slice(shape::pull_gradients(&jacobian).as_slice());
        row[VOLUME] = jacobian.determinant().abs() / 6.0;
        row[LAME..].copy_from_slice(&lame(cell));
    });
    let mut model = Tetrahedron { frames, rest, extras, plastic_strain: Vec::new() };
    if extras.plasticity.is_some() {
        model.plastic_strain = vec![[0.0; 6]; cells.slots.len()];
        let start = [&vec![Vec3::zeros(); cells.body.slot(0)][..], &cells.body.position].concat();
        model.accept(&cells.schedule, &start);
    }
    context.add_force_field(Solid::new(cells, model));
    Ok(())
}

const VOLUME: usize = 9;
const LAME: usize = 10;

struct Tetrahedron {
    frames: Frames<4>,
    /// `g_1` to `g_3`, the volume, and Lamé's parameters.
    rest: Table,
    extras: Extras,
    /// For each cell, in its frame; empty without plasticity.
    plastic_strain: Vec<[f64; 6]>,
}

/// A tetrahedron as it is now, seen from its frame.
struct LocalState<R> {
    frame: Matrix<R>,
    g: Matrix<R>,
    /// The elastic part.
    strain: Symmetric<R>,
}

impl Tetrahedron {
    #[inline(always)]
    fn turn<R: Lanes, O>(
        &self,
        cells: &Elements<R, 4, O>,
        x: &Edges<R, 4>,
    ) -> Result<LocalState<R>, Fault> {
        let frame = self.frames.find(cells, x)?;
        let (g, strain) = self.strain(cells, frame.transpose() * columns(x));
        Ok(LocalState { frame, g, strain })
    }

    /// The gradients `g` and the elastic strain, for the edges `local` in the cell's frame.
    #[inline(always)]
    fn strain<R: Lanes, O>(
        &self,
        cells: &Elements<R, 4, O>,
        local: Matrix<R>,
    ) -> (Matrix<R>, Symmetric<R>) {
        let mut g = cells.read_matrix(&self.rest, 0);
        let mut strain = if self.extras.follows_shape {
            let rest = g.cofactors() * g.determinant().recip();
            g = local.cofactors() * g.determinant();
            Symmetric::part_of((local - rest) * g.transpose())
        } else {
            Symmetric::part_of(local * g.transpose()).plus_diagonal(R::splat(-1.0))
        };
        if !self.plastic_strain.is_empty() {
            strain = strain - Symmetric(R::collect(|lane| self.plastic_strain[cells.number(lane)]));
        }
        (g, strain)
    }

    #[inline(always)]
    fn lame<R: Lanes, O>(&self, cells: &Elements<R, 4, O>) -> [R; 2] {
        [cells.read(&self.rest, LAME), cells.read(&self.rest, LAME + 1)]
    }
}

impl Model<4> for Tetrahedron {
    #[inline(always)]
    fn forces<R: Lanes>(
        &self,
        cells: &Elements<R, 4, Forces>,
        x: &Edges<R, 4>,
        weight: f64,
        dx: Option<&Edges<R, 4>>,
    ) -> Result<[Vector<R>; 4], Fault> {
        let LocalState { frame, g, strain } = self.turn(cells, x)?;
        let mut strain = strain * R::splat(weight);
        if let Some(dx) = dx {
            strain = strain + Symmetric::part_of(frame.transpose() * columns(dx) * g.transpose());
        }
        let stress = hooke::stress(strain, self.lame(cells)) * -cells.read(&self.rest, VOLUME);
        Ok(corners(frame * (stress.matrix() * g)))
    }

    #[inline(always)]
    fn add_blocks<R: Lanes>(
        &self,
        cells: &mut Elements<R, 4, Blocks>,
        x: &Edges<R, 4>,
        weight: f64,
    ) -> Result<(), Fault> {
        let LocalState { frame, g, .. } = self.turn(cells, x)?;
        let g = corners(frame * g);
        let ([lambda, mu], scale) = (self.lame(cells), cells.read(&self.rest, VOLUME) * -weight);
        for (a, b) in PAIRS {
            cells.add_block(a, b, hooke::stiffness(g[a], g[b], [lambda * scale, mu * scale]));
        }
        Ok(())
    }

    #[inline(always)]
    fn energy<R: Lanes>(&self, cells: &Elements<R, 4, Sum>, x: &Edges<R, 4>) -> Result<R, Fault> {
        let (strain, volume) = (self.turn(cells, x)?.strain, cells.read(&self.rest, VOLUME));
        Ok(hooke::stress(strain, self.lame(cells)).dot(strain) * volume * 0.5)
    }

    #[inline(always)]
    fn stress<R: Lanes, O>(
        &self,
        cells: &Elements<R, 4, O>,
        x: &Edges<R, 4>,
    ) -> Result<Matrix<R>, Fault> {
        let LocalState { frame, strain, .. } = self.turn(cells, x)?;
        Ok(frame * hooke::stress(strain, self.lame(cells)).matrix() * frame.transpose())
    }

    fn exact(&self) -> Option<&dyn ExactDerivatives<4>> {
        self.frames.turn().then_some(self)
    }

    fn is_elastic(&self) -> bool {
        self.extras.plasticity.is_none()
    }

    fn accept(&mut self, schedule: &Schedule<4>, position: &[Vec3]) {
        if let Some(rule) = self.extras.plasticity {
            let mut strains = std::mem::take(&mut self.plastic_strain);
            // A collapsed cell is reported by the next force.
            let _ = schedule.map(&Flow { model: self, rule, position }, &mut strains);
            self.plastic_strain = strains;
        }
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(self.plastic_strain.as_mut_slice())
    }
}

impl Corotational<4> for Tetrahedron {
    fn frames(&self) -> &Frames<4> {
        &self.frames
    }

    #[inline(always)]
    fn local_forces<R: Lanes, O>(
        &self,
        cells: &Elements<R, 4, O>,
        local: &Edges<R, 4>,
    ) -> [Vector<R>; 4] {
        let ((g, strain), volume) =
            (self.strain(cells, columns(local)), cells.read(&self.rest, VOLUME));
        corners((hooke::stress(strain, self.lame(cells)) * -volume).matrix() * g)
    }

    #[inline(always)]
    fn local_slopes<R: Lanes, O>(
        &self,
        cells: &Elements<R, 4, O>,
        local: &Edges<R, 4>,
        change: &Edges<R, 4>,
    ) -> [Vector<R>; 4] {
        let ([lambda, mu], volume) = (self.lame(cells), cells.read(&self.rest, VOLUME));
        let (lame, (g, strain)) =
            ([lambda * volume, mu * volume], self.strain(cells, columns(local)));
        let mut rate = Symmetric::part_of(columns(change) * g.transpose());
        let mut slopes = Matrix::diagonal(R::splat(0.0));
        if self.extras.follows_shape {
            let (at_rest, mut dg) = (cells.read_matrix(&self.rest, 0), slopes);
            for (a, b, c) in [(1, 2, 3), (2, 3, 1), (3, 1, 2)] {
                dg[a - 1] = change[b].cross(local[c]) + local[b].cross(change[c]);
            }
            let (dg, rest) =
                (dg * at_rest.determinant(), at_rest.cofactors() * at_rest.determinant().recip());
            rate = rate + Symmetric::part_of((columns(local) - rest) * dg.transpose());
            slopes = hooke::stress(strain, lame).matrix() * dg;
        }
        corners(-(slopes + hooke::stress(rate, lame).matrix() * g))
    }

    fn is_conservative(&self) -> bool {
        self.frames.follow_gradient() && self.is_elastic() && !self.extras.follows_shape
    }
}

/// Updates the plastic strains, while the model is without them.
struct Flow<'a> {
    model: &'a Tetrahedron,
    rule: Plasticity,
    position: &'a [Vec3],
}

impl Kernel<4, Each<[f64; 6]>> for Flow<'_> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, cells: &mut Elements<R, 4, Each<[f64; 6]>>) -> Result<(), Fault> {
        let total = self.model.turn(cells, &edges(cells, self.position))?.strain;
        let mut before = [[0.0; 6]; MAX_WIDTH];
        for lane in 0..R::WIDTH {
            before[lane] = *cells.value(lane);
        }
        let before = Symmetric(R::collect(|lane| before[lane]));
        let Symmetric(after) = self.rule.flow(before, total, cells.read(&self.model.rest, VOLUME));
        for lane in cells.live() {
            *cells.value(lane) = after.map(|it| it.lane(lane));
        }
        Ok(())
    }
}
