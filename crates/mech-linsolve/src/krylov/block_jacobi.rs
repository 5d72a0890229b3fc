//! Conjugate gradients with the block Jacobi preconditioner, for matrices that mass dominates.

use mech_core::{Preconditioner, Stats, Vec3, vector};

use super::cg::Iterate;
use super::diagonal::Diagonal;
use super::gmres::{Gmres, Problem};
use crate::tuning;

/// Conjugate gradients with the inverse of each diagonal block, or GMRES if they do not apply.
pub(crate) struct BlockJacobi {
    diagonal: Diagonal,
    revision: Option<u64>,
    iterate: Iterate,
    preconditioned: Vec<Vec3>,
    gmres: Option<Gmres>,
}

impl BlockJacobi {
    pub(crate) fn new(slots: usize) -> Self {
        let (iterate, preconditioned) = (Iterate::default(), vec![Vec3::zeros(); slots]);
        Self {
            diagonal: Diagonal::of_blocks(),
            revision: None,
            iterate,
            preconditioned,
            gmres: None,
        }
    }

    /// Whether it reaches the goal. If it `may_give_up`, it does so once another method would be cheaper.
    pub(crate) fn solve(
        &mut self,
        problem: &Problem,
        x: &mut [Vec3],
        may_give_up: bool,
        stats: &mut Stats,
    ) -> bool {
        let digits = problem.digits_from(problem.b_norm);
        let allowance =
            |digits: f64| (tuning::JACOBI_START + tuning::JACOBI_RATE * digits) as usize;
        let limit = if may_give_up { allowance(digits) } else { 1000 + 3 * x.len() };
        let (matrix, iterate, z) = (problem.matrix, &mut self.iterate, &mut self.preconditioned);
        if self.revision != Some(matrix.hints.revision) {
            self.revision =
                self.diagonal.update(matrix, stats).ok().map(|()| matrix.hints.revision);
        }
        if self.revision.is_none() {
            return false;
        }
        if !matrix.hints.is_symmetric {
            let gmres = self.gmres.get_or_insert_with(|| Gmres::new(x.len(), tuning::RESTART));
            gmres.start_from_zero(problem, x);
            return gmres
                .iterate(problem, x, limit, stats, &mut |v, z, _| self.diagonal.apply(matrix, v, z))
                .is_some();
        }
        iterate.start(matrix, problem.b, x, None);
        let mut previous = f64::INFINITY;
        for done in 1..=limit {
            stats.linear_iterations += 1;
            self.diagonal.apply(matrix, &iterate.residual, z);
            let rho = vector::dot(&iterate.residual, z);
            let curvature = iterate.update_direction(matrix, Some(z), rho / previous);
            let residual = iterate.advance(x, rho / curvature).sqrt();
            let is_behind = may_give_up && done > allowance(digits - problem.digits_from(residual));
            if residual <= problem.goal || !residual.is_finite() || is_behind {
                return residual <= problem.goal;
            }
            previous = rho;
        }
        false
    }
}
