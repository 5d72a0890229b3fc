//! The iterative methods for one structure of the matrix, each made when it is first needed.

use mech_core::matrix::BlockMatrix;
use mech_core::{Archive, Phase, Result, Stats, Vec3};

use crate::krylov::{BlockJacobi, Curvature, Probe, Problem};
use crate::layout::Layout;
use crate::multilevel::KeptLevels;
use crate::saddle::SaddleSolver;
use crate::tuning;

enum Levels {
    Definite(Box<KeptLevels>),
    Saddle(Box<SaddleSolver>),
}

impl Levels {
    fn of<'a>(
        levels: &'a mut Option<Self>,
        layout: &Layout,
        matrix: &BlockMatrix,
        stats: &mut Stats,
    ) -> &'a mut Self {
        let stopwatch = stats.start();
        let levels = levels.get_or_insert_with(|| match layout.is_saddle_point() {
            true => Self::Saddle(Box::new(SaddleSolver::new(matrix, layout))),
            false => Self::Definite(Box::new(KeptLevels::new(matrix.slots(), layout))),
        });
        stats.stop(Phase::Factorization, stopwatch);
        levels
    }
}

#[derive(Default)]
pub(crate) struct Iterative {
    jacobi: Option<BlockJacobi>,
    levels: Option<Levels>,
    probe: Probe,
}

impl Iterative {
    pub(crate) fn name(&self) -> &'static str {
        match self.levels {
            None => "block Jacobi",
            Some(Levels::Definite(_)) => "multilevel",
            Some(Levels::Saddle(_)) => "multilevel with pressures",
        }
    }

    pub(crate) fn has_levels(&self) -> bool {
        self.levels.is_some()
    }

    /// The work of the multilevel method for each digit, in iterations without pressures, if it is known.
    pub(crate) fn iterations_per_digit(&self) -> Option<f64> {
        match self.levels.as_ref()? {
            Levels::Definite(levels) => levels.iterations_per_digit(),
            Levels::Saddle(saddle) => saddle.rate.map(|rate| rate * tuning::SADDLE_ITERATION_COST),
        }
    }

    /// See [`BlockJacobi::solve`].
    pub(crate) fn solve_by_jacobi(
        &mut self,
        problem: &Problem,
        x: &mut [Vec3],
        may_give_up: bool,
        stats: &mut Stats,
    ) -> bool {
        self.jacobi.get_or_insert_with(|| BlockJacobi::new(x.len())).solve(
            problem,
            x,
            may_give_up,
            stats,
        )
    }

    /// Whether the multilevel method reaches the goal.
    pub(crate) fn solve_by_levels(
        &mut self,
        layout: &Layout,
        problem: &Problem,
        x: &mut [Vec3],
        stats: &mut Stats,
    ) -> bool {
        self.jacobi = None;
        match Levels::of(&mut self.levels, layout, problem.matrix, stats) {
            Levels::Definite(levels) => levels.solve(layout, problem, x, stats),
            Levels::Saddle(saddle) => saddle.solve(problem, x, stats),
        }
    }

    /// Looks for negative curvature. The `penalty` is that of [`SaddleSolver::probe`].
    pub(crate) fn probe(
        &mut self,
        layout: &Layout,
        matrix: &BlockMatrix,
        penalty: f64,
        stats: &mut Stats,
    ) -> Curvature {
        match Levels::of(&mut self.levels, layout, matrix, stats) {
            Levels::Definite(levels) => levels.probe(&mut self.probe, layout, matrix, stats),
            Levels::Saddle(saddle) => saddle.probe(&mut self.probe, matrix, penalty, stats),
        }
    }

    /// Restoring needs the `matrix`.
    pub(crate) fn persist(
        &mut self,
        archive: &mut Archive,
        layout: &Layout,
        matrix: Option<&BlockMatrix>,
    ) -> Result<()> {
        let mut has_levels = self.has_levels();
        archive.item(&mut has_levels)?;
        if let Some(matrix) = matrix.filter(|_| has_levels) {
            Levels::of(&mut self.levels, layout, matrix, &mut Stats::default());
        }
        match &mut self.levels {
            Some(Levels::Definite(levels)) => levels.persist(archive),
            Some(Levels::Saddle(saddle)) => saddle.persist(archive),
            None => Ok(()),
        }
    }
}
