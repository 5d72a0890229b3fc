//! The whole hierarchy, as an approximate solver.
//!
//! It works in `f32`, on a copy of the current matrix in 16 bits an entry, and so gains a few digits
//! at a time for little memory traffic. Only the coarse levels are kept from an earlier matrix. Where
//! 16 bits are too few, it takes one cycle a call, with the residual in `f64`.

use mech_core::matrix::BlockMatrix;
use mech_core::{Archive, Result, Vec3};

use super::coarse::Coarse;
use super::galerkin::LevelMatrix;
use super::gcr::Gcr;
use super::level::Level;
use crate::layout::Layout;
use crate::tuning;
use crate::warp::RotationWarp;

pub(crate) struct Multilevel {
    finest: Level,
    coarse: Coarse,
    /// Turns the aggregates of the finest level.
    warp: RotationWarp,
    gcr: Gcr,
    /// The revision of the matrix that the finest level is a copy of.
    revision: Option<u64>,
}

impl Multilevel {
    pub(crate) fn new(slots: usize, layout: &Layout) -> Self {
        let graph = &layout.graph;
        let (finest, coarse) = Level::new(layout, slots, graph, |it| Coarse::new(graph, graph, it));
        let roots = finest.aggregation.roots.iter();
        let centres = roots.flat_map(|&node| [layout.slots[node as usize]; 2]);
        let warp = RotationWarp::new(slots, layout, centres);
        Self { finest, coarse, warp, gcr: Gcr::new(layout.graph.len()), revision: None }
    }

    /// Makes all levels anew.
    pub(crate) fn set_up(&mut self, layout: &Layout, matrix: &BlockMatrix) {
        let (blocks, hints) = (matrix.blocks(), &matrix.hints);
        let fine = LevelMatrix { layout, blocks, positions: &hints.position };
        self.finest.follow(fine);
        self.coarse.set_up(
            fine,
            hints.is_symmetric,
            &self.finest.aggregation,
            &self.finest.centres,
        );
        self.warp.restart(matrix);
        self.revision = Some(hints.revision);
    }

    /// The same, with a coarsest level that is definite even if the matrix is not.
    pub(crate) fn set_up_definite(&mut self, layout: &Layout, matrix: &BlockMatrix) {
        self.coarse.set_definite(true);
        self.set_up(layout, matrix);
        self.coarse.set_definite(false);
    }

    /// Makes the finest level a copy of `matrix`, and keeps the others.
    fn follow(&mut self, layout: &Layout, matrix: &BlockMatrix) {
        if self.revision.replace(matrix.hints.revision) != self.revision {
            let positions = self.warp.follow(matrix);
            self.finest.follow(LevelMatrix { layout, blocks: matrix.blocks(), positions });
        }
    }

    /// Sets `x` near `matrix^-1 b` by one cycle, for a `b` of moderate norm.
    pub(crate) fn cycle(
        &mut self,
        (layout, matrix): (&Layout, &BlockMatrix),
        b: &[Vec3],
        x: &mut [Vec3],
    ) {
        self.follow(layout, matrix);
        let Self { finest, coarse, warp, gcr, .. } = self;
        let has_f64_residuals = coarse.has_f64_residuals();
        let below =
            &mut |b: &[Vec3], x: &mut [Vec3]| warp.apply(b, x, &mut |b, x| coarse.solve(b, x));
        if has_f64_residuals {
            let matrix =
                LevelMatrix { layout, blocks: matrix.blocks(), positions: &matrix.hints.position };
            finest.cycle_with_f64_residual(matrix, (b, x), gcr.scratch(), below);
        } else {
            let [load, answer, rest] = gcr.scratch();
            finest.pack(b, load);
            finest.cycle(load, answer, rest, below);
            finest.unpack(answer, x);
        }
        layout.hold_fixed_axes(x);
    }

    /// Sets `x` near `matrix^-1 b` for a unit vector `b`, and returns the iterations.
    ///
    /// Runs at most `limit` iterations towards a residual of norm `residual`. A goal beyond the digits
    /// of the 16-bit copy is split evenly over several calls.
    pub(crate) fn solve(
        &mut self,
        (layout, matrix): (&Layout, &BlockMatrix),
        (b, x): (&[Vec3], &mut [Vec3]),
        residual: f64,
        limit: usize,
    ) -> usize {
        if self.coarse.has_f64_residuals() {
            match limit {
                0 => x.fill(Vec3::zeros()),
                _ => self.cycle((layout, matrix), b, x),
            }
            return limit.min(1);
        }
        self.follow(layout, matrix);
        let Self { finest, coarse, warp, gcr, .. } = self;
        let below =
            &mut |b: &[Vec3], x: &mut [Vec3]| warp.apply(b, x, &mut |b, x| coarse.solve(b, x));
        let shares = (-residual.log10() / tuning::COPY_DIGITS).ceil().max(1.0);
        finest.pack(b, gcr.vector());
        let goal = 0.95 * residual.powf(shares.recip());
        let iterations = gcr.solve(goal, limit, &mut |b, x, image| {
            finest.cycle(b, x, image, below);
            finest.smoother.multiply(x, image);
        });
        finest.unpack(gcr.vector(), x);
        layout.hold_fixed_axes(x);
        iterations
    }

    /// Whether the rounding of the 16-bit copy may have spoilt `x`, the last answer.
    pub(crate) fn is_rounding_suspect(&self, x: &[Vec3]) -> bool {
        !self.coarse.has_f64_residuals() && self.finest.amplification(x) > tuning::MAX_AMPLIFICATION
    }

    /// Makes all levels anew, for cycles with residuals in `f64` from now on.
    pub(crate) fn use_f64_residuals(&mut self, layout: &Layout, matrix: &BlockMatrix) {
        self.coarse.use_f64_residuals();
        self.set_up(layout, matrix);
    }

    pub(crate) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        self.warp.persist(archive)?;
        self.coarse.persist(archive)
    }
}
