//! A direct solver that keeps its factor for later matrices, and iterates to make up for its age.
//!
//! The factor preconditions GMRES in `f64`, which also makes up for a factor in `f32`: M. Arioli and
//! I. S. Duff, "Using FGMRES to obtain backward stability in mixed precision", Electronic
//! Transactions on Numerical Analysis 33, 2009.

use mech_core::matrix::BlockMatrix;
use mech_core::{Archive, Fault, Phase, Result, Stats, Vec3};

use super::factor::Factor;
use super::ordering::Ordering;
use crate::cost::{Cost, RefactorPolicy};
use crate::faults;
use crate::krylov::{Gmres, Problem};
use crate::layout::Layout;
use crate::tuning;
use crate::warp::RotationWarp;

pub(crate) struct KeptFactor {
    factor: Factor,
    warp: RotationWarp,
    gmres: Gmres,
    policy: RefactorPolicy,
    /// The revision of the matrix that was factorised, unless the factor is of no use.
    revision: Option<u64>,
    /// Whether the factor has served a later matrix.
    was_reused: bool,
    skipped_reuses: u32,
    /// The digits that an iteration gained with the last new `f32` factor.
    single_rate: f64,
}

impl KeptFactor {
    pub(crate) fn new(slots: usize, layout: &Layout, ordering: &Ordering) -> Self {
        Self {
            factor: Factor::new(layout, ordering),
            warp: RotationWarp::new(slots, layout, 0..slots as u32),
            gmres: Gmres::new(slots),
            policy: RefactorPolicy::new(Cost::of_factor(&layout.graph, ordering)),
            revision: None,
            was_reused: false,
            skipped_reuses: 0,
            single_rate: tuning::F32_RATE,
        }
    }

    pub(crate) fn name(&self) -> &'static str {
        match (self.factor.is_symmetric(), self.factor.is_double()) {
            (true, false) => "sparse LDLT in f32",
            (true, true) => "sparse LDLT",
            (false, false) => "sparse LU in f32",
            (false, true) => "sparse LU",
        }
    }

    pub(crate) fn solve(
        &mut self,
        problem: &Problem,
        x: &mut [Vec3],
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        self.gmres.start_from_zero(problem, x);
        if self.revision != Some(problem.matrix.hints.revision) {
            if self.is_worth_trying() && self.solve_aged(problem, x, stats) {
                return Ok(());
            }
            self.factorize(problem.matrix, stats);
        }
        if !self.factor.is_double() {
            if self.solve_single(problem, x, stats) {
                return Ok(());
            }
            self.factor.use_double();
            self.factorize(problem.matrix, stats);
        }
        self.solve_double(problem, x, stats)
    }

    fn is_worth_trying(&mut self) -> bool {
        let is_skipped = self.skipped_reuses > 0;
        self.skipped_reuses -= u32::from(is_skipped);
        self.revision.is_some()
            && !is_skipped
            && !self.policy.is_due()
            && !self.factor.is_singular()
    }

    fn factorize(&mut self, matrix: &BlockMatrix, stats: &mut Stats) {
        let stopwatch = stats.start();
        self.factor.factorize(matrix.blocks(), matrix.hints.is_symmetric);
        (self.revision, self.was_reused) = (Some(matrix.hints.revision), false);
        self.warp.restart(matrix);
        self.policy.renew();
        stats.factorizations += 1;
        stats.stop(Phase::Factorization, stopwatch);
    }

    /// Solves with the factor of an earlier matrix, unless a new one turns out to be cheaper.
    fn solve_aged(&mut self, problem: &Problem, x: &mut [Vec3], stats: &mut Stats) -> bool {
        let digits_per_iteration = if self.factor.is_double() { 16.0 } else { self.single_rate };
        let expected = (problem.digits_from(problem.b_norm) / digits_per_iteration).ceil();
        let iterations = self.iterate(problem, x, self.policy.max_iterations(expected), stats);
        match iterations {
            Some(iterations) => self.policy.record(iterations, expected),
            None if !self.was_reused => self.skipped_reuses = tuning::SKIPPED_REUSES,
            None => {}
        }
        self.was_reused = true;
        iterations.is_some()
    }

    /// Solves with a new `f32` factor if that can be done briskly, and learns how well it works.
    fn solve_single(&mut self, problem: &Problem, x: &mut [Vec3], stats: &mut Stats) -> bool {
        let (start, digits) = (self.gmres.residual, problem.digits_from(self.gmres.residual));
        let Some(iterations) = self.iterate(problem, x, 2 + (digits / 1.5) as usize, stats) else {
            return false;
        };
        // The last iteration may overshoot by far, which says nothing of how many are needed.
        let before_last = 0.9 * digits / iterations.saturating_sub(1) as f64;
        let mean = (start / self.gmres.residual).log10() / iterations as f64;
        self.single_rate = tuning::F32_RATE.min(mean).min(before_last);
        if mean < tuning::POOR_F32_RATE {
            self.factor.use_double();
            self.revision = None;
        }
        true
    }

    /// Solves with a new `f64` factor, the last resort.
    fn solve_double(
        &mut self,
        problem: &Problem,
        x: &mut [Vec3],
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        if self.factor.is_exact() {
            self.factor.solve(problem.b, x);
            if mech_core::vector::first_non_finite(x).is_none() {
                return Ok(());
            }
        }
        let has_converged = self.iterate(problem, x, tuning::RESTART, stats).is_some();
        if !self.factor.is_singular() {
            if has_converged {
                return Ok(());
            }
            self.revision = None;
            return Err(faults::unsolved(problem.matrix, problem.b));
        }
        // A null pivot may be an accident of the order, which the iteration has then made good.
        self.gmres.start_from(problem, x);
        if self.gmres.residual <= problem.goal.max(1e-8 * problem.b_norm) {
            return Ok(());
        }
        self.factor.solve(problem.b, x);
        self.gmres.start_from(problem, x);
        let is_balanced = self.gmres.residual <= faults::NEGLIGIBLE_IMBALANCE * problem.b_norm;
        if is_balanced { Ok(()) } else { Err(faults::singular(self.gmres.worst_slot())) }
    }

    fn iterate(
        &mut self,
        problem: &Problem,
        x: &mut [Vec3],
        limit: usize,
        stats: &mut Stats,
    ) -> Option<usize> {
        let inverse = &mut |v: &[Vec3], z: &mut [Vec3]| self.factor.solve(v, z);
        self.warp.follow(problem.matrix);
        self.gmres.iterate(problem, x, limit, stats, &mut |v, z, _| self.warp.apply(v, z, inverse))
    }

    pub(crate) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.policy)?;
        archive.item(&mut self.revision)?;
        archive.item(&mut self.was_reused)?;
        archive.item(&mut self.skipped_reuses)?;
        archive.item(&mut self.single_rate)?;
        self.warp.persist(archive)?;
        self.factor.persist(archive)
    }
}
