//! Solves with a new factor in `f64`, which decide whether a matrix is singular.

use mech_core::matrix::BlockMatrix;
use mech_core::{Archive, Fault, Phase, Result, Stats, Vec3, vector};

use super::factor::Factor;
use super::pivoting::PivotingLu;
use crate::krylov::{Gmres, Problem};
use crate::layout::Layout;
use crate::{faults, tuning};

/// Solves with `factor`, which is of this very matrix. `None` if that takes row exchanges.
pub(super) fn solve(
    factor: &mut Factor,
    gmres: &mut Gmres,
    problem: &Problem,
    x: &mut [Vec3],
    stats: &mut Stats,
) -> Option<Result<(), Fault>> {
    let (matrix, summary) = (problem.matrix, *factor.summary());
    let is_singular = summary.has_held() && !summary.has_breakdown;
    // Where rounding dominates the residual, iterating on it only adds noise.
    if !factor.is_exact() && !is_singular && summary.doubtful_slot.is_none() {
        let inverse = &mut |v: &[Vec3], z: &mut [Vec3], _| factor.solve(v, z);
        let has_converged = gmres.iterate(problem, x, tuning::RESTART, stats, inverse).is_some();
        if summary.has_breakdown {
            return is_solved(gmres, problem, x).then_some(Ok(()));
        } else if has_converged {
            return Some(Ok(()));
        }
    }
    factor.solve(problem.b, x);
    if vector::first_non_finite(x).is_some() {
        return None;
    }
    // In statics Newton's method corrects the error. In dynamics the stiff forces' rounding hides it.
    let matters = |&slot: &u32| problem.is_final || has_mass(matrix, slot as usize);
    if let Some(slot) = summary.doubtful_slot.filter(matters) {
        stats.warn(faults::TOO_STIFF.at_slot(slot as usize));
    }
    if !is_singular {
        // A panel's pivots are stored inverted, so after a small one a solve needs refining.
        for _ in 0..tuning::MIN_REFINEMENTS {
            if factor.is_exact() || is_backward_stable(problem, x) {
                return Some(Ok(()));
            }
            gmres.refine(problem, x, &mut |v, z| factor.solve(v, z));
        }
        let is_excused = summary.doubtful_slot.filter(matters).is_some()
            && vector::first_non_finite(x).is_none();
        return (is_excused || is_backward_stable(problem, x)).then_some(Ok(()));
    }
    // With mass the tangent is not singular, so rounding has lost that mass.
    if let Some(slot) = summary.held_slot.filter(|&slot| has_mass(matrix, slot as usize)) {
        stats.warn(faults::TOO_STIFF.at_slot(slot as usize));
        return Some(Ok(()));
    }
    gmres.start_from(problem, x);
    let is_balanced = gmres.residual <= faults::NEGLIGIBLE_IMBALANCE * problem.b_norm;
    Some(if is_balanced { Ok(()) } else { Err(faults::singular_at(matrix, gmres.worst_slot())) })
}

fn has_mass(matrix: &BlockMatrix, slot: usize) -> bool {
    matrix.hints.mass_weight > 0.0 && matrix.hints.has_mass.get(slot) == Some(&true)
}

/// Whether the true residual is small. That of the iteration's recurrence can fall without it.
fn is_solved(gmres: &mut Gmres, problem: &Problem, x: &mut [Vec3]) -> bool {
    gmres.start_from(problem, x);
    gmres.residual <= problem.goal.max(tuning::ATTAINABLE_RESIDUAL * problem.b_norm)
}

/// Whether `x` solves a system whose entries differ from these by rounding alone.
#[cold]
fn is_backward_stable(problem: &Problem, x: &[Vec3]) -> bool {
    let (mut residual, mut bound) = (0.0, 0.0);
    for (row, b) in problem.b.iter().enumerate() {
        let terms = || problem.matrix.row(row);
        residual += terms().fold(*b, |left, (column, a)| left - a * x[column]).norm_squared();
        bound += terms()
            .fold(b.abs(), |sum, (column, a)| sum + a.abs() * x[column].abs())
            .norm_squared();
    }
    residual.sqrt() <= tuning::BACKWARD_ERROR * bound.sqrt()
}

/// A factor with row exchanges, for one matrix. It follows from that alone, so it is not saved.
#[derive(Default)]
pub(super) struct LastResort {
    revision: Option<u64>,
    factor: Option<Box<PivotingLu>>,
}

impl LastResort {
    /// Whether this matrix has needed it before.
    pub(super) fn serves(&self, matrix: &BlockMatrix) -> bool {
        self.revision == Some(matrix.hints.revision)
    }

    pub(super) fn clear(&mut self) {
        *self = Self::default();
    }

    #[cold]
    pub(super) fn solve(
        &mut self,
        layout: &Layout,
        gmres: &mut Gmres,
        problem: &Problem,
        x: &mut [Vec3],
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        let Problem { matrix, b, .. } = *problem;
        if let Some(fault) = faults::not_finite(matrix, b) {
            return Err(fault);
        }
        if !self.serves(matrix) {
            *self = Self { revision: Some(matrix.hints.revision), factor: None };
            stats.factorizations += 1;
        }
        if self.factor.is_none() {
            let stopwatch = stats.start();
            self.factor = PivotingLu::new(layout, matrix.blocks()).map(Box::new);
            stats.stop(Phase::Factorization, stopwatch);
        }
        let Some(factor) = &mut self.factor else { return Err(faults::unsolved(matrix, b)) };
        // A load that only the shift resists is magnified by its reciprocal.
        if factor.solve(b, x) * tuning::PIVOTING_SHIFT < faults::NEGLIGIBLE_IMBALANCE {
            gmres.start_from(problem, x);
            gmres
                .iterate(problem, x, tuning::RESTART, stats, &mut |v, z, _| _ = factor.solve(v, z));
            if is_solved(gmres, problem, x) {
                return Ok(());
            }
            factor.solve(b, x);
        }
        let largest = (0..x.len()).max_by(|&i, &j| x[i].amax().total_cmp(&x[j].amax()));
        Err(faults::singular_at(matrix, largest.unwrap_or(0)))
    }

    pub(super) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.revision)
    }
}
