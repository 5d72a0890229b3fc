//! The solver behind the automatic choice and all the direct solvers' names.

use mech_core::matrix::BlockMatrix;
use mech_core::seam::{Features, Inertia};
use mech_core::{Accuracy, Archive, Fault, LinearSolver, Log, Phase, Preconditioner};
use mech_core::{Result, Stats, Vec3, vector};

use crate::direct::Dense;
use crate::faults;
use crate::krylov::Problem;
use crate::method::LinearMethod;
use crate::sparse::Sparse;
use crate::symmetric::SymmetricPart;

/// The relative residual of a solve "in full".
const FULL_ACCURACY: f64 = 1e-11;

/// Names what a checkpoint holds of factors and levels. It must change with any `persist` below this
/// one, and with the aggregation, which is worked out again and not saved.
const LAYOUT: &str = "linear solver 3";

/// What was worked out for one structure of the matrix.
struct Analysis {
    structure: u64,
    slots: usize,
    method: LinearMethod,
    dense: Option<Box<Dense>>,
    /// A tiny system gets one only for its inertia, or once it is nearly singular.
    sparse: Option<Box<Sparse>>,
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

    /// The analysis of `matrix`, and the matrix that this solver takes for it.
    #[inline]
    fn prepare<'a>(
        &'a mut self,
        matrix: &'a BlockMatrix,
        stats: &mut Stats,
    ) -> (&'a mut Analysis, &'a BlockMatrix, &'a Log) {
        self.analysis.take_if(|analysis| !analysis.fits(matrix));
        let analysis = self.analysis.get_or_insert_with(|| {
            Analysis::restored(matrix, self.method, &std::mem::take(&mut self.saved), stats)
        });
        (analysis, self.symmetric_part.as_mut().map_or(matrix, |part| part.of(matrix)), &self.log)
    }
}

impl Analysis {
    fn new(matrix: &BlockMatrix, method: LinearMethod) -> Self {
        let dense = Dense::new(matrix).map(Box::new);
        let method = if dense.is_some() { LinearMethod::Factor } else { method };
        let sparse = dense.is_none().then(|| Box::new(Sparse::new(matrix, method)));
        Self { structure: matrix.hints.structure, slots: matrix.slots(), method, dense, sparse }
    }

    /// A new analysis, which goes on from what a checkpoint has `saved` if that is of this structure.
    #[cold]
    fn restored(
        matrix: &BlockMatrix,
        method: LinearMethod,
        saved: &[u8],
        stats: &mut Stats,
    ) -> Self {
        let stopwatch = stats.start();
        let mut this = Self::new(matrix, method);
        if !saved.is_empty() && this.persist(&mut Archive::restoring(saved), Some(matrix)).is_err()
        {
            this = Self::new(matrix, method);
        }
        stats.stop(Phase::Factorization, stopwatch);
        this
    }

    fn fits(&self, matrix: &BlockMatrix) -> bool {
        (self.structure, self.slots) == (matrix.hints.structure, matrix.slots())
    }

    fn sparse(&mut self, matrix: &BlockMatrix) -> &mut Sparse {
        self.sparse.get_or_insert_with(|| Box::new(Sparse::new(matrix, self.method)))
    }

    /// Restoring needs the `matrix`.
    fn persist(&mut self, archive: &mut Archive, matrix: Option<&BlockMatrix>) -> Result<()> {
        let (mut structure, mut has_sparse) = (self.structure, self.sparse.is_some());
        archive.item(&mut structure)?;
        if structure != self.structure {
            return Ok(());
        }
        archive.item(&mut has_sparse)?;
        if let Some(matrix) = matrix.filter(|_| has_sparse) {
            self.sparse(matrix);
        }
        self.dense.iter_mut().try_for_each(|dense| archive.item(&mut dense.counted))?;
        self.sparse.iter_mut().try_for_each(|sparse| sparse.persist(archive, matrix))
    }
}

/// Does `work`, whose time is put down to solving but for the factorisations in it.
#[inline]
fn timed<T>(stats: &mut Stats, work: impl FnOnce(&mut Stats) -> T) -> T {
    let (stopwatch, factorizing) = (stats.start(), stats.time(Phase::Factorization));
    let result = work(stats);
    let nested = factorizing.and_then(|before| Some(stats.time(Phase::Factorization)? - before));
    stats.stop(Phase::Solves, stopwatch.without(nested));
    result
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
        let (analysis, matrix, log) = self.prepare(matrix, stats);
        let (before, mut is_dense) = ((stats.linear_iterations, stats.factorizations), false);
        let result = timed(stats, |stats| {
            is_dense =
                analysis.dense.as_mut().is_some_and(|dense| dense.solve(matrix, b, x, stats));
            if is_dense {
                Ok(())
            } else {
                solve_sparse(analysis.sparse(matrix), matrix, b, x, accuracy, stats)
            }
        });
        if log.is_on() {
            let name = if is_dense { "dense LU" } else { analysis.sparse(matrix).name(matrix) };
            let (iterations, setups) =
                (stats.linear_iterations - before.0, stats.factorizations - before.1);
            log.line(format_args!(
                "{name}, {accuracy:?}: {iterations} iterations, {setups} factorisations"
            ));
        }
        result
    }

    fn inertia(&mut self, matrix: &BlockMatrix, stats: &mut Stats) -> Option<Inertia> {
        if crate::layout::free_slots(matrix).next().is_none() {
            return Some(Inertia::default());
        }
        let (analysis, matrix, log) = self.prepare(matrix, stats);
        let before = (stats.linear_iterations, stats.factorizations);
        let inertia = timed(stats, |stats| analysis.sparse(matrix).inertia(matrix, stats));
        let (iterations, setups) =
            (stats.linear_iterations - before.0, stats.factorizations - before.1);
        log.line(format_args!("{inertia:?}: {iterations} iterations, {setups} factorisations"));
        inertia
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
            analysis.persist(&mut Archive::saving(&mut bytes), None)?;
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
    let (goal, is_final) = (tolerance * b_norm, accuracy == Accuracy::Own);
    sparse.solve(&Problem { matrix, b, b_norm, goal, is_final }, x, stats)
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
