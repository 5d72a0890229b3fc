//! The choice between a kept factor, block Jacobi and the multilevel method.

use mech_core::matrix::BlockMatrix;
use mech_core::seam::Inertia;
use mech_core::{Archive, Fault, Phase, Result, Stats, Vec3, memory};

use crate::cost::Cost;
use crate::direct::{KeptFactor, MergedFactor, Ordering};
use crate::iterative::Iterative;
use crate::krylov::{Curvature, Problem};
use crate::layout::Layout;
use crate::method::LinearMethod;
use crate::saddle::SaddleSolver;
use crate::{faults, tuning};

pub(crate) struct Sparse {
    method: LinearMethod,
    layout: Layout,
    ordering: Option<Ordering>,
    iterative: Iterative,
    factor: Option<KeptFactor>,
    merged: MergedFactor,
    prefers_factor: bool,
    /// The solves in a row that iterating has failed at.
    failures: u32,
    /// The revision of the last matrix, and the solves and iterations that have been spent on it.
    spent: (u64, [u64; 2]),
}

impl Sparse {
    pub(crate) fn new(matrix: &BlockMatrix, method: LinearMethod) -> Self {
        let layout = Layout::of_free_slots(matrix);
        let is_saddle_point = layout.is_saddle_point();
        let mut this = Self {
            // Block Jacobi has nothing to invert on the diagonal of a pressure.
            method: if is_saddle_point && method == LinearMethod::BlockJacobi {
                LinearMethod::Automatic
            } else {
                method
            },
            prefers_factor: method == LinearMethod::Factor
                || is_saddle_point && !SaddleSolver::suits(&layout),
            layout,
            ordering: None,
            iterative: Iterative::default(),
            factor: None,
            merged: MergedFactor::default(),
            failures: 0,
            spent: (0, [0; 2]),
        };
        if is_saddle_point && this.is_automatic() {
            let work = this.ordering().multiply_adds() / this.layout.graph.edges() as f64;
            this.prefers_factor |= work < tuning::SADDLE_WORK_PER_EDGE && this.is_factor_moderate();
        }
        this
    }

    fn is_automatic(&self) -> bool {
        self.method == LinearMethod::Automatic
    }

    /// The method of the last solve with `matrix`.
    pub(crate) fn name(&self, matrix: &BlockMatrix) -> &'static str {
        match &self.factor {
            _ if self.merged.serves(matrix) => "sparse factor with the transient blocks",
            Some(factor) if self.prefers_factor || self.failures > 0 || factor.is_of(matrix) => {
                factor.name()
            }
            _ => self.iterative.name(),
        }
    }

    /// Whether `matrix` goes to the factor with no other method tried.
    fn takes_factor(&mut self, matrix: &BlockMatrix) -> bool {
        let small =
            if matrix.hints.is_symmetric { tuning::ALWAYS_FACTOR } else { tuning::ALWAYS_LU };
        self.prefers_factor |= self.is_automatic() && self.layout.graph.len() <= small;
        self.prefers_factor || self.factor.as_ref().is_some_and(|factor| factor.is_of(matrix))
    }

    pub(crate) fn solve(
        &mut self,
        problem: &Problem,
        x: &mut [Vec3],
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        let matrix = problem.matrix;
        if self.merged.serves(matrix) {
            return self.merged.solve(problem, x, stats);
        }
        if !self.takes_factor(matrix) && !self.has_earned_factor(matrix) {
            if self.solve_iteratively(problem, x, stats)? {
                self.failures = 0;
                return Ok(());
            }
            if let Some(fault) = faults::not_finite(matrix, problem.b) {
                return Err(fault);
            } else if !self.is_automatic() {
                return Err(faults::unsolved(matrix, problem.b));
            } else if !matrix.transient().is_empty() && !self.prefers_factor {
                self.require_memory(matrix)?;
                return self.merged.solve(problem, x, stats);
            }
            self.failures += 1;
            self.prefers_factor |= self.failures >= tuning::MAX_FAILURES;
        }
        self.require_memory(matrix).inspect_err(|_| self.prefers_factor &= self.failures == 0)?;
        if self.prefers_factor {
            self.iterative = Iterative::default();
        }
        let (layout, factor) = self.factor(matrix, stats);
        match factor.solve(layout, problem, x, stats) {
            Err(_) if !matrix.transient().is_empty() => self.merged.solve(problem, x, stats),
            result => result,
        }
    }

    /// Climbs from block Jacobi to the multilevel method, and tells whether either reached the goal.
    fn solve_iteratively(
        &mut self,
        problem: &Problem,
        x: &mut [Vec3],
        stats: &mut Stats,
    ) -> Result<bool, Fault> {
        let is_automatic = self.is_automatic();
        if !self.iterative.has_levels()
            && self.method != LinearMethod::Multilevel
            && !self.layout.is_saddle_point()
        {
            let is_solved = self.iterative.solve_by_jacobi(problem, x, is_automatic, stats);
            if is_solved || !is_automatic {
                return Ok(is_solved);
            }
            if self.may_have_little_fill(tuning::SMALL_SOLID)
                && self.weigh_factor_against(tuning::USUAL_RATE)
            {
                return Ok(false);
            }
        }
        if !self.iterative.has_levels() {
            let bytes = tuning::LEVEL_BYTES_PER_SLOT * problem.matrix.slots() as f64;
            memory::require(bytes, || "the multilevel method".into()).map_err(faults::too_large)?;
        }
        let before = stats.linear_iterations;
        let is_solved = self.iterative.solve_by_levels(&self.layout, problem, x, stats);
        let [solves, iterations] = &mut self.spent.1;
        (*solves, *iterations) = (*solves + 1, *iterations + stats.linear_iterations - before);
        if let Some(rate) = self
            .iterative
            .iterations_per_digit()
            .filter(|&rate| is_automatic && rate > tuning::POOR_RATE)
        {
            self.weigh_factor_against(rate);
        }
        Ok(is_solved)
    }

    /// Whether iterating on this one matrix has cost more than a factor would have, as in an eigensolver.
    fn has_earned_factor(&mut self, matrix: &BlockMatrix) -> bool {
        if self.spent.0 != matrix.hints.revision {
            self.spent = (matrix.hints.revision, [0; 2]);
        }
        let [solves, iterations] = self.spent.1.map(|count| count as f64);
        self.is_automatic()
            && solves >= tuning::REPEATED_SOLVES
            && self.is_factor_moderate()
            && self.factor_cost().total(tuning::F32_SOLVE_ITERATIONS * solves)
                < Cost::of_multilevel(&self.layout.graph).total(iterations)
    }

    /// The signs of the pivots: from a factor where that is affordable, and else from a probe.
    pub(crate) fn inertia(&mut self, matrix: &BlockMatrix, stats: &mut Stats) -> Option<Inertia> {
        let probing =
            Cost::of_multilevel(&self.layout.graph).total(tuning::MAX_PROBE_ITERATIONS as f64);
        let is_factor_cheap = self.takes_factor(matrix)
            || self.method != LinearMethod::Multilevel
                && !self.layout.is_saddle_point()
                && self.may_have_little_fill(tuning::MEDIUM_SOLID)
                && self.factor_cost().total(0.0) < probing;
        if !is_factor_cheap {
            let [mild, severe] = tuning::PROBE_PENALTIES;
            let mut curvature = self.iterative.probe(&self.layout, matrix, mild, stats);
            // A softer body, or the symmetric part, may be unstable where the true one is not.
            let is_in_doubt = self.layout.is_saddle_point() || !matrix.hints.is_symmetric;
            if curvature == Curvature::Negative && is_in_doubt {
                if self.is_automatic() && self.is_factor_moderate() {
                    curvature = Curvature::Unknown;
                } else if self.layout.is_saddle_point() {
                    curvature = self.iterative.probe(&self.layout, matrix, severe, stats);
                }
            }
            if curvature != Curvature::Unknown {
                return Some(Inertia {
                    negative: usize::from(curvature == Curvature::Negative),
                    null: 0,
                });
            }
        }
        self.require_memory(matrix).ok()?;
        if !matrix.transient().is_empty() {
            return self.merged.inertia(matrix, stats);
        }
        let (layout, factor) = self.factor(matrix, stats);
        factor.inertia(layout, matrix, stats)
    }

    /// Whether the graph is a sheet, a rod or has at most `nodes`. Ordering any other would be wasted.
    fn may_have_little_fill(&self, nodes: usize) -> bool {
        let graph = &self.layout.graph;
        graph.len() <= nodes || graph.edges() <= tuning::SHEET_DEGREE * graph.len()
    }

    /// Decides, and tells, whether a factor is cheaper than levels that converge at this rate.
    fn weigh_factor_against(&mut self, multilevel_rate: f64) -> bool {
        let factor = self.factor_cost().per_digit(tuning::FACTOR_RATE);
        let multilevel = Cost::of_multilevel(&self.layout.graph).per_digit(multilevel_rate);
        self.prefers_factor = self.is_factor_moderate() && factor < multilevel;
        self.prefers_factor
    }

    fn is_factor_moderate(&mut self) -> bool {
        self.ordering().blocks() <= tuning::LARGEST_FACTOR
    }

    /// Refuses a first factor that the memory cannot hold.
    fn require_memory(&mut self, matrix: &BlockMatrix) -> Result<(), Fault> {
        if self.factor.is_some() {
            return Ok(());
        }
        let triangles = if matrix.hints.is_symmetric { 1.0 } else { 2.0 };
        // GMRES keeps two vectors for each iteration, which matters beside the small factor of a sheet.
        let basis = (2 * tuning::RESTART * matrix.slots() * size_of::<Vec3>()) as f64;
        let bytes = self.ordering().blocks() * triangles * tuning::BYTES_PER_BLOCK + basis;
        memory::require(bytes, || "a factor of its matrix".into()).map_err(faults::too_large)
    }

    fn ordering(&mut self) -> &Ordering {
        self.ordering.get_or_insert_with(|| Ordering::of(&self.layout))
    }

    fn factor_cost(&mut self) -> Cost {
        let ordering = self.ordering.get_or_insert_with(|| Ordering::of(&self.layout));
        Cost::of_factor(&self.layout.graph, ordering)
    }

    fn factor(&mut self, matrix: &BlockMatrix, stats: &mut Stats) -> (&Layout, &mut KeptFactor) {
        let stopwatch = stats.start();
        let factor = self.factor.get_or_insert_with(|| {
            let ordering = self.ordering.get_or_insert_with(|| Ordering::of(&self.layout));
            KeptFactor::new(matrix.slots(), &self.layout, ordering)
        });
        stats.stop(Phase::Factorization, stopwatch);
        (&self.layout, factor)
    }

    /// Restoring needs the `matrix`.
    pub(crate) fn persist(
        &mut self,
        archive: &mut Archive,
        matrix: Option<&BlockMatrix>,
    ) -> Result<()> {
        archive.item(&mut self.prefers_factor)?;
        archive.item(&mut self.failures)?;
        self.failures = self.failures.min(tuning::MAX_FAILURES);
        archive.item(&mut self.spent)?;
        self.merged.persist(archive)?;
        let mut has_factor = self.factor.is_some();
        archive.item(&mut has_factor)?;
        if let Some(matrix) = matrix.filter(|_| has_factor) {
            self.factor(matrix, &mut Stats::default());
        }
        self.factor.iter_mut().try_for_each(|factor| factor.persist(archive))?;
        self.iterative.persist(archive, &self.layout, matrix)
    }
}
