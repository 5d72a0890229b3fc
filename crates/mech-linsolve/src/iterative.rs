//! Iterative solution, with block Jacobi or with the multilevel preconditioner.

use mech_core::{Archive, Phase, Preconditioner, Result, Stats, Vec3, vector};

use crate::cost::{Cost, Wear};
use crate::diagonal::Diagonal;
use crate::gmres::{Gmres, Problem};
use crate::krylov::Iterate;
use crate::layout::Layout;
use crate::multilevel::Multilevel;

/// Block Jacobi is the cheapest method while it takes no more iterations than these to get going,
/// and for each digit.
const JACOBI_START: f64 = 4.0;
const JACOBI_RATE: f64 = 2.5;

/// The solves after a set-up that show how fast new levels converge.
const FRESH_SOLVES: u32 = 2;

/// More iterations than these for each digit of the true residual may be the fault of rounding.
const SLOW_RATE: f64 = 5.0;

/// Levels are slower on some right-hand sides, however new. Up to this factor that is not wear.
const SCATTER: f64 = 1.15;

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

    /// Whether it reaches the goal. If it `has_rival` it gives up as soon as it falls behind.
    pub(crate) fn solve(
        &mut self,
        problem: &Problem,
        x: &mut [Vec3],
        has_rival: bool,
        stats: &mut Stats,
    ) -> bool {
        let digits = problem.digits_from(problem.b_norm);
        let allowance = |digits: f64| (JACOBI_START + JACOBI_RATE * digits) as usize;
        let limit = if has_rival { allowance(digits) } else { 1000 + 3 * x.len() };
        let (matrix, iterate, z) = (problem.matrix, &mut self.iterate, &mut self.preconditioned);
        if self.revision != Some(matrix.hints.revision) {
            self.revision =
                self.diagonal.update(matrix, stats).ok().map(|()| matrix.hints.revision);
        }
        if self.revision.is_none() {
            return false;
        }
        if !matrix.hints.is_symmetric {
            let gmres = self.gmres.get_or_insert_with(|| Gmres::new(x.len()));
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
            let curvature = iterate.turn(matrix, Some(z), rho / previous);
            let residual = iterate.advance(x, rho / curvature).sqrt();
            let is_behind = has_rival && done > allowance(digits - problem.digits_from(residual));
            if residual <= problem.goal || !residual.is_finite() || is_behind {
                return residual <= problem.goal;
            }
            previous = rho;
        }
        false
    }
}

/// GMRES around the multilevel method, whose coarse levels are renewed once they waste more than
/// that costs.
pub(crate) struct KeptLevels {
    levels: Multilevel,
    gmres: Gmres,
    /// The revision of the matrix that the levels were made for, unless they are of no use.
    revision: Option<u64>,
    wear: Wear,
    fresh_solves: u32,
    /// The iterations and digits of solves with new levels. Older ones count less.
    fresh: [f64; 2],
}

impl KeptLevels {
    pub(crate) fn new(slots: usize, layout: &Layout) -> Self {
        Self {
            levels: Multilevel::new(slots, layout),
            gmres: Gmres::new(slots),
            revision: None,
            wear: Wear::new(Cost::of_multilevel(&layout.graph)),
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
            let patience =
                self.wear.patience(1.5 * digits * self.iterations_per_digit().unwrap_or(3.0));
            if self.revision.is_some()
                && !self.wear.is_due()
                && self.iterate(layout, problem, x, patience, stats)
            {
                return true;
            }
            let stopwatch = stats.start();
            self.levels.set_up(layout, problem.matrix);
            (self.revision, self.fresh_solves) = (revision, 0);
            self.wear.renew();
            stats.factorizations += 1;
            stats.stop(Phase::Factorization, stopwatch);
        }
        let is_solved = self.iterate(layout, problem, x, 60 + (40.0 * digits) as usize, stats);
        self.revision.take_if(|_| !is_solved);
        is_solved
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
        let (system, mut iterations) = ((layout, problem.matrix), 0);
        // The last answer's iterations and what was enough then, if it may have lacked digits.
        let mut suspect = None;
        // Past the limit the levels answer with zero, which ends the outer iteration.
        let levels = &mut |v: &[Vec3], z: &mut [Vec3], enough: f64| {
            let is_slow =
                |(taken, before): (f64, f64)| taken > SLOW_RATE * (enough / before).log10();
            if suspect.is_some_and(is_slow) {
                self.levels.take_care(layout, problem.matrix);
                (self.revision, self.fresh_solves) = (Some(problem.matrix.hints.revision), 0);
                self.wear.renew();
                stats.factorizations += 1;
            }
            let taken = self.levels.solve(system, (v, z), enough, limit - iterations);
            suspect = self.levels.lacks_digits(z).then_some((taken as f64, enough));
            iterations += taken;
        };
        let outer = self.gmres.iterate(problem, x, limit, &mut Stats::default(), levels);
        stats.linear_iterations += iterations as u64;
        if outer.is_none() {
            return false;
        }
        let digits = (start / self.gmres.residual.max(0.1 * problem.goal)).log10();
        match self.iterations_per_digit() {
            Some(rate) if self.fresh_solves >= FRESH_SOLVES => {
                self.wear.record(iterations, SCATTER * rate * digits)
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
        archive.item(&mut self.wear)?;
        archive.item(&mut self.fresh_solves)?;
        archive.item(&mut self.fresh)?;
        self.levels.persist(archive)
    }
}
