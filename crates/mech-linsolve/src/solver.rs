//! The solver behind the automatic choice and all the direct solvers' names.

use mech_core::matrix::BlockMatrix;
use mech_core::seam::Features;
use mech_core::{Accuracy, Archive, Fault, LinearSolver, Log, Phase, Preconditioner};
use mech_core::{Result, Stats, Vec3, vector};

use crate::direct::Dense;
use crate::faults;
use crate::krylov::Problem;
use crate::sparse::{LinearMethod, Sparse};
use crate::symmetric::SymmetricPart;

/// The relative residual of a solve "in full".
const FULL_ACCURACY: f64 = 1e-11;

/// Names what a checkpoint holds of factors and levels. It must change with any `persist` below this
/// one, and with the aggregation, which is worked out again and not saved.
const LAYOUT: &str = "linear solver 1";

enum Path {
    Dense(Box<Dense>),
    Sparse(Box<Sparse>),
}

/// What was worked out for one structure of the matrix.
struct Analysis {
    structure: u64,
    slots: usize,
    path: Path,
}

pub(crate) struct Solver {
    method: LinearMethod,
    /// Present if the solver is one that takes the symmetric part of its matrix.
    symmetric_part: Option<SymmetricPart>,
    analysis: Option<Analysis>,
    /// Memory from a checkpoint, which waits for a matrix to give it a structure.
    saved: Vec<u8>,
    log: Log,
}

impl Solver {
    pub(crate) fn new(method: LinearMethod, log: Log) -> Self {
        Self { method, symmetric_part: None, analysis: None, saved: Vec::new(), log }
    }

    pub(crate) fn symmetric(method: LinearMethod, log: Log) -> Self {
        Self { symmetric_part: Some(SymmetricPart::default()), ..Self::new(method, log) }
    }

    #[cold]
    fn analyse(&self, matrix: &BlockMatrix, stats: &mut Stats) -> Analysis {
        let stopwatch = stats.start();
        let new = || {
            let sparse = || Path::Sparse(Box::new(Sparse::new(matrix, self.method)));
            let path = Dense::new(matrix).map(Box::new).map_or_else(sparse, Path::Dense);
            Analysis { structure: matrix.hints.structure, slots: matrix.slots(), path }
        };
        let mut analysis = new();
        // Memory of another structure is dropped, as it would have been without a checkpoint.
        if !self.saved.is_empty() && analysis.persist(&mut Archive::restoring(&self.saved)).is_err()
        {
            analysis = new();
        }
        stats.stop(Phase::Factorization, stopwatch);
        analysis
    }
}

impl Analysis {
    fn fits(&self, matrix: &BlockMatrix) -> bool {
        (self.structure, self.slots) == (matrix.hints.structure, matrix.slots())
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let mut structure = self.structure;
        archive.item(&mut structure)?;
        match &mut self.path {
            _ if structure != self.structure => Ok(()),
            Path::Dense(dense) => archive.item(&mut dense.counted),
            Path::Sparse(sparse) => sparse.persist(archive),
        }
    }
}

impl LinearSolver for Solver {
    fn solve(
        &mut self,
        matrix: &BlockMatrix,
        b: &[Vec3],
        x: &mut [Vec3],
        accuracy: Accuracy,
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        let analysis = match &mut self.analysis {
            Some(analysis) if analysis.fits(matrix) => analysis,
            _ => {
                let analysis = self.analyse(matrix, stats);
                self.saved = Vec::new();
                self.analysis.insert(analysis)
            }
        };
        let matrix = self.symmetric_part.as_mut().map_or(matrix, |part| part.of(matrix));
        let before = (stats.linear_iterations, stats.factorizations);
        let (stopwatch, factorizing) = (stats.start(), stats.time(Phase::Factorization));
        let result = match &mut analysis.path {
            Path::Dense(dense) => dense.solve(matrix, b, x, stats),
            Path::Sparse(sparse) => solve_sparse(sparse, matrix, b, x, accuracy, stats),
        };
        let nested =
            factorizing.and_then(|before| Some(stats.time(Phase::Factorization)? - before));
        stats.stop(Phase::Solves, stopwatch.without(nested));
        if self.log.is_on() {
            let name =
                if let Path::Sparse(sparse) = &analysis.path { sparse.name() } else { "dense LU" };
            let (iterations, setups) =
                (stats.linear_iterations - before.0, stats.factorizations - before.1);
            self.log.line(format_args!(
                "{name}, {accuracy:?}: {iterations} iterations, {setups} factorisations"
            ));
        }
        result
    }

    fn features(&self) -> Features {
        Features::ALL
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        if archive.is_restoring() {
            (self.analysis, self.saved) = (None, Vec::new());
        }
        self.symmetric_part.iter_mut().try_for_each(|part| part.persist(archive))?;
        archive.cache(LAYOUT, |archive| {
            let Some(analysis) = &mut self.analysis else { return archive.item(&mut self.saved) };
            let mut bytes = Vec::new();
            analysis.persist(&mut Archive::saving(&mut bytes))?;
            archive.item(&mut bytes)
        })
    }
}

fn solve_sparse(
    sparse: &mut Sparse,
    matrix: &BlockMatrix,
    b: &[Vec3],
    x: &mut [Vec3],
    accuracy: Accuracy,
    stats: &mut Stats,
) -> Result<(), Fault> {
    let tolerance = match accuracy.fraction() {
        Some(tolerance) if tolerance >= 0.0 => tolerance.clamp(1e-14, 0.5),
        _ => FULL_ACCURACY,
    };
    let b_norm = vector::norm(b);
    if b_norm == 0.0 {
        x.fill(Vec3::zeros());
        return Ok(());
    }
    if !b_norm.is_finite() {
        return Err(faults::unsolved(matrix, b));
    }
    sparse.solve(&Problem { matrix, b, b_norm, goal: tolerance * b_norm }, x, stats)
}

impl Preconditioner for Solver {
    fn update(&mut self, _: &BlockMatrix, _: &mut Stats) -> Result<(), Fault> {
        Ok(())
    }

    fn apply(&mut self, matrix: &BlockMatrix, residual: &[Vec3], out: &mut [Vec3]) {
        if self.solve(matrix, residual, out, Accuracy::Own, &mut Stats::default()).is_err() {
            out.copy_from_slice(residual);
        }
    }

    fn as_solver(&mut self) -> Option<&mut dyn LinearSolver> {
        Some(self)
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        LinearSolver::persist(self, archive)
    }
}
