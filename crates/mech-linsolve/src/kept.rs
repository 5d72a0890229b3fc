//! A direct solver that keeps its factor for later matrices, and iterates to make up for its age.

use mech_core::matrix::BlockMatrix;
use mech_core::{Archive, Fault, Phase, Result, Stats, Vec3};

use crate::cost::{Cost, Wear};
use crate::factor::{Factor, Ordering};
use crate::faults;
use crate::gmres::{CYCLE, Gmres, Problem};
use crate::layout::Layout;
use crate::turning::Turning;

/// The matrices that are factorised unasked, after a factor has not served even the next one.
const EAGER_RUN: u32 = 6;

/// The most digits that an iteration with an `f32` factor is expected to gain.
const SINGLE_RATE: f64 = 3.5;
/// Below this many, `f64` is the cheaper.
const POOR_SINGLE_RATE: f64 = 1.8;

pub(crate) struct KeptFactor {
    factor: Factor,
    turning: Turning,
    gmres: Gmres,
    wear: Wear,
    /// The revision of the matrix that was factorised, unless the factor is of no use.
    revision: Option<u64>,
    /// Whether the factor has served a later matrix.
    has_served: bool,
    eager: u32,
    /// The digits that an iteration gained with the last new `f32` factor.
    single_rate: f64,
}

impl KeptFactor {
    pub(crate) fn new(slots: usize, layout: &Layout, ordering: &Ordering) -> Self {
        Self {
            factor: Factor::new(layout, ordering),
            turning: Turning::new(slots, layout, 0..slots as u32),
            gmres: Gmres::new(slots),
            wear: Wear::new(Cost::of_factor(&layout.graph, ordering)),
            revision: None,
            has_served: false,
            eager: 0,
            single_rate: SINGLE_RATE,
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
        let is_eager = self.eager > 0;
        self.eager -= u32::from(is_eager);
        self.revision.is_some() && !is_eager && !self.wear.is_due() && !self.factor.is_singular()
    }

    fn factorize(&mut self, matrix: &BlockMatrix, stats: &mut Stats) {
        let stopwatch = stats.start();
        self.factor.factorize(matrix.blocks(), matrix.hints.is_symmetric);
        (self.revision, self.has_served) = (Some(matrix.hints.revision), false);
        self.turning.restart(matrix);
        self.wear.renew();
        stats.factorizations += 1;
        stats.stop(Phase::Factorization, stopwatch);
    }

    /// Solves with the factor of an earlier matrix, unless a new one turns out to be cheaper.
    fn solve_aged(&mut self, problem: &Problem, x: &mut [Vec3], stats: &mut Stats) -> bool {
        let digits_per_iteration = if self.factor.is_double() { 16.0 } else { self.single_rate };
        let expected = (problem.digits_from(problem.b_norm) / digits_per_iteration).ceil();
        let iterations = self.iterate(problem, x, self.wear.patience(expected), stats);
        match iterations {
            Some(iterations) => self.wear.record(iterations, expected),
            None if !self.has_served => self.eager = EAGER_RUN,
            None => {}
        }
        self.has_served = true;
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
        self.single_rate = SINGLE_RATE.min(mean).min(before_last);
        if mean < POOR_SINGLE_RATE {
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
        let has_converged = self.iterate(problem, x, CYCLE, stats).is_some();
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
        self.turning.follow(problem.matrix);
        self.gmres
            .iterate(problem, x, limit, stats, &mut |v, z, _| self.turning.apply(v, z, inverse))
    }

    pub(crate) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.wear)?;
        archive.item(&mut self.revision)?;
        archive.item(&mut self.has_served)?;
        archive.item(&mut self.eager)?;
        archive.item(&mut self.single_rate)?;
        self.turning.persist(archive)?;
        self.factor.persist(archive)
    }
}
