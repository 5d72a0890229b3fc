//! The linear solves of a static step, on the motions that are left once rigid ones are taken out.
//!
//! With `R` the rotations that are taken out, it solves `K x = b + R a` and `R^T x = 0` by block elimination:
//! `x = y - Z (R^T Z)^-1 R^T y`, where `y = K^-1 b` and `Z = K^-1 R`. The negative eigenvalues of `R^T Z` are
//! those of `K` that rigid rotations account for (Haynsworth, "Determination of the inertia of a partitioned
//! Hermitian matrix", Linear Algebra and its Applications 1, 1968).

use std::sync::{Mutex, MutexGuard, PoisonError};

use mech_core::matrix::BlockMatrix;
use mech_core::seam::Inertia;
use mech_core::{Accuracy, Fault, LinearSolver, Mat3, Stats, Vec3};

use super::free_bodies::FreeBodies;

/// The relative residual of `Z`. Along a neutral rotation, rounding allows about 1e-5.
const RESPONSE_ACCURACY: f64 = 1e-3;

/// Free bodies that the equations update while the solver reads them.
#[derive(Default)]
pub(super) struct Shared(Mutex<FreeBodies>);

impl Shared {
    pub(super) fn get(&self) -> MutexGuard<'_, FreeBodies> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What outlasts a solve.
#[derive(Default)]
pub(super) struct Responses {
    /// The columns of `Z`, each body's `R^T Z`, and the revision of the matrix that they are of.
    columns: [Vec<Vec3>; 3],
    compliances: Vec<Mat3>,
    pub(super) revision: Option<u64>,
    load: Vec<Vec3>,
    weights: Vec<Vec3>,
}

pub(super) struct StaticLinearSolver<'a> {
    pub(super) own: &'a mut dyn LinearSolver,
    /// Serves where the scene's own solver may not: that may take only the symmetric part of a tangent,
    /// or be unable to count negative pivots.
    pub(super) spare: &'a mut Option<Box<dyn LinearSolver>>,
    /// `None` while damping holds every body.
    pub(super) free: Option<&'a Shared>,
    pub(super) responses: &'a mut Responses,
}

impl StaticLinearSolver<'_> {
    fn inner(&mut self, matrix: &BlockMatrix) -> &mut dyn LinearSolver {
        match self.spare {
            Some(spare) if !matrix.hints.is_symmetric => &mut **spare,
            _ => &mut *self.own,
        }
    }

    /// Brings `Z` and `R^T Z` up to date.
    fn respond(
        &mut self,
        matrix: &BlockMatrix,
        free: &mut FreeBodies,
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        if self.responses.revision == Some(matrix.hints.revision) {
            return Ok(());
        }
        let mut responses = std::mem::take(self.responses);
        let Responses { columns, compliances, load, .. } = &mut responses;
        load.resize(matrix.slots(), Vec3::zeros());
        compliances.clear();
        for (axis, column) in columns.iter_mut().enumerate() {
            column.resize(matrix.slots(), Vec3::zeros());
            free.rotation(axis, load);
            self.inner(matrix).solve(
                matrix,
                load,
                column,
                Accuracy::Required(RESPONSE_ACCURACY),
                stats,
            )?;
            for (body, (torques, _)) in free.torques(column).enumerate() {
                compliances.resize(compliances.len().max(body + 1), Mat3::zeros());
                compliances[body].set_column(axis, &torques);
            }
        }
        *self.responses = Responses { revision: Some(matrix.hints.revision), ..responses };
        Ok(())
    }
}

/// `matrix` with its rows and columns scaled to a size of about 1, and that scale; 0 where `mask` is.
fn equilibrated(matrix: &Mat3, mask: &Vec3) -> (Mat3, Mat3) {
    let size = |axis: usize| matrix[(axis, axis)].abs().sqrt();
    let scale =
        Mat3::from_diagonal(&Vec3::from_fn(
            |i, _| if size(i) > 0.0 { mask[i] / size(i) } else { 0.0 },
        ));
    (scale * matrix * scale, scale)
}

impl LinearSolver for StaticLinearSolver<'_> {
    fn solve(
        &mut self,
        matrix: &BlockMatrix,
        b: &[Vec3],
        x: &mut [Vec3],
        accuracy: Accuracy,
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        self.inner(matrix).solve(matrix, b, x, accuracy, stats)?;
        let Some(mut free) = self.free.map(Shared::get).filter(|free| free.exist()) else {
            return Ok(());
        };
        self.respond(matrix, &mut free, stats)?;
        let Responses { columns, compliances, weights, .. } = self.responses;
        weights.clear();
        weights.extend(free.torques(x).zip(&*compliances).map(|((torques, taken), compliance)| {
            let (scaled, scale) = equilibrated(compliance, &taken);
            scale * scaled.pseudo_inverse(1e-9).unwrap_or_default() * scale * torques
        }));
        for (slot, x) in x.iter_mut().enumerate() {
            *x -= (0..3)
                .map(|axis| columns[axis][slot] * weights[free.body_of(slot)][axis])
                .sum::<Vec3>();
        }
        free.project(x);
        Ok(())
    }

    /// Leaves out rigid rotations: that a free bar would flip over says nothing of whether it bears its load.
    fn inertia(&mut self, matrix: &BlockMatrix, stats: &mut Stats) -> Option<Inertia> {
        let own = self.inner(matrix).inertia(matrix, stats);
        let mut inertia = own.or_else(|| self.spare.as_mut()?.inertia(matrix, stats))?;
        if let Some(mut free) =
            self.free.map(Shared::get).filter(|it| it.exist() && inertia.negative > 0)
            && self.respond(matrix, &mut free, stats).is_ok()
        {
            for compliance in &self.responses.compliances {
                let values = equilibrated(compliance, &Vec3::repeat(1.0))
                    .0
                    .symmetric_part()
                    .symmetric_eigenvalues();
                inertia.negative = inertia
                    .negative
                    .saturating_sub(values.iter().filter(|&&it| it < -1e-9).count());
            }
        }
        Some(inertia)
    }
}
