//! The part of a matrix that a solver works on: its free slots, in an order that suits the cache.

use mech_core::Vec3;
use mech_core::matrix::BlockMatrix;
use mech_core::seam::UnknownKind;

use crate::graph::{Graph, NONE};

/// A symmetric graph whose nodes stand for slots of a matrix, and whose edges for its blocks.
pub(crate) struct Layout {
    pub(crate) graph: Graph,
    /// The slot of each node.
    pub(crate) slots: Vec<u32>,
    /// The block of each edge.
    pub(crate) blocks: Vec<u32>,
    diagonal: Vec<u32>,
    /// Whether each node is a translation, and not a rotation.
    pub(crate) is_point: Vec<bool>,
    /// The free axes of each node, and what it stands for. There are no kinds if all are motion.
    pub(crate) free_axes: Vec<[bool; 3]>,
    kinds: Vec<UnknownKind>,
    /// The slot and axis of each constrained axis of a node.
    fixed_axes: Vec<(u32, u8)>,
}

impl Layout {
    /// The slots of `matrix` that have a free axis.
    pub(crate) fn of_free_slots(matrix: &BlockMatrix) -> Self {
        let layout = Self::of_slots(matrix, free_slots(matrix).map(|slot| slot as u32).collect());
        if !is_scattered(&layout.graph) {
            return layout;
        }
        let order = layout.graph.breadth_first();
        Self::of_slots(matrix, order.iter().map(|&node| layout.slots[node as usize]).collect())
    }

    /// The part without algebraic unknowns.
    pub(crate) fn of_motion(&self, matrix: &BlockMatrix) -> Self {
        let slots = self.slots.iter().filter(|&&slot| !matrix.hints.is_algebraic(slot as usize));
        Self::of_slots(matrix, slots.copied().collect())
    }

    /// A matrix of rigid frames, each a translation and a rotation, that is stored edge by edge.
    pub(crate) fn of_frames(frames: &Graph) -> Self {
        let graph = frames.doubled();
        Self {
            slots: (0..graph.len() as u32).collect(),
            blocks: (0..graph.edges() as u32).collect(),
            diagonal: (0..graph.len()).map(|node| graph.edge(node, node as u32) as u32).collect(),
            is_point: [true, false].repeat(frames.len()),
            free_axes: vec![[true; 3]; graph.len()],
            kinds: Vec::new(),
            fixed_axes: Vec::new(),
            graph,
        }
    }

    fn of_slots(matrix: &BlockMatrix, slots: Vec<u32>) -> Self {
        let (pattern, columns) = (matrix.pattern(), matrix.pattern().columns());
        let mut node_of = vec![NONE; matrix.slots()];
        (0..).zip(&slots).for_each(|(node, &slot)| node_of[slot as usize] = node);
        let graph = Graph::from_rows(slots.len(), slots.len(), |node| {
            let row = columns[pattern.row(slots[node] as usize)].iter();
            row.map(|&slot| node_of[slot as usize]).filter(|&node| node != NONE)
        });
        let mut blocks = Vec::with_capacity(graph.edges());
        let mut block_at = vec![0; matrix.slots()];
        for (node, &slot) in slots.iter().enumerate() {
            pattern.row(slot as usize).for_each(|b| block_at[columns[b] as usize] = b as u32);
            let neighbours = graph.neighbours(node).iter();
            blocks.extend(neighbours.map(|&other| block_at[slots[other as usize] as usize]));
        }
        let axes = slots.iter().flat_map(|&slot| (0..3).map(move |axis| (slot, axis)));
        let is_fixed =
            |&(slot, axis): &(u32, u8)| !matrix.hints.free_axes[slot as usize][usize::from(axis)];
        let mut is_point = vec![true; slots.len()];
        let rotations = matrix.hints.rotation_slots.iter().map(|&slot| node_of[slot as usize]);
        rotations.filter(|&node| node != NONE).for_each(|node| is_point[node as usize] = false);
        let diagonal = slots.iter().map(|&slot| pattern.diagonal(slot as usize) as u32).collect();
        let free_axes = slots.iter().map(|&slot| matrix.hints.free_axes[slot as usize]).collect();
        let mut kinds: Vec<_> = slots
            .iter()
            .filter_map(|&slot| matrix.hints.kinds.get(slot as usize))
            .copied()
            .collect();
        if kinds.iter().all(|&kind| kind == UnknownKind::Motion) {
            kinds.clear();
        }
        Self {
            fixed_axes: axes.filter(is_fixed).collect(),
            graph,
            slots,
            blocks,
            diagonal,
            is_point,
            free_axes,
            kinds,
        }
    }

    /// Whether any algebraic unknown is free.
    pub(crate) fn is_saddle_point(&self) -> bool {
        !self.kinds.is_empty()
    }

    #[inline]
    pub(crate) fn kind(&self, node: usize) -> UnknownKind {
        self.kinds.get(node).copied().unwrap_or_default()
    }

    #[inline]
    pub(crate) fn is_algebraic(&self, node: usize) -> bool {
        self.kind(node) != UnknownKind::Motion
    }

    pub(crate) fn algebraic_nodes(&self) -> impl Iterator<Item = usize> {
        (0..self.kinds.len()).filter(|&node| self.is_algebraic(node))
    }

    /// The neighbours of a node, each with its block in the node's row.
    #[inline]
    pub(crate) fn row(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        let pairs = self.graph.neighbours(node).iter().zip(&self.blocks[self.graph.edges_of(node)]);
        pairs.map(|(&other, &block)| (other as usize, block as usize))
    }

    /// The slots that are free along some axes only.
    pub(crate) fn partly_fixed(&self) -> impl Iterator<Item = u32> {
        self.fixed_axes.iter().map(|&(slot, _)| slot)
    }

    /// Sets to zero the constrained axes of the slots that are partly free.
    pub(crate) fn hold_fixed_axes(&self, x: &mut [Vec3]) {
        self.fixed_axes.iter().for_each(|&(slot, axis)| x[slot as usize][usize::from(axis)] = 0.0);
    }

    /// The diagonal block of a node.
    #[inline]
    pub(crate) fn diagonal_of(&self, node: u32) -> u32 {
        self.diagonal[node as usize]
    }
}

pub(crate) fn free_slots(matrix: &BlockMatrix) -> impl Iterator<Item = usize> {
    (0..matrix.slots()).filter(|&slot| matrix.hints.free_axes[slot].contains(&true))
}

/// Whether neighbours are on average much further apart than in a sweep through a cube.
fn is_scattered(graph: &Graph) -> bool {
    let spans = (0..graph.len()).flat_map(|node| {
        graph.neighbours(node).iter().map(move |&other| node.abs_diff(other as usize))
    });
    let layer = (graph.len() as f64).powf(2.0 / 3.0);
    spans.sum::<usize>() as f64 > 1.5 * layer * graph.edges() as f64
}
