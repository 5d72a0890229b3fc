//! A V-cycle of smoothed aggregation with rigid-body modes.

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

/// The part of the spectrum of `D^-1 A` that smoothing damps, relative to its estimated top.
const SMOOTHED: [f64; 2] = [0.11, 1.15];

/// How the coarse level is solved.
enum Below {
    Factor { factor: Box<Factor>, b: Vec<Vec3>, x: Vec<Vec3> },
    Cycle(Operator, Box<Multilevel>),
}

/// All that lies below one level's matrix, which its owner passes in.
pub(super) struct Multilevel {
    aggregation: Aggregation,
    galerkin: Galerkin,
    /// For each edge of the blend, its slot.
    slot_of: Vec<u32>,
    prolongation: Sliced,
    restriction: Sliced,
    /// Two steps of block Jacobi with these weights are a Chebyshev smoother.
    weights: [f32; 2],
    fine: [Packed; 2],
    layout: Layout,
    blocks: Vec<Mat3>,
    sites: Vec<Site>,
    b: Packed,
    x: Packed,
    below: Below,
}

impl Multilevel {
    /// The levels below a matrix with the pattern `graph`, aggregated along the edges of `near`.
    pub(super) fn new(graph: &Graph, near: &Graph) -> Self {
        let aggregation = Aggregation::new(near);
        let galerkin = Galerkin::new(graph, &aggregation);
        let (blend, slots) = (&aggregation.blend, 2 * aggregation.count);
        let layout = Layout::of_graph(as_frames(&galerkin.coupled));
        let below = if slots <= COARSEST || 2 * slots > graph.len() {
            let factor = Box::new(Factor::new(&layout, &Ordering::cheapest(&layout.graph)));
            Below::Factor { factor, b: vec![Vec3::zeros(); slots], x: vec![Vec3::zeros(); slots] }
        } else {
            let near = as_frames(&aggregation.touching(near));
            Below::Cycle(Operator::new(&layout), Box::new(Self::new(&layout.graph, &near)))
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
            weights: [0.0; 2],
            fine: [(); 2].map(|()| Packed::zeros(graph.len())),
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

    /// Fits the levels to `operator`, which holds `scale * blocks`.
    pub(super) fn set_up(
        &mut self,
        operator: &Operator,
        fine: (&Layout, &[Mat3], &[Site]),
        scale: f64,
    ) {
        let [x, image] = &mut self.fine;
        let top = operator.largest_eigenvalue(x, image).max(1.0);
        let (middle, half) = (0.5 * (SMOOTHED[1] + SMOOTHED[0]), 0.5 * (SMOOTHED[1] - SMOOTHED[0]));
        self.weights =
            [1.0, -1.0].map(|side| (top * (middle + side * half * 0.5f64.sqrt())).recip() as f32);
        self.galerkin.place(&self.aggregation, fine.2, &mut self.sites);
        self.galerkin.project(
            &self.aggregation,
            fine,
            (&self.layout.graph, &mut self.blocks, &self.sites),
        );
        self.fill_transfers(fine.2);
        match &mut self.below {
            Below::Factor { factor, .. } => factor.factorize(&self.blocks, true),
            Below::Cycle(operator, below) => {
                operator.fill(&self.blocks, scale);
                below.set_up(operator, (&self.layout, &self.blocks, &self.sites), scale);
            }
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

    /// Sets `out` near `operator^-1 b`, and returns `b . out`.
    pub(super) fn cycle(
        &mut self,
        operator: &Operator,
        scale: f64,
        b: &Packed,
        out: &mut Packed,
    ) -> f64 {
        let ([x, other], [first, second]) = (&mut self.fine, self.weights);
        operator.relax_from_zero(first, b, other);
        operator.relax(second, b, other, x);
        operator.residual(b, x, other);
        self.restriction.multiply(other, &mut self.b, &|_, product, out| {
            out.copy_from_slice(product);
            0.0
        });
        match &mut self.below {
            Below::Factor { factor, b, x } => {
                b.iter_mut().zip(self.b.unpack()).for_each(|(b, packed)| *b = packed / scale);
                factor.solve(b, x);
                self.x.pack(x.iter().copied());
            }
            Below::Cycle(operator, below) => _ = below.cycle(operator, scale, &self.b, &mut self.x),
        }
        self.prolongation
            .multiply(&self.x, x, &|_, product, x| packed::add_scaled(x, 1.0, product));
        operator.relax(second, b, x, other);
        operator.relax(first, b, other, out)
    }

    pub(super) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.weights)?;
        self.prolongation.persist(archive)?;
        self.restriction.persist(archive)?;
        match &mut self.below {
            Below::Factor { factor, .. } => factor.persist(archive),
            Below::Cycle(operator, below) => {
                operator.persist(archive).and_then(|()| below.persist(archive))
            }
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
