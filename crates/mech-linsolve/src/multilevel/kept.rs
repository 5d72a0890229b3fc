//! GMRES with the multilevel preconditioner, and when to renew its coarse levels.

use mech_core::matrix::BlockMatrix;
use mech_core::{Archive, Phase, Result, Stats, Vec3};

use super::hierarchy::Multilevel;
use crate::cost::{Cost, RefactorPolicy};
use crate::krylov::{Curvature, Gmres, Probe, Problem};
use crate::layout::Layout;
use crate::tuning;

/// GMRES around the multilevel method, whose coarse levels are renewed once they waste more than
/// that costs.
pub(crate) struct KeptLevels {
    levels: Multilevel,
    gmres: Gmres,
    /// The revision of the matrix that the levels were made for, unless they are of no use.
    revision: Option<u64>,
    policy: RefactorPolicy,
    fresh_solves: u32,
    /// The iterations and digits of solves with new levels. Older ones count less.
    fresh: [f64; 2],
}

impl KeptLevels {
    pub(crate) fn new(slots: usize, layout: &Layout) -> Self {
        Self {
            levels: Multilevel::new(slots, layout),
            gmres: Gmres::new(slots, tuning::RESTART),
            revision: None,
            policy: RefactorPolicy::new(Cost::of_multilevel(&layout.graph)),
            fresh_solves: 0,
            fresh: [0.0; 2],
        }
    }

    /// How fast new levels converge, once that is known.
    pub(crate) fn iterations_per_digit(&self) -> Option<f64> {
        (self.fresh[1] >= 2.0).then(|| self.fresh[0] / self.fresh[1])
    }

    /// Whether it reaches the goal, with new levels if need be.
    pub(crate) fn solve(
        &mut self,
        layout: &Layout,
        problem: &Problem,
        x: &mut [Vec3],
        stats: &mut Stats,
    ) -> bool {
        let (digits, revision) =
            (problem.digits_from(problem.b_norm), Some(problem.matrix.hints.revision));
        self.gmres.start_from_zero(problem, x);
        if self.revision != revision {
            let max_iterations = self
                .policy
                .max_iterations(1.5 * digits * self.iterations_per_digit().unwrap_or(3.0));
            if self.revision.is_some()
                && !self.policy.is_due()
                && self.iterate(layout, problem, x, max_iterations, stats)
            {
                return true;
            }
            let stopwatch = stats.start();
            self.levels.set_up(layout, problem.matrix);
            self.note_set_up(problem.matrix, stats);
            stats.stop(Phase::Factorization, stopwatch);
        }
        let is_solved = self.iterate(layout, problem, x, 60 + (40.0 * digits) as usize, stats);
        self.revision.take_if(|_| !is_solved);
        is_solved
    }

    /// Looks for negative curvature, with new levels that then serve the next solve.
    pub(crate) fn probe(
        &mut self,
        probe: &mut Probe,
        layout: &Layout,
        matrix: &BlockMatrix,
        stats: &mut Stats,
    ) -> Curvature {
        let stopwatch = stats.start();
        self.levels.set_up_definite(layout, matrix);
        self.note_set_up(matrix, stats);
        stats.stop(Phase::Factorization, stopwatch);
        let cycle = &mut |v: &[Vec3], z: &mut [Vec3]| self.levels.cycle((layout, matrix), v, z);
        let curvature = probe.run(
            matrix,
            tuning::MAX_PROBE_ITERATIONS,
            &mut |v, image| matrix.multiply(v, image),
            cycle,
            stats,
        );
        // Definite levels suit an indefinite matrix badly.
        self.revision.take_if(|_| curvature != Curvature::Positive);
        curvature
    }

    fn note_set_up(&mut self, matrix: &BlockMatrix, stats: &mut Stats) {
        (self.revision, self.fresh_solves) = (Some(matrix.hints.revision), 0);
        self.policy.renew();
        stats.factorizations += 1;
    }

    fn iterate(
        &mut self,
        layout: &Layout,
        problem: &Problem,
        x: &mut [Vec3],
        limit: usize,
        stats: &mut Stats,
    ) -> bool {
        let start = self.gmres.residual;
        // The levels leave out transient blocks, so each inner solve goes for one digit only.
        let has_transient = !problem.matrix.transient().is_empty();
        let (least, limit) =
            if has_transient { (0.1, limit + tuning::TRANSIENT_ITERATIONS) } else { (0.0, limit) };
        let (system, mut iterations) = ((layout, problem.matrix), 0);
        // Iterations and tolerance of the last inner solve, if 16-bit rounding may have limited it.
        let mut suspect = None;
        // Past the limit the levels answer with zero, which ends the outer iteration.
        let levels = &mut |v: &[Vec3], z: &mut [Vec3], tolerance: f64| {
            let is_slow = |(taken, before): (f64, f64)| {
                taken > tuning::ROUNDING_RATE * (tolerance / before).log10()
            };
            if suspect.is_some_and(is_slow) {
                self.levels.use_f64_residuals(layout, problem.matrix);
                (self.revision, self.fresh_solves) = (Some(problem.matrix.hints.revision), 0);
                self.policy.renew();
                stats.factorizations += 1;
            }
            let taken = self.levels.solve(system, (v, z), tolerance.max(least), limit - iterations);
            suspect = (!has_transient && self.levels.is_rounding_suspect(z))
                .then_some((taken as f64, tolerance));
            iterations += taken;
        };
        let outer = self.gmres.iterate(problem, x, limit, &mut Stats::default(), levels);
        stats.linear_iterations += iterations as u64;
        let Some(outer) = outer else { return false };
        let digits = match has_transient {
            true => outer as f64,
            false => (start / self.gmres.residual.max(0.1 * problem.goal)).log10(),
        };
        match self.iterations_per_digit() {
            Some(rate) if self.fresh_solves >= tuning::FRESH_SOLVES => {
                self.policy.record(iterations, tuning::RATE_SCATTER * rate * digits)
            }
            _ => {
                self.fresh =
                    [0.8 * self.fresh[0] + iterations as f64, 0.8 * self.fresh[1] + digits];
                self.fresh_solves = self.fresh_solves.saturating_add(1);
            }
        }
        true
    }

    pub(crate) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.revision)?;
        archive.item(&mut self.policy)?;
        archive.item(&mut self.fresh_solves)?;
        archive.item(&mut self.fresh)?;
        self.levels.persist(archive)
    }
}
