//! The matrix of a level's aggregates, and its approximate inverse.

use mech_core::{Archive, Mat3, Result, Vec3};

use super::aggregation::Aggregation;
use super::galerkin::{Galerkin, Placed};
use super::level::Level;
use super::packed::Slot;
use crate::factor::{Factor, Ordering};
use crate::graph::Graph;
use crate::layout::Layout;

/// A level with no more slots than this is factorised.
const COARSEST: usize = 400;

enum Inverse {
    Factor(Box<Factor>),
    Cycle { level: Box<Level>, vectors: [Vec<Slot>; 3] },
}

pub(super) struct Coarse {
    galerkin: Galerkin,
    layout: Layout,
    blocks: Vec<Mat3>,
    positions: Vec<Vec3>,
    inverse: Inverse,
    is_careful: bool,
}

impl Coarse {
    /// For a matrix with the pattern `fine`, aggregated along the edges of `near`.
    pub(super) fn new(fine: &Graph, near: &Graph, aggregation: &Aggregation) -> Self {
        let galerkin = Galerkin::new(fine, aggregation);
        let layout = Layout::of_frames(&galerkin.coupled);
        let slots = layout.graph.len();
        let inverse = if slots <= COARSEST || 2 * slots > fine.len() {
            Inverse::Factor(Box::new(Factor::new(&layout, &Ordering::cheapest(&layout.graph))))
        } else {
            let near = aggregation.touching(near).doubled();
            let level = Box::new(Level::new(&layout, slots, &near));
            Inverse::Cycle { level, vectors: [(); 3].map(|()| vec![Slot::default(); slots]) }
        };
        let blocks = vec![Mat3::zeros(); layout.graph.edges()];
        Self {
            galerkin,
            layout,
            blocks,
            positions: vec![Vec3::zeros(); slots],
            inverse,
            is_careful: false,
        }
    }

    /// Becomes `P^T A P` for aggregates at `centres`.
    pub(super) fn set_up(
        &mut self,
        fine: Placed,
        is_symmetric: bool,
        aggregation: &Aggregation,
        centres: &[Vec3],
    ) {
        self.positions.copy_from_slice(centres);
        self.galerkin.project(fine, aggregation, centres, &mut self.blocks);
        let Self { layout, blocks, positions, .. } = self;
        match &mut self.inverse {
            Inverse::Factor(factor) => factor.factorize(blocks, is_symmetric),
            Inverse::Cycle { level, .. } => {
                level.set_up(Placed { layout, blocks, positions }, is_symmetric);
            }
        }
    }

    /// Whether this level and those below keep more digits.
    pub(super) fn is_careful(&self) -> bool {
        self.is_careful
    }

    /// Takes careful cycles and a factor in `f64`, from the next set-up on.
    pub(super) fn take_care(&mut self) {
        self.is_careful = true;
        match &mut self.inverse {
            Inverse::Factor(factor) => factor.use_double(),
            Inverse::Cycle { level, .. } => level.coarse.take_care(),
        }
    }

    /// Sets `out` near the solution for `load`.
    pub(super) fn solve(&mut self, load: &[Vec3], out: &mut [Vec3]) {
        let Self { layout, blocks, positions, .. } = self;
        match &mut self.inverse {
            Inverse::Factor(factor) => factor.solve(load, out),
            Inverse::Cycle { level, vectors } if self.is_careful => {
                let vectors = vectors.each_mut().map(Vec::as_mut_slice);
                level.careful_cycle(
                    Placed { layout, blocks, positions },
                    (load, out),
                    vectors,
                    None,
                );
            }
            Inverse::Cycle { level, vectors: [b, x, rest] } => {
                level.pack(load, b);
                level.cycle(b, x, rest, None);
                level.unpack(x, out);
            }
        }
    }

    pub(super) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.is_careful)?;
        let Self { layout, blocks, positions, .. } = self;
        match &mut self.inverse {
            Inverse::Factor(factor) => factor.persist(archive),
            Inverse::Cycle { level, .. } => {
                archive.item(blocks.as_mut_slice())?;
                archive.item(positions.as_mut_slice())?;
                if archive.is_restoring() {
                    level.follow(Placed { layout, blocks, positions });
                }
                level.coarse.persist(archive)
            }
        }
    }
}
