//! The matrix of a level's aggregates, and its approximate inverse.

use mech_core::{Archive, Mat3, Result, Vec3};

use super::aggregation::Aggregation;
use super::galerkin::{Galerkin, LevelMatrix};
use super::level::Level;
use super::packed::Slot;
use crate::direct::{Factor, Ordering};
use crate::graph::Graph;
use crate::layout::Layout;
use crate::tuning;

enum Inverse {
    Factor(Box<Factor>),
    Cycle { level: Box<Level>, below: Box<Coarse>, vectors: [Vec<Slot>; 3] },
}

pub(super) struct Coarse {
    galerkin: Galerkin,
    layout: Layout,
    blocks: Vec<Mat3>,
    positions: Vec<Vec3>,
    inverse: Inverse,
    has_f64_residuals: bool,
}

impl Coarse {
    /// For a matrix with the pattern `fine`, aggregated along the edges of `near`.
    pub(super) fn new(fine: &Graph, near: &Graph, aggregation: &Aggregation) -> Self {
        let galerkin = Galerkin::new(fine, aggregation);
        let layout = Layout::of_frames(&galerkin.coupled);
        let slots = layout.graph.len();
        let inverse = if slots <= tuning::COARSEST_SLOTS || 2 * slots > fine.len() {
            Inverse::Factor(Box::new(Factor::new(&layout, &Ordering::of(&layout))))
        } else {
            let near = aggregation.touching(near).doubled();
            let (level, below) =
                Level::new(&layout, slots, &near, |it| Self::new(&layout.graph, &near, it));
            let vectors = [(); 3].map(|()| vec![Slot::default(); slots]);
            Inverse::Cycle { level: Box::new(level), below: Box::new(below), vectors }
        };
        let blocks = vec![Mat3::zeros(); layout.graph.edges()];
        Self {
            galerkin,
            layout,
            blocks,
            positions: vec![Vec3::zeros(); slots],
            inverse,
            has_f64_residuals: false,
        }
    }

    /// Becomes `P^T A P` for aggregates at `centres`.
    pub(super) fn set_up(
        &mut self,
        fine: LevelMatrix,
        is_symmetric: bool,
        aggregation: &Aggregation,
        centres: &[Vec3],
    ) {
        self.positions.copy_from_slice(centres);
        self.galerkin.project(fine, aggregation, centres, &mut self.blocks);
        let Self { layout, blocks, positions, .. } = self;
        match &mut self.inverse {
            Inverse::Factor(factor) => factor.factorize(layout, blocks, is_symmetric),
            Inverse::Cycle { level, below, .. } => {
                let matrix = LevelMatrix { layout, blocks, positions };
                level.follow(matrix);
                below.set_up(matrix, is_symmetric, &level.aggregation, &level.centres);
            }
        }
    }

    /// Whether cycles on this level and those below work out their residuals in `f64`.
    pub(super) fn has_f64_residuals(&self) -> bool {
        self.has_f64_residuals
    }

    /// Takes residuals and the coarsest factor in `f64`, from the next set-up on.
    pub(super) fn use_f64_residuals(&mut self) {
        self.has_f64_residuals = true;
        match &mut self.inverse {
            Inverse::Factor(factor) => factor.use_double(),
            Inverse::Cycle { below, .. } => below.use_f64_residuals(),
        }
    }

    /// See [`Factor::set_definite`].
    pub(super) fn set_definite(&mut self, must_be_definite: bool) {
        match &mut self.inverse {
            Inverse::Factor(factor) => factor.set_definite(must_be_definite),
            Inverse::Cycle { below, .. } => below.set_definite(must_be_definite),
        }
    }

    /// Sets `out` near the solution for `load`.
    pub(super) fn solve(&mut self, load: &[Vec3], out: &mut [Vec3]) {
        let Self { layout, blocks, positions, .. } = self;
        match &mut self.inverse {
            Inverse::Factor(factor) => factor.solve(load, out),
            Inverse::Cycle { level, below, vectors } if self.has_f64_residuals => {
                let vectors = vectors.each_mut().map(Vec::as_mut_slice);
                level.cycle_with_f64_residual(
                    LevelMatrix { layout, blocks, positions },
                    (load, out),
                    vectors,
                    &mut |b, x| below.solve(b, x),
                );
            }
            Inverse::Cycle { level, below, vectors: [b, x, rest] } => {
                level.pack(load, b);
                level.cycle(b, x, rest, &mut |b, x| below.solve(b, x));
                level.unpack(x, out);
            }
        }
    }

    pub(super) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.has_f64_residuals)?;
        let Self { layout, blocks, positions, .. } = self;
        match &mut self.inverse {
            Inverse::Factor(factor) => factor.persist(archive),
            Inverse::Cycle { level, below, .. } => {
                archive.item(blocks.as_mut_slice())?;
                archive.item(positions.as_mut_slice())?;
                if archive.is_restoring() {
                    level.follow(LevelMatrix { layout, blocks, positions });
                }
                below.persist(archive)
            }
        }
    }
}
