//! The mesh of a mixed element, as far as the pattern of its matrix shows it.

use mech_core::seam::UnknownKind;

use crate::graph::{Graph, NONE};
use crate::layout::Layout;

/// For each inner unknown, the motion nodes all of whose neighbours are its neighbours too.
///
/// For the pressure at a corner of Taylor-Hood cells these are the points at which its shape function
/// is not zero: that corner, and the middles of the edges, faces and cells that meet there.
pub(crate) fn dominated_nodes(layout: &Layout) -> Graph {
    let graph = &layout.graph;
    let mut marked_by = vec![NONE; graph.len()];
    Graph::from_rows(graph.len(), graph.len(), |node| {
        let is_inner = layout.kind(node) == UnknownKind::Inner;
        let neighbours = if is_inner { graph.neighbours(node) } else { &[] };
        neighbours.iter().for_each(|&other| marked_by[other as usize] = node as u32);
        let is_dominated = |&other: &u32| {
            let theirs = graph.neighbours(other as usize);
            !layout.is_algebraic(other as usize)
                && theirs.iter().all(|&it| marked_by[it as usize] == node as u32)
        };
        neighbours.iter().copied().filter(is_dominated).collect::<Vec<_>>()
    })
}
