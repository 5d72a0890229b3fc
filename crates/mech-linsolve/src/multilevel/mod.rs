//! Smoothed aggregation with rigid-body modes: a preconditioner whose iterations do not grow as a
//! mesh is refined.

mod aggregation;
mod blocks;
mod galerkin;
mod level;
mod operator;
mod packed;
mod sliced;

use mech_core::matrix::BlockMatrix;
use mech_core::{Archive, Result, Vec3};

use crate::layout::Layout;
use galerkin::Site;
use level::Level;
use packed::Packed;

/// An approximate inverse of the symmetric matrix that it was set up for.
pub(crate) struct Multilevel {
    finest: Level,
    /// What the matrix was multiplied by, to bring it into the range of `f32`.
    scale: f64,
    /// The site of each slot of the matrix, and of each node of the layout.
    sites: [Vec<Site>; 2],
    b: Packed,
    x: Packed,
}

impl Multilevel {
    pub(crate) fn new(slots: usize, layout: &Layout) -> Self {
        let nodes = layout.graph.len();
        Self {
            finest: Level::new(layout, &layout.graph),
            scale: 1.0,
            sites: [vec![None; slots], vec![None; nodes]],
            b: Packed::zeros(nodes),
            x: Packed::zeros(nodes),
        }
    }

    pub(crate) fn set_up(&mut self, layout: &Layout, matrix: &BlockMatrix) {
        let [by_slot, by_node] = &mut self.sites;
        by_slot.iter_mut().zip(&matrix.hints.position).for_each(|(site, &x)| *site = Some(x));
        matrix.hints.rotation_slots.iter().for_each(|&slot| by_slot[slot as usize] = None);
        let mut largest = f64::MIN_POSITIVE;
        for (site, &slot) in by_node.iter_mut().zip(&layout.slots) {
            *site = by_slot[slot as usize];
            largest = largest.max(matrix.blocks()[matrix.pattern().diagonal(slot as usize)].amax());
        }
        self.scale = largest.recip();
        self.finest.set_up((layout, matrix.blocks(), by_node), self.scale);
    }

    /// Sets the free slots of `x` near `A^-1 b`, for a `b` of moderate norm.
    pub(crate) fn apply(&mut self, layout: &Layout, b: &[Vec3], x: &mut [Vec3]) {
        self.b.pack(layout.slots.iter().map(|&slot| b[slot as usize]));
        self.finest.cycle(self.scale, &self.b, &mut self.x);
        for (&slot, value) in layout.slots.iter().zip(self.x.unpack()) {
            x[slot as usize] = value * self.scale;
        }
        layout.hold_fixed_axes(x);
    }

    pub(crate) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.scale)?;
        self.finest.persist(archive)
    }
}
