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
use crate::tuning;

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
    /// The cheaper of approximate minimum degree and nested dissection.
    pub(crate) fn cheapest(graph: &Graph) -> Self {
        let natural = || (0..graph.len() as u32).collect();
        let amd = Self::new(graph, minimum_degree(graph).unwrap_or_else(natural));
        if amd.multiply_adds() < tuning::DISSECTION_WORK_PER_EDGE * graph.edges() as f64 {
            return amd;
        }
        match nested_dissection(graph).map(|order| Self::new(graph, order)) {
            Some(dissected) if dissected.multiply_adds() < amd.multiply_adds() => dissected,
            _ => amd,
        }
    }

    fn new(graph: &Graph, order: Vec<u32>) -> Self {
        let n = graph.len();
        let permuted = graph.permuted(&order);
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
