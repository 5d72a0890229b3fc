//! An order of the rows in which threads can share a sweep of Gauss-Seidel without changing it.

use std::ops::Range;

use crate::graph::{Graph, NONE};
use crate::tuning;

/// Rows are reordered inside runs of this length.
const RUN: usize = 32;

/// Stages follow one another. No edge joins two parts of one stage.
pub(super) struct Stages {
    /// The node of each row.
    pub(super) order: Vec<u32>,
    /// The rows of each part of each stage.
    pub(super) parts: Vec<Vec<Range<usize>>>,
}

impl Stages {
    pub(super) fn new(graph: &Graph) -> Self {
        let mut this = Self { order: Vec::with_capacity(graph.len()), parts: Vec::new() };
        let mut left: Vec<_> = (0..graph.len() as u32).collect();
        let mut marks = vec![NONE; graph.len()];
        while !left.is_empty() {
            let part_of = divide(graph, &left);
            let mut parts = Vec::new();
            for chunk in chunks(graph, &left) {
                let start = this.order.len();
                this.order.extend(chunk.iter().filter(|&&node| part_of[node as usize] != NONE));
                this.order[start..].chunks_mut(RUN).for_each(|run| spread(graph, run, &mut marks));
                parts.push(start..this.order.len());
            }
            this.parts.push(parts);
            left.retain(|&node| part_of[node as usize] == NONE);
        }
        this
    }
}

/// Cuts `nodes` into as many equal chunks as are worth having.
fn chunks<'a>(graph: &Graph, nodes: &'a [u32]) -> std::slice::Chunks<'a, u32> {
    let tasks = nodes.len() * graph.edges() / graph.len() / tuning::SWEEP_TASK_EDGES;
    let slabs = ((nodes.len() as f64).cbrt() / tuning::SWEEP_TASK_LAYERS) as usize;
    nodes.chunks(nodes.len().div_ceil(1 << tasks.clamp(1, slabs.max(2)).ilog2()))
}

/// The chunk of each of `nodes`, or `NONE` for those that keep the chunks apart.
///
/// Neighbouring chunks claim their nodes in opposite directions, so they give up about as many.
fn divide(graph: &Graph, nodes: &[u32]) -> Vec<u32> {
    let chunks: Vec<_> = chunks(graph, nodes).collect();
    let mut part_of = vec![NONE; graph.len()];
    for step in 0..chunks[0].len() {
        for (part, chunk) in (0..).zip(&chunks).filter(|(_, chunk)| step < chunk.len()) {
            let node = chunk[if part % 2 == 0 { step } else { chunk.len() - 1 - step }] as usize;
            let is_foreign = |&other: &u32| ![NONE, part].contains(&part_of[other as usize]);
            if !graph.neighbours(node).iter().any(is_foreign) {
                part_of[node] = part;
            }
        }
    }
    part_of
}

/// Sorts a run by colour, so that consecutive rows seldom depend on each other and stall the processor.
fn spread(graph: &Graph, run: &mut [u32], colours: &mut [u32]) {
    for &node in &*run {
        let bit = |&other: &u32| 1u32.unbounded_shl(colours[other as usize]);
        let taken = graph.neighbours(node as usize).iter().map(bit).fold(0, |all, bit| all | bit);
        colours[node as usize] = taken.trailing_ones();
    }
    run.sort_by_key(|&node| colours[node as usize]);
    run.iter().for_each(|&node| colours[node as usize] = NONE);
}
