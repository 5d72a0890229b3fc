//! The assembly tree: columns merged into supernodes, and subtrees dealt out to threads.
//!
//! C. Ashcraft and R. Grimes, "The influence of relaxed supernode partitions on the multifrontal
//! method", ACM Transactions on Mathematical Software 15, 1989.

use std::cmp::Reverse;

use super::ordering::Ordering;
use crate::graph::NONE;
use crate::tuning;

/// Columns that are eliminated together in one dense front.
#[derive(Default)]
pub(super) struct Supernode {
    /// The columns, as places in the ordering. Empty once merged into its parent.
    pub(super) columns: Vec<u32>,
    pub(super) children: Vec<usize>,
    /// The block rows below the columns.
    below: usize,
    /// The blocks that merging has added, which stay zero.
    zeros: usize,
    /// The blocks of the whole subtree.
    weight: usize,
}

impl Supernode {
    fn blocks(&self) -> usize {
        let width = self.columns.len();
        width * (width + 1) / 2 + width * self.below
    }

    /// The zeros that the supernode would hold with `child` merged in, if that is worth while.
    fn zeros_with(&self, child: &Self) -> Option<usize> {
        let added = child.columns.len() * (self.columns.len() + self.below - child.below);
        let zeros = self.zeros + child.zeros + added;
        let blocks = self.blocks() + child.blocks() + added;
        // Each panel costs a solve about as much as a dozen blocks, whatever its size.
        (added == 0 || zeros <= 12 + blocks / 16).then_some(zeros)
    }
}

/// Supernodes that one thread takes in turn.
pub(super) struct Piece {
    /// Children come before parents.
    pub(super) nodes: Vec<usize>,
    /// If two branches lie below it and run side by side, the top piece of the left one. That of the
    /// right one comes just before this.
    pub(super) left: Option<usize>,
}

pub(super) struct Tree {
    pub(super) nodes: Vec<Supernode>,
    /// Each follows its branches. Their number depends on the sizes alone, and not on the threads.
    pub(super) pieces: Vec<Piece>,
}

impl Tree {
    pub(super) fn new(ordering: &Ordering) -> Self {
        let (nodes, roots) = amalgamate(ordering);
        let mut taken = vec![false; nodes.len()];
        let mut this = Self { nodes, pieces: Vec::new() };
        this.cut(&roots, 0, &mut taken);
        this
    }

    /// Adds the pieces of the forest under `roots`, which lies below `depth` forks.
    fn cut(&mut self, roots: &[usize], depth: usize, taken: &mut [bool]) {
        let least = tuning::MIN_SPLIT_BLOCKS.get(depth);
        let left =
            least.and_then(|&least| branches(&self.nodes, roots, least)).map(|[left, right]| {
                self.cut(&left, depth + 1, taken);
                let top = self.pieces.len() - 1;
                self.cut(&right, depth + 1, taken);
                top
            });
        self.pieces.push(Piece { nodes: postorder(&self.nodes, roots, taken), left });
    }
}

/// Merges each column into its parent where few zeros result. Returns the nodes and the roots.
fn amalgamate(ordering: &Ordering) -> (Vec<Supernode>, Vec<usize>) {
    let mut nodes: Vec<Supernode> = ordering.counts.iter().map(|_| Supernode::default()).collect();
    let mut roots = Vec::new();
    for column in 0..nodes.len() {
        let mut children = std::mem::take(&mut nodes[column].children);
        children.sort_by_key(|&child| Reverse(nodes[child].below));
        let mut node = Supernode {
            columns: vec![column as u32],
            below: ordering.counts[column] as usize - 1,
            ..Supernode::default()
        };
        for child in children {
            let Some(zeros) = node.zeros_with(&nodes[child]) else {
                node.children.push(child);
                continue;
            };
            let mut merged = std::mem::take(&mut nodes[child]);
            merged.columns.append(&mut node.columns);
            merged.children.append(&mut node.children);
            node = Supernode { below: node.below, zeros, ..merged };
        }
        node.weight = node.blocks() + node.children.iter().map(|&c| nodes[c].weight).sum::<usize>();
        nodes[column] = node;
        match ordering.parent[column] {
            NONE => roots.push(column),
            parent => nodes[parent as usize].children.push(column),
        }
    }
    (nodes, roots)
}

/// Two sets of subtrees that leave the shortest path through the heavier set and what joins
/// them. `None` if the forest has under `least` blocks, or too little of it could run side by side.
fn branches(nodes: &[Supernode], roots: &[usize], least: usize) -> Option<[Vec<usize>; 2]> {
    let total: usize = roots.iter().map(|&root| nodes[root].weight).sum();
    let mut best = (0, None);
    if total < least {
        return None;
    }
    let mut subtrees = roots.to_vec();
    for _ in 0..24 {
        subtrees.sort_by_key(|&root| Reverse(nodes[root].weight));
        let (mut loads, mut sets) = ([0, 0], [Vec::new(), Vec::new()]);
        for &root in &subtrees {
            let lighter = usize::from(loads[1] < loads[0]);
            loads[lighter] += nodes[root].weight;
            sets[lighter].push(root);
        }
        let saved = loads[0].min(loads[1]);
        if saved > best.0.max(total / 8) {
            best = (saved, Some(sets));
        }
        if subtrees.is_empty() {
            break;
        }
        let heaviest = subtrees.remove(0);
        subtrees.extend(&nodes[heaviest].children);
    }
    best.1
}

/// The nodes under `roots` that are not yet taken, children first.
fn postorder(nodes: &[Supernode], roots: &[usize], taken: &mut [bool]) -> Vec<usize> {
    let (mut order, mut pending) = (Vec::new(), roots.to_vec());
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut taken[node], true) {
            order.push(node);
            pending.extend(&nodes[node].children);
        }
    }
    order.reverse();
    order
}
