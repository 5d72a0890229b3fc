//! A direct solver that keeps its factor for later matrices, and iterates to make up for its age.
//!
//! The factor preconditions GMRES in `f64`, which also makes up for a factor in `f32`: M. Arioli and
//! I. S. Duff, "Using FGMRES to obtain backward stability in mixed precision", Electronic
//! Transactions on Numerical Analysis 33, 2009.

use mech_core::matrix::BlockMatrix;
use mech_core::seam::Inertia;
use mech_core::{Archive, Fault, Phase, Result, Stats, Vec3};

use super::factor::Factor;
use super::ordering::Ordering;
use super::pivoting;
use super::precise::{self, LastResort};
use crate::cost::{Cost, RefactorPolicy};
use crate::krylov::{Gmres, Problem};
use crate::layout::Layout;
use crate::warp::RotationWarp;
use crate::{faults, tuning};

pub(crate) struct KeptFactor {
    factor: Factor,
    last_resort: LastResort,
    warp: RotationWarp,
    gmres: Gmres,
    policy: RefactorPolicy,
    /// The revision of the matrix that was factorised, unless the factor is of no use.
    revision: Option<u64>,
    /// Whether the factor has been tried on a later matrix.
    was_reused: bool,
    /// How many of the next matrices are factorised without trying the old factor.
    skipped_reuses: u32,
    /// The digits that an iteration gained with the last new `f32` factor.
    single_rate: f64,
    /// The same where transient blocks were left out of the factor, once that is known.
    transient_rate: Option<f64>,
}

impl KeptFactor {
    pub(crate) fn new(slots: usize, layout: &Layout, ordering: &Ordering) -> Self {
        Self {
            factor: Factor::new(layout, ordering),
            last_resort: LastResort::default(),
            warp: RotationWarp::new(slots, layout, 0..slots as u32),
            gmres: Gmres::new(slots, tuning::RESTART),
            policy: RefactorPolicy::new(Cost::of_factor(&layout.graph, ordering)),
            revision: None,
            was_reused: false,
            skipped_reuses: 0,
            single_rate: tuning::F32_RATE,
            transient_rate: None,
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

    /// Whether the factor is of this very matrix.
    pub(crate) fn is_of(&self, matrix: &BlockMatrix) -> bool {
        self.revision == Some(matrix.hints.revision)
    }

    /// Makes the next factor and all after it use `f64`.
    pub(crate) fn use_double(&mut self) {
        self.factor.use_double();
        self.revision = None;
    }

    /// Solves a system. If it has transient blocks, a failure means only that they need factorising too.
    pub(crate) fn solve(
        &mut self,
        layout: &Layout,
        problem: &Problem,
        x: &mut [Vec3],
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        let matrix = problem.matrix;
        self.gmres.start_from_zero(problem, x);
        if !self.is_of(matrix) {
            if self.is_worth_trying() && self.solve_aged(problem, x, stats) {
                return Ok(());
            }
            self.factorize(layout, matrix, stats);
        }
        if !matrix.transient().is_empty() {
            self.transient_rate = None;
            let is_solved = !self.factor.summary().has_held() && self.solve_aged(problem, x, stats);
            return if is_solved { Ok(()) } else { Err(faults::unsolved(matrix, problem.b)) };
        }
        if !self.factor.is_double() {
            if self.solve_single(problem, x, stats) {
                return Ok(());
            }
            self.use_double();
            self.factorize(layout, matrix, stats);
        }
        if !self.last_resort.serves(matrix)
            && let Some(result) =
                precise::solve(&mut self.factor, &mut self.gmres, problem, x, stats)
        {
            return result;
        }
        let result = self.last_resort.solve(layout, &mut self.gmres, problem, x, stats);
        self.revision.take_if(|_| result.is_err());
        result
    }

    /// The inertia of a matrix with no transient blocks, whose factor then serves the next solve.
    pub(crate) fn inertia(
        &mut self,
        layout: &Layout,
        matrix: &BlockMatrix,
        stats: &mut Stats,
    ) -> Option<Inertia> {
        // Checking an old factor is worth up to half the cost of a new one.
        let limit = self.policy.max_iterations(0.0) / 2;
        let may_serve = !self.is_of(matrix)
            && self.is_sound()
            && self.factor.is_symmetric()
            && matrix.hints.is_symmetric
            && limit >= tuning::MIN_REFINEMENTS;
        if !(may_serve && self.has_inertia_of(matrix, limit)) {
            if !self.is_of(matrix) {
                self.factorize(layout, matrix, stats);
            }
            if !self.factor.is_double() && !self.has_inertia_of(matrix, tuning::MIN_REFINEMENTS) {
                self.use_double();
                self.factorize(layout, matrix, stats);
            }
        }
        let summary = self.factor.summary();
        let own = Inertia { negative: summary.negative, null: summary.held[0] };
        match summary.has_breakdown {
            _ if summary.least.is_nan() => None,
            true => pivoting::inertia(layout, matrix.blocks()),
            false => Some(own),
        }
    }

    /// If refinement with the factor `F` converges, no eigenvalue of `F^-1 A` is negative. Then no matrix
    /// between `F` and `A` is singular, so they have the same inertia.
    fn has_inertia_of(&mut self, matrix: &BlockMatrix, limit: usize) -> bool {
        let inverse = &mut |v: &[Vec3], z: &mut [Vec3]| self.factor.solve(v, z);
        self.warp.follow(matrix);
        self.gmres
            .does_refinement_converge(matrix, limit, &mut |v, z| self.warp.apply(v, z, inverse))
    }

    /// Whether there is a factor, and none of its pivots is near its rounding error.
    fn is_sound(&self) -> bool {
        let summary = self.factor.summary();
        self.revision.is_some() && !summary.has_held() && summary.doubtful_slot.is_none()
    }

    fn is_worth_trying(&mut self) -> bool {
        let is_skipped = self.skipped_reuses > 0;
        self.skipped_reuses -= u32::from(is_skipped);
        self.is_sound() && !is_skipped && !self.policy.is_due()
    }

    fn factorize(&mut self, layout: &Layout, matrix: &BlockMatrix, stats: &mut Stats) {
        let stopwatch = stats.start();
        self.factor.factorize(layout, matrix.blocks(), matrix.hints.is_symmetric);
        (self.revision, self.was_reused) = (Some(matrix.hints.revision), false);
        self.last_resort.clear();
        self.warp.restart(matrix);
        self.policy.renew();
        stats.factorizations += 1;
        stats.stop(Phase::Factorization, stopwatch);
    }

    /// Solves with a factor that is not quite the matrix's, unless a new one turns out to be cheaper.
    fn solve_aged(&mut self, problem: &Problem, x: &mut [Vec3], stats: &mut Stats) -> bool {
        let digits = problem.digits_from(problem.b_norm);
        let rate = if self.factor.is_double() { 16.0 } else { self.single_rate };
        let mut expected = (digits / rate).ceil();
        let has_transient = !problem.matrix.transient().is_empty();
        self.gmres.may_give_up = !has_transient;
        let extra = if has_transient { tuning::TRANSIENT_ITERATIONS } else { 0 };
        let iterations =
            self.iterate(problem, x, self.policy.max_iterations(expected) + extra, stats);
        self.gmres.may_give_up = false;
        match iterations {
            Some(iterations) => {
                // A new factor would leave out the transient blocks too, so their cost is no waste.
                if has_transient {
                    expected = (digits
                        / *self.transient_rate.get_or_insert(digits / iterations.max(1) as f64))
                    .ceil();
                }
                self.policy.record(iterations, expected);
            }
            None if !self.was_reused => self.skipped_reuses = tuning::SKIPPED_REUSES,
            None => {}
        }
        self.was_reused = true;
        iterations.is_some()
    }

    /// Solves with a new `f32` factor if that takes few iterations, and learns how well it works.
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
            self.use_double();
        }
        true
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
        archive.item(&mut self.transient_rate)?;
        self.last_resort.persist(archive)?;
        self.warp.persist(archive)?;
        self.factor.persist(archive)
    }
}
