//! A linear tetrahedron of a hyperelastic material.
//!
//! With `g_a` the gradients of the shape functions and `V` the volume at rest, `F = sum(x_a g_a^T)`
//! and the force on a corner is `-V F S g_a`.

use mech_core::material::{Law, Strain};
use mech_core::schedule::{Blocks, Elements, Forces, Kernel, Schedule, Sum, Table};
use mech_core::simd::{Lanes, Matrix, Vector};
use mech_core::{Fault, Vec3};

use super::cells::Cells;
use super::model::{Edges, Model, columns, corners, edges};
use super::shape::{self, PAIRS, TETRAHEDRON};

const INVERTED: Fault = Fault::new(
    "the element is inverted, which its material cannot take",
    "lower dt or the load, stiffen the material, or use StableNeoHookean",
);
const UNBOUNDED: Fault = Fault::new(
    "the stress of the element is not finite",
    "lower dt or the load, and check the material's parameters",
);

/// A Newton step is cut if it would leave a cell with less than this share of its present volume.
const LEAST_VOLUME: f64 = 1e-3;
/// It is then halved until every cell keeps this share, since a step to the brink of inversion would
/// meet huge stresses. Both values are conventions.
const VOLUME_AFTER_CUT: f64 = 0.2;

pub(super) struct Hyperelastic {
    law: Law,
    /// `g_1` to `g_3`, and `V`.
    rest: Table,
}

/// A tetrahedron as it is now.
struct Deformed<R> {
    g: Matrix<R>,
    volume: R,
    f: Matrix<R>,
    strain: Strain<R>,
}

impl Hyperelastic {
    pub(super) fn new(cells: &Cells<4>, law: Law) -> Self {
        let rest = cells.table(10, |_, corners, row| {
            let jacobian = shape::jacobian(&corners, &TETRAHEDRON.centre);
            row[..9].copy_from_slice(shape::pull_gradients(&jacobian).as_slice());
            row[9] = jacobian.determinant().abs() / 6.0;
        });
        Self { law, rest }
    }

    #[inline(always)]
    fn deform<R: Lanes, O>(
        &self,
        cells: &Elements<R, 4, O>,
        x: &Edges<R, 4>,
    ) -> Result<Deformed<R>, Fault> {
        let g = cells.read_matrix(&self.rest, 0);
        let f = columns(x) * g.transpose();
        let strain = Strain::new(f);
        if !self.law.takes_inversion()
            && let Some(cell) = cells.find(strain.j.less(R::splat(f64::MIN_POSITIVE)))
        {
            return Err(INVERTED.in_element(TETRAHEDRON.name, cell));
        }
        Ok(Deformed { g, volume: cells.read(&self.rest, 9), f, strain })
    }
}

/// The change of the Green strain, with its shears doubled, when `F^T dF` changes by `m`.
#[inline(always)]
fn strain_change<R: Lanes>(m: Matrix<R>) -> [R; 6] {
    [m[0][0], m[1][1], m[2][2], m[1][2] + m[2][1], m[0][2] + m[2][0], m[0][1] + m[1][0]]
}

impl Model<4> for Hyperelastic {
    #[inline(always)]
    fn forces<R: Lanes>(
        &self,
        cells: &Elements<R, 4, Forces>,
        x: &Edges<R, 4>,
        weight: f64,
        dx: Option<&Edges<R, 4>>,
    ) -> Result<[Vector<R>; 4], Fault> {
        let Deformed { g, volume, f, strain } = self.deform(cells, x)?;
        let piola = if let Some(dx) = dx {
            let (stress, elasticity) = self.law.tangent(&strain);
            let df = columns(dx) * g.transpose();
            let change = elasticity.times(strain_change(f.transpose() * df));
            f * stress.mul_add(R::splat(weight), change).matrix() + df * stress.matrix()
        } else {
            f * (self.law.stress(&strain) * R::splat(weight)).matrix()
        };
        let forces = corners(piola * g * -volume);
        match cells.find(!forces[0].dot(Vector([R::splat(0.0); 3])).less(R::splat(1.0))) {
            Some(cell) => Err(UNBOUNDED.in_element(TETRAHEDRON.name, cell)),
            None => Ok(forces),
        }
    }

    #[inline(always)]
    fn add_blocks<R: Lanes>(
        &self,
        cells: &mut Elements<R, 4, Blocks>,
        x: &Edges<R, 4>,
        weight: f64,
    ) -> Result<(), Fault> {
        let Deformed { g, volume, f, strain } = self.deform(cells, x)?;
        let ((stress, elasticity), scale) = (self.law.tangent(&strain), volume * -weight);
        let traction = corners((stress * scale).matrix() * g);
        if let Some((metric, [lambda, mu])) = elasticity.as_along() {
            let (lambda, mu, metric) = (lambda * scale, mu * scale, metric.matrix());
            let (g, raised, h) = (corners(g), corners(metric * g), corners(f * metric * g));
            let shear = f * metric * f.transpose() * mu;
            for (a, b) in PAIRS {
                let block = (shear * raised[a].dot(g[b])).plus_diagonal(traction[a].dot(g[b]));
                cells.add_block(
                    a,
                    b,
                    block.plus_outer(h[a], h[b] * lambda).plus_outer(h[b] * mu, h[a]),
                );
            }
            return Ok(());
        }
        let (g, rows) = (corners(g), f.transpose());
        for b in 1..4 {
            // How the stress changes as corner b moves along each axis.
            let mut changes = [stress; 3];
            for axis in 0..3 {
                changes[axis] = elasticity.times(strain_change(rows[axis].outer(g[b] * scale)));
            }
            let [x, y, z] = changes;
            for a in 0..b {
                let block = f * Matrix([x.matrix() * g[a], y.matrix() * g[a], z.matrix() * g[a]]);
                cells.add_block(a, b, block.plus_diagonal(traction[b].dot(g[a])));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn energy<R: Lanes>(&self, cells: &Elements<R, 4, Sum>, x: &Edges<R, 4>) -> Result<R, Fault> {
        let Deformed { volume, strain, .. } = self.deform(cells, x)?;
        Ok(self.law.energy(&strain) * volume)
    }

    #[inline(always)]
    fn stress<R: Lanes, O>(
        &self,
        cells: &Elements<R, 4, O>,
        x: &Edges<R, 4>,
    ) -> Result<Matrix<R>, Fault> {
        let Deformed { f, strain, .. } = self.deform(cells, x)?;
        Ok(f * self.law.stress(&strain).matrix() * f.transpose() * strain.j.recip())
    }

    fn max_step(&self, schedule: &Schedule<4>, position: &[Vec3], direction: &[Vec3]) -> f64 {
        let fits = |fraction, kept| {
            schedule.sum(&VolumeCheck { position, direction, fraction, kept }).is_ok()
        };
        if self.law.takes_inversion() || fits(1.0, LEAST_VOLUME) {
            return 1.0;
        }
        (1..60)
            .map(|halvings| 0.5f64.powi(halvings))
            .find(|&it| fits(it, VOLUME_AFTER_CUT))
            .unwrap_or(0.0)
    }
}

/// Fails if a fraction of a move leaves a tetrahedron with less than `kept` of its volume.
struct VolumeCheck<'a> {
    position: &'a [Vec3],
    direction: &'a [Vec3],
    fraction: f64,
    kept: f64,
}

impl Kernel<4, Sum> for VolumeCheck<'_> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, cells: &mut Elements<R, 4, Sum>) -> Result<(), Fault> {
        let now = columns(&edges(cells, self.position));
        let then = columns(&edges(cells, self.direction)).mul_add(R::splat(self.fraction), now);
        let ratio = then.determinant() / now.determinant();
        if R::any(ratio.less(R::splat(self.kept))) { Err(INVERTED) } else { Ok(()) }
    }
}
