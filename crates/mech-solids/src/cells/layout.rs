//! What the kernels know of each cell's rest shape, and how they read it into lanes.

use mech_core::quadratic::{QuadraticBody, Sample};
use mech_core::schedule::{Elements, Schedule, Table};
use mech_core::simd::{Lanes, MAX_WIDTH, Matrix, Vector};
use mech_core::{Fault, Vec3};

use crate::geometry::{Patch, jacobian};
use crate::point::{Failure, Moment, Past, Point, Site};
use crate::pressure::Pressures;

/// The two fibres of the cell with a given number.
pub(crate) type CellFibres<'a> = &'a dyn Fn(usize) -> [Vec3; 2];

/// For each cell, the numbers of its points, one point after another.
pub(crate) type Rows = [Box<[f64]>];

/// A medium at one moment, and where the slots are then.
#[derive(Clone, Copy)]
pub(crate) struct Pose<'a> {
    pub(crate) moment: &'a Moment<'a>,
    pub(crate) position: &'a [Vec3],
    /// What the points remember; empty if nothing relaxes.
    pub(crate) history: &'a Rows,
}

/// The columns of one point: the inverse of the Jacobian, and the volume.
const OF_POINT: usize = 10;

pub(super) struct Layout {
    pub(super) patch: Patch,
    /// The nodes of a cell. Its other slots are pressures.
    pub(super) nodes: usize,
    /// Each node's rest position, each pressure's scale, the columns of each point, and any fibres.
    table: Table,
    first_point: usize,
    first_fibre: Option<usize>,
}

/// What the cells in the lanes share among their points.
pub(super) struct Shared<'a, R> {
    fibres: Option<[Vector<R>; 2]>,
    rows: [&'a [f64]; MAX_WIDTH],
    columns: usize,
}

impl<R> Shared<'_, R> {
    #[inline(always)]
    pub(super) fn site(&self, point: usize) -> Site<'_, R> {
        Site { fibres: &self.fibres, past: Past { rows: &self.rows, first: point * self.columns } }
    }
}

impl Layout {
    pub(super) fn new<const N: usize>(
        patch: Patch,
        schedule: &Schedule<N>,
        body: &QuadraticBody,
        pressures: &Pressures,
        fibres: Option<CellFibres>,
    ) -> Self {
        let nodes = patch.basis.nodes().len();
        let first_point = 3 * nodes + patch.basis.corners();
        let end = first_point + OF_POINT * patch.rule.len();
        let table = schedule.table(end + fibres.map_or(0, |_| 6), |cell, row| {
            let cell = &patch.cells[cell];
            let mut numbers = Vec::with_capacity(row.len());
            cell.nodes.iter().for_each(|&it| numbers.extend(&body.rest_position[it as usize]));
            numbers.extend(patch.corners(cell).iter().map(|&corner| pressures.scale(corner)));
            for (sample, &volume) in patch.rule.iter().zip(&cell.volumes) {
                let inverse = jacobian(body, &cell.nodes, sample).try_inverse().unwrap_or_default();
                numbers.extend(inverse.iter().chain([&volume]));
            }
            fibres.iter().for_each(|of| numbers.extend(of(cell.number).iter().flatten()));
            row.copy_from_slice(&numbers);
        });
        Self { patch, nodes, table, first_point, first_fibre: fibres.map(|_| end) }
    }

    #[inline(always)]
    pub(super) fn shared<'a, R: Lanes, const N: usize, O>(
        &self,
        cells: &Elements<R, N, O>,
        pose: &Pose<'a>,
    ) -> Shared<'a, R> {
        let columns = pose.moment.medium.prony.columns();
        let mut shared = Shared { fibres: None, rows: [&[]; MAX_WIDTH], columns };
        if let Some(at) = self.first_fibre {
            shared.fibres =
                Some([cells.read_vector(&self.table, at), cells.read_vector(&self.table, at + 3)]);
        }
        for lane in 0..if columns > 0 { R::WIDTH } else { 0 } {
            shared.rows[lane] = &pose.history[cells.number(lane)];
        }
        shared
    }

    /// The pressure for each metre of the unknown in one of a cell's last slots.
    #[inline(always)]
    pub(super) fn scale<R: Lanes, const N: usize, O>(
        &self,
        cells: &Elements<R, N, O>,
        slot: usize,
    ) -> R {
        cells.read(&self.table, 2 * self.nodes + slot)
    }

    /// The displacement of each node and then, as first entries, the pressures.
    ///
    /// `values` are positions, or else changes to be multiplied by `factor`.
    #[inline(never)]
    pub(super) fn gather<R: Lanes, const N: usize, O>(
        &self,
        cells: &Elements<R, N, O>,
        values: &[Vec3],
        factor: Option<f64>,
    ) -> [Vector<R>; N] {
        R::vectorize(
            #[inline(always)]
            || {
                let mut all = [Vector::zero(); N];
                for (slot, value) in
                    all[..self.nodes + self.patch.basis.corners()].iter_mut().enumerate()
                {
                    *value = cells.gather(slot, values) * R::splat(factor.unwrap_or(1.0));
                    if slot >= self.nodes {
                        value[0] = value[0] * self.scale(cells, slot);
                    } else if factor.is_none() {
                        *value = *value - cells.read_vector(&self.table, 3 * slot);
                    }
                }
                all
            },
        )
    }

    /// The derivatives of the local coordinates by the rest position, and the volume of a point.
    #[inline(always)]
    pub(super) fn metric<R: Lanes, const N: usize, O>(
        &self,
        cells: &Elements<R, N, O>,
        point: usize,
    ) -> (Matrix<R>, R) {
        let column = self.first_point + OF_POINT * point;
        (cells.read_matrix(&self.table, column), cells.read(&self.table, column + 9))
    }

    /// The fault of the first cell that has failed.
    #[cold]
    pub(super) fn blame<R: Lanes, const N: usize, O>(
        &self,
        cells: &Elements<R, N, O>,
        failure: Failure,
    ) -> Fault {
        let cell = &self.patch.cells[cells.number(failure.lanes.trailing_zeros() as usize)];
        failure.fault().in_element(self.patch.basis.name(), cell.number)
    }
}

/// The fields at a point, from what [`Layout::gather`] gives and the point's [metric](Layout::metric).
#[inline(never)]
pub(super) fn interpolate<R: Lanes>(
    sample: &Sample,
    values: &[Vector<R>],
    inverse: &Matrix<R>,
) -> Point<R> {
    R::vectorize(
        #[inline(always)]
        || {
            let (nodes, pressures) = values.split_at(sample.gradients.len());
            let (mut local, mut pressure) = (Matrix([Vector::zero(); 3]), R::splat(0.0));
            for node in 0..nodes.len() {
                local = local.plus_outer(nodes[node], Vector::splat(&sample.gradients[node]));
            }
            for corner in 0..pressures.len() {
                pressure = pressures[corner][0].mul_add(R::splat(sample.linear[corner]), pressure);
            }
            Point { gradient: local * *inverse, pressure }
        },
    )
}
