//! Fill-reducing orderings of the graph of slots, and what each would cost.
//!
//! P. R. Amestoy, T. A. Davis and I. S. Duff, "An approximate minimum degree ordering algorithm", SIAM
//! Journal on Matrix Analysis and Applications 17, 1996. G. Karypis and V. Kumar, "A fast and high
//! quality multilevel scheme for partitioning irregular graphs", SIAM Journal on Scientific
//! Computing 20, 1998.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::simplicial;

use crate::graph::{Graph, NONE};
use crate::layout::Layout;
use crate::{mixed, tuning};

/// An order of elimination, with its tree. Nodes are numbered by their place in the order.
pub(crate) struct Ordering {
    /// The graph's node at each place.
    pub(crate) order: Vec<u32>,
    /// The parent of each node in the elimination tree, or `NONE`.
    pub(crate) parent: Vec<u32>,
    /// The blocks in each column of the factor, the diagonal one included.
    pub(crate) counts: Vec<u32>,
}

impl Ordering {
    /// An order with little fill, in which no algebraic unknown meets a zero pivot if that can be helped.
    pub(crate) fn of(layout: &Layout) -> Self {
        let graph = &layout.graph;
        if !layout.is_saddle_point() {
            return Self::cheapest(graph, tuning::DISSECTION_WORK_PER_EDGE);
        }
        // A dominated node causes no fill if it goes just before a node that dominates it. So only
        // the others need ordering: on a Taylor-Hood mesh, one node for each corner.
        let dominated = mixed::dominated_nodes(layout);
        let mut is_left = vec![true; graph.len()];
        dominated.targets().iter().for_each(|&node| is_left[node as usize] = false);
        let left: Vec<_> = (0..graph.len() as u32).filter(|&node| is_left[node as usize]).collect();
        let share = left.len() as f64 / graph.len() as f64;
        let outline =
            Self::cheapest(&graph.induced(&left), tuning::DISSECTION_WORK_PER_EDGE * share.powi(3));
        let outline = outline.order.iter().map(|&node| left[node as usize]);
        Self::new(graph, motion_first(layout, &dominated, outline))
    }

    /// Approximate minimum degree, or nested dissection if that is cheaper and the work for each edge
    /// is at least `threshold`.
    fn cheapest(graph: &Graph, threshold: f64) -> Self {
        let natural = || (0..graph.len() as u32).collect();
        let amd = Self::new(graph, minimum_degree(graph).unwrap_or_else(natural));
        if amd.multiply_adds() < threshold * graph.edges() as f64 {
            return amd;
        }
        match nested_dissection(graph).map(|order| Self::new(graph, order)) {
            Some(dissected) if dissected.multiply_adds() < amd.multiply_adds() => dissected,
            _ => amd,
        }
    }

    fn new(graph: &Graph, order: Vec<u32>) -> Self {
        let n = graph.len();
        let permuted = graph.induced(&order);
        let (mut tree, mut counts) = (vec![0i32; n], vec![0u32; n]);
        let scratch = simplicial::prefactorize_symbolic_cholesky_scratch::<u32>(n, graph.edges());
        simplicial::prefactorize_symbolic_cholesky(
            &mut tree,
            &mut counts,
            as_faer(&permuted),
            MemStack::new(&mut MemBuffer::new(scratch)),
        );
        let parent = tree.iter().map(|&p| u32::try_from(p).unwrap_or(NONE)).collect();
        Self { order, parent, counts }
    }

    /// The blocks of the lower factor.
    pub(crate) fn blocks(&self) -> f64 {
        self.counts.iter().map(|&count| f64::from(count)).sum()
    }

    /// The scalar multiply-adds of a symmetric factorisation.
    pub(crate) fn multiply_adds(&self) -> f64 {
        self.counts.iter().map(|&count| 13.5 * f64::from(count).powi(2)).sum()
    }
}

/// Completes an `outline` so that each algebraic unknown follows the motion that gives it a pivot: the
/// nodes that it dominates, or all its neighbours if it dominates none.
fn motion_first(
    layout: &Layout,
    dominated: &Graph,
    outline: impl Iterator<Item = u32>,
) -> Vec<u32> {
    let graph = &layout.graph;
    let (mut order, mut is_placed) = (Vec::with_capacity(graph.len()), vec![false; graph.len()]);
    let mut postponed = Vec::new();
    for node in outline {
        let (own, start) = (dominated.neighbours(node as usize), order.len());
        if own.is_empty() && layout.is_algebraic(node as usize) {
            postponed.push(node);
            continue;
        }
        order.extend(
            own.iter().filter(|&&it| !std::mem::replace(&mut is_placed[it as usize], true)),
        );
        order[start..].sort_by_key(|&it: &u32| graph.neighbours(it as usize).len());
        order.push(node);
    }
    let mut rank = vec![0; graph.len()];
    order.iter().enumerate().for_each(|(at, &node)| rank[node as usize] = at);
    for &node in &postponed {
        let motion = layout.row(node as usize).filter(|&(other, _)| !layout.is_algebraic(other));
        rank[node as usize] = motion.map(|(other, _)| rank[other]).max().unwrap_or(0);
    }
    order.extend(postponed);
    order.sort_by_key(|&node| rank[node as usize]);
    order
}

fn as_faer(graph: &Graph) -> SymbolicSparseColMatRef<'_, u32> {
    let n = graph.len();
    SymbolicSparseColMatRef::new_unsorted_checked(n, n, graph.starts(), None, graph.targets())
}

fn minimum_degree(graph: &Graph) -> Option<Vec<u32>> {
    let n = graph.len();
    let (mut order, mut inverse) = (vec![0; n], vec![0; n]);
    let mut scratch = MemBuffer::new(amd::order_scratch::<u32>(n, graph.edges()));
    let stack = MemStack::new(&mut scratch);
    amd::order(&mut order, &mut inverse, as_faer(graph), amd::Control::default(), stack).ok()?;
    Some(order)
}

fn nested_dissection(graph: &Graph) -> Option<Vec<u32>> {
    let signed = |list: &[u32]| list.iter().map(|&i| i as i32).collect::<Vec<_>>();
    let (starts, targets) = (signed(graph.starts()), signed(graph.targets()));
    let pattern = feral_metis::CscPattern::new(graph.len(), &starts, &targets)?;
    let order = feral_metis::metis_order(&pattern).ok()?;
    Some(order.into_iter().map(|node| node as u32).collect())
}
