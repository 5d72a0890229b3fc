//! Sparse patterns without values.

use std::ops::Range;

use mech_core::parallel;

/// No node.
pub(crate) const NONE: u32 = u32::MAX;

/// For each node, the sorted list of the nodes that it points to. It need not be square.
#[derive(Clone)]
pub(crate) struct Graph {
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl Graph {
    /// A graph whose rows `row` lists, in any order and with repeats, with targets below `width`.
    pub(crate) fn from_rows<I: IntoIterator<Item = u32>>(
        len: usize,
        width: usize,
        mut row: impl FnMut(usize) -> I,
    ) -> Self {
        let (mut starts, mut targets) = (vec![0], Vec::new());
        let mut last_seen_in = vec![NONE; width];
        for node in 0..len as u32 {
            let start = targets.len();
            row(node as usize).into_iter().for_each(|target| {
                if std::mem::replace(&mut last_seen_in[target as usize], node) != node {
                    targets.push(target);
                }
            });
            targets[start..].sort_unstable();
            starts.push(targets.len() as u32);
        }
        Self { starts, targets }
    }

    /// The same, with threads sharing the rows.
    pub(crate) fn from_rows_shared<I: IntoIterator<Item = u32>>(
        len: usize,
        width: usize,
        row: impl Fn(usize) -> I + Sync,
    ) -> Self {
        let chunk =
            |rows: Range<usize>| Self::from_rows(rows.len(), width, |i| row(rows.start + i));
        parallel::reduce(0..len, len.div_ceil(4).max(64), &chunk, &|mut all, more| {
            all.starts
                .extend(more.starts[1..].iter().map(|start| start + all.targets.len() as u32));
            all.targets.extend(more.targets);
            all
        })
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn edges(&self) -> usize {
        self.targets.len()
    }

    pub(crate) fn starts(&self) -> &[u32] {
        &self.starts
    }

    #[inline]
    pub(crate) fn targets(&self) -> &[u32] {
        &self.targets
    }

    #[inline]
    pub(crate) fn edges_of(&self, node: usize) -> Range<usize> {
        self.starts[node] as usize..self.starts[node + 1] as usize
    }

    #[inline]
    pub(crate) fn neighbours(&self, node: usize) -> &[u32] {
        &self.targets[self.edges_of(node)]
    }

    /// The number of the edge from `node` to `target`, which must exist.
    #[inline]
    pub(crate) fn edge(&self, node: usize, target: u32) -> usize {
        self.starts[node] as usize + self.neighbours(node).partition_point(|&t| t < target)
    }

    /// The square graph of `nodes` alone, in which node `i` is this one's `nodes[i]`.
    pub(crate) fn induced(&self, nodes: &[u32]) -> Self {
        let mut place = vec![NONE; self.len()];
        (0..).zip(nodes).for_each(|(at, &node)| place[node as usize] = at);
        Self::from_rows(nodes.len(), nodes.len(), |i| {
            let neighbours = self.neighbours(nodes[i] as usize).iter();
            neighbours.map(|&node| place[node as usize]).filter(|&at| at != NONE)
        })
    }

    /// The graph with every edge reversed, and for each of its edges the original one.
    pub(crate) fn transposed(&self, width: usize) -> (Self, Vec<u32>) {
        let mut starts = vec![0u32; width + 1];
        self.targets.iter().for_each(|&target| starts[target as usize + 1] += 1);
        (0..width).for_each(|i| starts[i + 1] += starts[i]);
        let mut next = starts.clone();
        let (mut targets, mut original) = (vec![0; self.edges()], vec![0; self.edges()]);
        for node in 0..self.len() {
            for edge in self.edges_of(node) {
                let at = &mut next[self.targets[edge] as usize];
                (targets[*at as usize], original[*at as usize]) = (node as u32, edge as u32);
                *at += 1;
            }
        }
        (Self { starts, targets }, original)
    }

    /// The graph in which each node has become two, with all edges between their pairs.
    pub(crate) fn doubled(&self) -> Self {
        let (mut starts, mut targets) = (vec![0], Vec::with_capacity(4 * self.edges()));
        for node in 0..2 * self.len() {
            targets.extend(self.neighbours(node / 2).iter().flat_map(|&n| [2 * n, 2 * n + 1]));
            starts.push(targets.len() as u32);
        }
        Self { starts, targets }
    }

    /// The nodes of a square graph in breadth-first order, which keeps neighbours near each other.
    pub(crate) fn breadth_first(&self) -> Vec<u32> {
        let (mut order, mut seen) = (Vec::with_capacity(self.len()), vec![false; self.len()]);
        let mut next = 0;
        for seed in 0..self.len() {
            if !std::mem::replace(&mut seen[seed], true) {
                order.push(seed as u32);
            }
            while let Some(&node) = order.get(next) {
                let neighbours = self.neighbours(node as usize).iter();
                order.extend(
                    neighbours.filter(|&&n| !std::mem::replace(&mut seen[n as usize], true)),
                );
                next += 1;
            }
        }
        order
    }
}

/// The place of each item in `order`.
pub(crate) fn inverse(order: &[u32]) -> Vec<u32> {
    let mut place = vec![0; order.len()];
    (0..).zip(order).for_each(|(at, &item)| place[item as usize] = at);
    place
}
