//! Smoothed aggregation with rigid-body modes: a method whose iterations do not grow as a mesh is
//! refined.
//!
//! It works in `f32`, on a copy of the current matrix in 16 bits an entry, and so gains a few
//! digits at a time for little memory traffic. Only the coarse levels are kept from an earlier matrix.
//! Where those digits are too few, it turns to careful cycles, one for each outer iteration.

mod aggregation;
mod coarse;
mod galerkin;
mod level;
mod packed;
mod residuals;
mod smoother;
mod stages;
mod transfer;
mod triangle;

use mech_core::matrix::BlockMatrix;
use mech_core::{Archive, Result, Vec3};

use crate::layout::Layout;
use crate::turning::Turning;
use galerkin::Placed;
use level::Level;
use residuals::Residuals;

/// The digits to which the copy stands for the matrix, on a usual solid.
const DIGITS: f64 = 4.0;
/// An answer this many times that of the diagonal alone may be spoilt by the copy's rounding.
const DELICATE: f64 = 3e3;

pub(crate) struct Multilevel {
    finest: Level,
    /// Turns the aggregates of the finest level.
    turning: Turning,
    residuals: Residuals,
    /// The revision of the matrix that the finest level is a copy of.
    revision: Option<u64>,
}

impl Multilevel {
    pub(crate) fn new(slots: usize, layout: &Layout) -> Self {
        let finest = Level::new(layout, slots, &layout.graph);
        let founders = finest.aggregation.founders.iter();
        let pivots = founders.flat_map(|&node| [layout.slots[node as usize]; 2]);
        let turning = Turning::new(slots, layout, pivots);
        Self { finest, turning, residuals: Residuals::new(layout.graph.len()), revision: None }
    }

    /// Makes all levels anew.
    pub(crate) fn set_up(&mut self, layout: &Layout, matrix: &BlockMatrix) {
        let (blocks, hints) = (matrix.blocks(), &matrix.hints);
        self.finest
            .set_up(Placed { layout, blocks, positions: &hints.position }, hints.is_symmetric);
        self.turning.restart(matrix);
        self.revision = Some(hints.revision);
    }

    /// Sets `x` near `matrix^-1 b` for a unit vector `b`, and returns the iterations.
    ///
    /// It takes at most `limit`, to leave a `residual` or to get an even share of the way there.
    pub(crate) fn solve(
        &mut self,
        (layout, matrix): (&Layout, &BlockMatrix),
        (b, x): (&[Vec3], &mut [Vec3]),
        residual: f64,
        limit: usize,
    ) -> usize {
        let Self { finest, turning, residuals, revision } = self;
        if revision.replace(matrix.hints.revision) != *revision {
            let positions = turning.follow(matrix);
            finest.follow(Placed { layout, blocks: matrix.blocks(), positions });
        }
        if finest.coarse.is_careful() {
            let matrix =
                Placed { layout, blocks: matrix.blocks(), positions: &matrix.hints.position };
            match limit {
                0 => x.fill(Vec3::zeros()),
                _ => finest.careful_cycle(matrix, (b, x), residuals.room(), Some(turning)),
            }
            layout.hold_fixed_axes(x);
            return limit.min(1);
        }
        let shares = (-residual.log10() / DIGITS).ceil().max(1.0);
        finest.pack(b, residuals.vector());
        let goal = 0.95 * residual.powf(shares.recip());
        let iterations = residuals.solve(goal, limit, &mut |b, x, image| {
            finest.cycle(b, x, image, Some(turning));
            finest.smoother.multiply(x, image);
        });
        finest.unpack(residuals.vector(), x);
        layout.hold_fixed_axes(x);
        iterations
    }

    /// Whether more digits might improve `x`, the last answer.
    pub(crate) fn lacks_digits(&self, x: &[Vec3]) -> bool {
        !self.finest.coarse.is_careful() && self.finest.amplification(x) > DELICATE
    }

    /// Makes all levels anew, for careful cycles from now on.
    pub(crate) fn take_care(&mut self, layout: &Layout, matrix: &BlockMatrix) {
        self.finest.coarse.take_care();
        self.set_up(layout, matrix);
    }

    pub(crate) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        self.turning.persist(archive)?;
        self.finest.coarse.persist(archive)
    }
}
