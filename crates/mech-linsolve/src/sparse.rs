//! The choice between a kept factor, block Jacobi and the multilevel method.

use mech_core::matrix::BlockMatrix;
use mech_core::seam::Inertia;
use mech_core::{Archive, Fault, Phase, Result, Stats, Vec3};

use crate::cost::Cost;
use crate::direct::{KeptFactor, MergedFactor, Ordering};
use crate::faults;
use crate::krylov::{BlockJacobi, Problem};
use crate::layout::Layout;
use crate::multilevel::KeptLevels;
use crate::tuning;

mech_core::choice! {
    /// How a sparse system is solved.
    pub enum LinearMethod {
        /// Whichever of the others is cheapest, judged from sizes and iteration counts.
        Automatic = "automatic",
        /// A sparse factor, kept for as long as it preconditions later matrices well.
        Factor = "factor",
        /// Conjugate gradients with the inverse of each point's 3x3 block.
        BlockJacobi = "blockJacobi",
        /// GMRES with smoothed aggregation of rigid-body modes.
        Multilevel = "multilevel",
    }
}

pub(crate) struct Sparse {
    method: LinearMethod,
    slots: usize,
    layout: Layout,
    ordering: Option<Ordering>,
    jacobi: Option<BlockJacobi>,
    levels: Option<KeptLevels>,
    factor: Option<KeptFactor>,
    merged: MergedFactor,
    prefers_factor: bool,
    failures: u32,
}

impl Sparse {
    pub(crate) fn new(matrix: &BlockMatrix, method: LinearMethod) -> Self {
        let (slots, layout) = (matrix.slots(), Layout::of_free_slots(matrix));
        let prefers_factor = method == LinearMethod::Factor || layout.is_saddle_point();
        Self {
            method,
            slots,
            layout,
            ordering: None,
            jacobi: None,
            levels: None,
            factor: None,
            merged: MergedFactor::default(),
            prefers_factor,
            failures: 0,
        }
    }

    pub(crate) fn name(&self) -> &'static str {
        match (&self.factor, &self.levels) {
            (Some(factor), _) if self.prefers_factor || self.failures > 0 => factor.name(),
            (_, Some(_)) => "multilevel",
            _ => "block Jacobi",
        }
    }

    pub(crate) fn solve(
        &mut self,
        problem: &Problem,
        x: &mut [Vec3],
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        let is_automatic = self.method == LinearMethod::Automatic;
        let small = if problem.matrix.hints.is_symmetric {
            tuning::ALWAYS_FACTOR
        } else {
            tuning::ALWAYS_LU
        };
        self.prefers_factor |= is_automatic && self.layout.graph.len() <= small;
        if self.merged.serves(problem.matrix) {
            return self.merged.solve(problem, x, stats);
        }
        if !self.prefers_factor && !self.factor.as_ref().is_some_and(|it| it.is_of(problem.matrix))
        {
            if self.solve_iteratively(problem, x, stats) {
                self.failures = 0;
                return Ok(());
            }
            if !is_automatic || self.ordering().blocks() > tuning::LARGEST_FACTOR {
                return Err(faults::unsolved(problem.matrix, problem.b));
            }
            self.failures += 1;
            self.prefers_factor |= self.failures >= tuning::MAX_FAILURES;
        }
        if self.prefers_factor {
            (self.jacobi, self.levels) = (None, None);
        }
        let (layout, factor) = self.factor(stats);
        match factor.solve(layout, problem, x, stats) {
            Err(_) if !problem.matrix.transient().is_empty() => {
                self.merged.solve(problem, x, stats)
            }
            result => result,
        }
    }

    pub(crate) fn inertia(&mut self, matrix: &BlockMatrix, stats: &mut Stats) -> Option<Inertia> {
        if !matrix.transient().is_empty() {
            return self.merged.inertia(matrix, stats);
        }
        let (layout, factor) = self.factor(stats);
        factor.inertia(layout, matrix, stats)
    }

    /// Climbs from block Jacobi to the multilevel method, and tells whether either reached the goal.
    fn solve_iteratively(&mut self, problem: &Problem, x: &mut [Vec3], stats: &mut Stats) -> bool {
        let is_automatic = self.method == LinearMethod::Automatic;
        if self.levels.is_none() && self.method != LinearMethod::Multilevel {
            let jacobi = self.jacobi.get_or_insert_with(|| BlockJacobi::new(self.slots));
            let is_solved = jacobi.solve(problem, x, is_automatic, stats);
            if is_solved || !is_automatic {
                return is_solved;
            }
            self.jacobi = None;
            // Ordering takes long, so it is done only where a factor stands a chance.
            let (nodes, edges) = (self.layout.graph.len(), self.layout.graph.edges());
            if (nodes <= 1500 || edges <= 11 * nodes)
                && self.weigh_factor_against(tuning::USUAL_RATE)
            {
                return false;
            }
        }
        let stopwatch = stats.start();
        let levels = self.levels.get_or_insert_with(|| KeptLevels::new(self.slots, &self.layout));
        stats.stop(Phase::Factorization, stopwatch);
        let is_solved = levels.solve(&self.layout, problem, x, stats);
        if let Some(rate) =
            levels.iterations_per_digit().filter(|&rate| is_automatic && rate > tuning::POOR_RATE)
        {
            self.weigh_factor_against(rate);
        }
        is_solved
    }

    /// Decides, and tells, whether a factor is cheaper than levels that converge at this rate.
    fn weigh_factor_against(&mut self, multilevel_rate: f64) -> bool {
        let graph = &self.layout.graph;
        let ordering = self.ordering.get_or_insert_with(|| Ordering::of(&self.layout));
        let factor = Cost::of_factor(graph, ordering).per_digit(1.2, 30.0);
        let multilevel = Cost::of_multilevel(graph).per_digit(multilevel_rate, 30.0);
        self.prefers_factor = ordering.blocks() <= tuning::LARGEST_FACTOR && factor < multilevel;
        self.prefers_factor
    }

    fn ordering(&mut self) -> &Ordering {
        self.ordering.get_or_insert_with(|| Ordering::of(&self.layout))
    }

    fn factor(&mut self, stats: &mut Stats) -> (&Layout, &mut KeptFactor) {
        let stopwatch = stats.start();
        let factor = self.factor.get_or_insert_with(|| {
            let ordering = self.ordering.get_or_insert_with(|| Ordering::of(&self.layout));
            KeptFactor::new(self.slots, &self.layout, ordering)
        });
        stats.stop(Phase::Factorization, stopwatch);
        (&self.layout, factor)
    }

    pub(crate) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.prefers_factor)?;
        archive.item(&mut self.failures)?;
        self.failures = self.failures.min(tuning::MAX_FAILURES);
        self.merged.persist(archive)?;
        let mut has = [self.factor.is_some(), self.levels.is_some()];
        archive.item(&mut has)?;
        if has[0] {
            self.factor(&mut Stats::default()).1.persist(archive)?;
        }
        if has[1] {
            self.levels
                .get_or_insert_with(|| KeptLevels::new(self.slots, &self.layout))
                .persist(archive)?;
        }
        Ok(())
    }
}
