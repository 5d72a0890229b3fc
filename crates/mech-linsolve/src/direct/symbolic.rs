//! Everything about a factorisation that follows from the pattern alone, worked out once.

use std::ops::Range;

use super::ordering::Ordering;
use super::tree::Tree;
use crate::graph::Graph;
use crate::layout::Layout;

/// The most slots eliminated in one panel.
pub(super) const PANEL: usize = 8;

/// A dense matrix that gathers some columns of the matrix and its children's Schur complements.
pub(super) struct Front {
    /// Its block rows, in `Symbolic::rows`. The first `width` are eliminated here.
    pub(super) rows: Range<usize>,
    pub(super) width: usize,
    pub(super) entries: Range<usize>,
    pub(super) panels: Range<usize>,
    pub(super) children: Vec<usize>,
    pub(super) part: usize,
}

impl Front {
    /// The block rows of the Schur complement, in `Symbolic::rows`.
    pub(super) fn below(&self) -> Range<usize> {
        self.rows.start + self.width..self.rows.end
    }
}

/// A block of the matrix's lower triangle, and its block row and column in a front.
pub(super) struct Entry {
    pub(super) block: u32,
    /// The block opposite, in the upper triangle.
    pub(super) mirror: u32,
    pub(super) row: u32,
    pub(super) column: u32,
}

/// Up to `PANEL` block columns of the factor, stored dense and column by column.
pub(super) struct Panel {
    /// Its block rows, in `Symbolic::rows`, starting with its own columns.
    pub(super) rows: Range<usize>,
    pub(super) width: usize,
    /// Where its numbers start among those of its part.
    pub(super) offset: usize,
}

/// The fronts of one piece of the tree, which one thread factorises and solves.
#[derive(Default)]
pub(super) struct Subtree {
    pub(super) places: Range<usize>,
    pub(super) fronts: Range<usize>,
    pub(super) panels: Range<usize>,
    /// The numbers in its panels.
    pub(super) len: usize,
    /// The block rows of its largest front.
    pub(super) height: usize,
    /// The top of its left branch, if it has two. That of the right one comes just before it.
    pub(super) left: Option<usize>,
    /// Which workspace it uses: its own if it has no branches, and else its left branch's.
    pub(super) worker: usize,
    /// The later places that it and its branches reach.
    pub(super) boundary: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Symbolic {
    /// The graph's node at each place of the final order.
    pub(super) order: Vec<u32>,
    /// The slot at each place.
    pub(super) slots: Vec<u32>,
    /// The rows of every front, as places.
    pub(super) rows: Vec<u32>,
    /// For each of `rows` that is passed on, its row in the parent's front.
    pub(super) in_parent: Vec<u32>,
    pub(super) entries: Vec<Entry>,
    pub(super) fronts: Vec<Front>,
    pub(super) panels: Vec<Panel>,
    pub(super) parts: Vec<Subtree>,
}

impl Symbolic {
    pub(super) fn new(layout: &Layout, ordering: &Ordering) -> Self {
        let tree = Tree::new(ordering);
        let columns = tree
            .pieces
            .iter()
            .flat_map(|piece| &piece.nodes)
            .flat_map(|&node| &tree.nodes[node].columns);
        let order: Vec<_> = columns.map(|&column| ordering.order[column as usize]).collect();
        let slots = order.iter().map(|&node| layout.slots[node as usize]).collect();
        let mut this = Self { order, slots, ..Self::default() };
        let place = crate::graph::inverse(&this.order);
        let mut front_of = vec![0; tree.nodes.len()];
        let mut local = vec![0; place.len()];
        let mut next = 0;
        let mut workers = 0..;
        for (part, piece) in tree.pieces.iter().enumerate() {
            let worker = piece.left.map(|left| this.parts[left].worker).or_else(|| workers.next());
            this.parts.push(Subtree {
                left: piece.left,
                worker: worker.unwrap_or(0),
                ..Subtree::default()
            });
            let first = (next, this.fronts.len(), this.panels.len());
            for &node in &piece.nodes {
                let supernode = &tree.nodes[node];
                let children = supernode.children.iter().map(|&child| front_of[child]).collect();
                let own = next..next + supernode.columns.len();
                next = own.end;
                front_of[node] = this.fronts.len();
                this.add_front(layout, &place, &mut local, own, children, part);
            }
            let branches = piece.left.into_iter().flat_map(|left| [left, part - 1]);
            let own = this.fronts[first.1..].iter().flat_map(|front| &this.rows[front.below()]);
            let reached = branches.flat_map(|branch| &this.parts[branch].boundary).chain(own);
            let mut boundary: Vec<_> =
                reached.copied().filter(|&row| row as usize >= next).collect();
            boundary.sort_unstable();
            boundary.dedup();
            let part = &mut this.parts[part];
            part.boundary = boundary;
            part.places = first.0..next;
            part.fronts = first.1..this.fronts.len();
            part.panels = first.2..this.panels.len();
        }
        this
    }

    fn add_front(
        &mut self,
        layout: &Layout,
        place: &[u32],
        local: &mut [u32],
        own: Range<usize>,
        children: Vec<usize>,
        part: usize,
    ) {
        let graph = &layout.graph;
        let rows = self.add_rows(graph, place, &own, &children);
        for (index, &row) in self.rows[rows.clone()].iter().enumerate() {
            local[row as usize] = index as u32;
        }
        self.in_parent.resize(self.rows.len(), 0);
        for row in children.iter().flat_map(|&child| self.fronts[child].below()) {
            self.in_parent[row] = local[self.rows[row] as usize];
        }
        let first_entry = self.entries.len();
        for column in own.clone() {
            let node = self.order[column];
            for edge in graph.edges_of(node as usize) {
                let other = graph.targets()[edge] as usize;
                let row = place[other] as usize;
                if row >= column {
                    let (block, mirror) =
                        (layout.blocks[graph.edge(other, node)], layout.blocks[edge]);
                    self.entries.push(Entry {
                        block,
                        mirror,
                        row: local[row],
                        column: local[column],
                    });
                }
            }
        }
        let panels = self.add_panels(&rows, own.len(), part);
        let entries = first_entry..self.entries.len();
        self.fronts.push(Front { rows, width: own.len(), entries, panels, children, part });
    }

    /// A front's rows: its own columns, their later neighbours, and what its children pass on.
    fn add_rows(
        &mut self,
        graph: &Graph,
        place: &[u32],
        own: &Range<usize>,
        children: &[usize],
    ) -> Range<usize> {
        let neighbours = self.order[own.clone()]
            .iter()
            .flat_map(|&node| graph.neighbours(node as usize))
            .map(|&node| place[node as usize]);
        let inherited = children.iter().flat_map(|&c| &self.rows[self.fronts[c].below()]).copied();
        let mut rows: Vec<u32> =
            inherited.chain(neighbours).filter(|&row| row as usize >= own.end).collect();
        rows.sort_unstable();
        rows.dedup();
        let start = self.rows.len();
        self.rows.extend(own.clone().map(|column| column as u32).chain(rows));
        start..self.rows.len()
    }

    fn add_panels(&mut self, rows: &Range<usize>, width: usize, part: usize) -> Range<usize> {
        let (first, part) = (self.panels.len(), &mut self.parts[part]);
        part.height = part.height.max(rows.len());
        let count = width.div_ceil(PANEL);
        for index in 0..count {
            let (from, to) = (width * index / count, width * (index + 1) / count);
            let panel =
                Panel { rows: rows.start + from..rows.end, width: to - from, offset: part.len };
            part.len += 9 * panel.width * panel.rows.len();
            self.panels.push(panel);
        }
        first..self.panels.len()
    }
}
