//! One level of the hierarchy, with all those below it.

use mech_core::{Archive, Mat3, Result, Vec3};

use super::aggregation::Aggregation;
use super::galerkin::{Galerkin, Site};
use super::operator::Operator;
use super::packed::{self, Packed};
use super::sliced::Sliced;
use crate::factor::{Factor, Ordering};
use crate::graph::Graph;
use crate::layout::Layout;

/// A level with no more slots than this is factorised.
const COARSEST: usize = 400;

/// How the coarse level is solved.
enum Below {
    Factor { factor: Box<Factor>, b: Vec<Vec3>, x: Vec<Vec3> },
    Cycle(Box<Level>),
}

pub(super) struct Level {
    operator: Operator,
    aggregation: Aggregation,
    galerkin: Galerkin,
    /// For each edge of the blend, its slot.
    slot_of: Vec<u32>,
    prolongation: Sliced,
    restriction: Sliced,
    fine: [Packed; 3],
    /// The coarse matrix, and the vectors of its system.
    layout: Layout,
    blocks: Vec<Mat3>,
    sites: Vec<Site>,
    b: Packed,
    x: Packed,
    below: Below,
}

impl Level {
    /// The levels of a matrix with the layout `fine`, aggregated along the edges of `near`.
    pub(super) fn new(fine: &Layout, near: &Graph) -> Self {
        let graph = &fine.graph;
        let aggregation = Aggregation::new(near);
        let (galerkin, coupled) = Galerkin::new(graph, &aggregation);
        let (blend, slots) = (&aggregation.blend, 2 * aggregation.count);
        let layout = Layout::of_graph(as_frames(&coupled));
        let below = if slots <= COARSEST || 2 * slots > graph.len() {
            let factor = Box::new(Factor::new(&layout, &Ordering::cheapest(&layout.graph)));
            Below::Factor { factor, b: vec![Vec3::zeros(); slots], x: vec![Vec3::zeros(); slots] }
        } else {
            let near = as_frames(&aggregation.touching(near));
            Below::Cycle(Box::new(Self::new(&layout, &near)))
        };
        let transfer =
            Graph::from_rows(blend.len(), slots, |slot| frame_slots(blend.neighbours(slot)));
        let (transposed, original) = transfer.transposed(slots);
        Self {
            slot_of: (0..blend.len())
                .flat_map(|slot| blend.edges_of(slot).map(move |_| slot as u32))
                .collect(),
            prolongation: Sliced::new(&transfer, slots, &|edge| edge as u32),
            restriction: Sliced::new(&transposed, graph.len(), &|edge| original[edge]),
            operator: Operator::new(fine),
            fine: [(); 3].map(|()| Packed::zeros(graph.len())),
            blocks: vec![Mat3::zeros(); layout.graph.edges()],
            sites: vec![None; slots],
            b: Packed::zeros(slots),
            x: Packed::zeros(slots),
            aggregation,
            galerkin,
            layout,
            below,
        }
    }

    /// Becomes `scale` times the matrix of this layout, blocks and sites.
    pub(super) fn set_up(&mut self, fine: (&Layout, &[Mat3], &[Site]), scale: f64) {
        self.operator.fill(fine.1, scale, &mut self.fine);
        self.galerkin.place(&self.aggregation, fine.2, &mut self.sites);
        self.galerkin.project(
            &self.aggregation,
            fine,
            (&self.layout.graph, &mut self.blocks, &self.sites),
        );
        self.fill_transfers(fine.2);
        match &mut self.below {
            Below::Factor { factor, .. } => factor.factorize(&self.blocks, true),
            Below::Cycle(below) => below.set_up((&self.layout, &self.blocks, &self.sites), scale),
        }
    }

    fn fill_transfers(&mut self, sites: &[Site]) {
        let block = |source: usize| {
            let (edge, is_rotation) = (source / 2, source % 2 == 1);
            let centre =
                self.sites[2 * self.aggregation.blend.targets()[edge] as usize].unwrap_or_default();
            let motion = match (sites[self.slot_of[edge] as usize], is_rotation) {
                (Some(position), true) => (centre - position).cross_matrix(),
                (None, false) => Mat3::zeros(),
                _ => Mat3::identity(),
            };
            motion * self.aggregation.weights[edge]
        };
        self.prolongation.fill(1.0, block);
        self.restriction.fill(1.0, |source| block(source).transpose());
    }

    /// Sets `out` near `A^-1 b`: a V-cycle.
    ///
    /// It is not symmetric, which GMRES does not mind: smoothing last leaves a smaller residual.
    pub(super) fn cycle(&mut self, scale: f64, b: &Packed, out: &mut Packed) {
        let residual = &mut self.fine[0];
        self.operator.smooth_before(b, out, residual);
        self.restriction
            .multiply(residual, &mut self.b, &|_, product, out| out.copy_from_slice(product));
        match &mut self.below {
            Below::Factor { factor, b, x } => {
                b.iter_mut().zip(self.b.unpack()).for_each(|(b, packed)| *b = packed / scale);
                factor.solve(b, x);
                self.x.pack(x.iter().copied());
            }
            Below::Cycle(below) => below.cycle(scale, &self.b, &mut self.x),
        }
        self.prolongation
            .multiply(&self.x, out, &|_, product, out| packed::combine(out, 1.0, 1.0, product));
        self.operator.smooth_after(b, out, residual);
    }

    pub(super) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        self.operator.persist(archive)?;
        self.prolongation.persist(archive)?;
        self.restriction.persist(archive)?;
        match &mut self.below {
            Below::Factor { factor, .. } => factor.persist(archive),
            Below::Cycle(below) => below.persist(archive),
        }
    }
}

fn frame_slots(frames: &[u32]) -> impl Iterator<Item = u32> {
    frames.iter().flat_map(|&frame| [2 * frame, 2 * frame + 1])
}

/// The graph of slots of a graph of frames.
fn as_frames(graph: &Graph) -> Graph {
    Graph::from_rows(2 * graph.len(), 2 * graph.len(), |slot| {
        frame_slots(graph.neighbours(slot / 2))
    })
}
