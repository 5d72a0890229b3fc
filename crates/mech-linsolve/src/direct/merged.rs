//! A factor that takes in a matrix's transient blocks, for when iterating cannot make up for them.

use std::sync::Arc;

use mech_core::matrix::{BlockMatrix, Pattern};
use mech_core::seam::Inertia;
use mech_core::{Archive, Couplings, Fault, Phase, Result, Stats, Vec3};

use super::kept::KeptFactor;
use super::ordering::Ordering;
use crate::krylov::Problem;
use crate::layout::Layout;

/// It serves one matrix, and follows from that alone, so it is not saved.
#[derive(Default)]
pub(crate) struct MergedFactor {
    revision: Option<u64>,
    whole: Option<Box<(BlockMatrix, Layout, KeptFactor)>>,
}

impl MergedFactor {
    /// Whether this matrix has needed it before.
    pub(crate) fn serves(&self, matrix: &BlockMatrix) -> bool {
        self.revision == Some(matrix.hints.revision)
    }

    pub(crate) fn solve(
        &mut self,
        problem: &Problem,
        x: &mut [Vec3],
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        let (matrix, layout, factor) = self.of(problem.matrix, stats);
        let counted = stats.factorizations;
        let result = factor.solve(layout, &Problem { matrix, ..*problem }, x, stats);
        // A restored solver makes the factor again, and must count as the unbroken one does.
        stats.factorizations = counted;
        result
    }

    pub(crate) fn inertia(&mut self, matrix: &BlockMatrix, stats: &mut Stats) -> Option<Inertia> {
        let (matrix, layout, factor) = self.of(matrix, stats);
        factor.inertia(layout, matrix, &mut Stats::default())
    }

    #[cold]
    fn of(
        &mut self,
        matrix: &BlockMatrix,
        stats: &mut Stats,
    ) -> &mut (BlockMatrix, Layout, KeptFactor) {
        if !self.serves(matrix) {
            *self = Self { revision: Some(matrix.hints.revision), whole: None };
            stats.factorizations += 1;
        }
        self.whole.get_or_insert_with(|| {
            let stopwatch = stats.start();
            let merged = merge(matrix);
            let layout = Layout::of_free_slots(&merged);
            let mut factor = KeptFactor::new(merged.slots(), &layout, &Ordering::of(&layout));
            factor.use_double();
            stats.stop(Phase::Factorization, stopwatch);
            Box::new((merged, layout, factor))
        })
    }

    pub(crate) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.revision)
    }
}

/// The same matrix on a pattern that has all its blocks.
fn merge(matrix: &BlockMatrix) -> BlockMatrix {
    let blocks = || {
        let fixed = (0..matrix.slots())
            .flat_map(|row| matrix.row(row).map(move |(column, block)| ([row, column], block)));
        fixed.chain(matrix.transient().iter().map(|(at, block)| (at.map(|i| i as usize), block)))
    };
    let mut couplings = Couplings::default();
    blocks().for_each(|(pair, _)| couplings.add(pair));
    let mut merged = BlockMatrix::new(Arc::new(Pattern::new(matrix.slots(), &couplings)));
    blocks().for_each(|([row, column], block)| merged.add_anywhere(row, column, *block));
    merged.hints = matrix.hints.clone();
    merged
}
