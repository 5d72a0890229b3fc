//! Tangents that one block for each pair of corners defines, added to a matrix edge by edge.

use super::rows::Rows;
use super::spread::Spread;
use super::{Elements, Kernel, Schedule, Shared};
use crate::matrix::{BlockMatrix, Pattern};
use crate::simd::{Lanes, Level, MAX_WIDTH, Matrix, Pack, read_ahead};
use crate::{Fault, parallel};

/// How the block `(b, a)` of an element follows from its block `(a, b)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mirror {
    /// It is the transpose, as in any symmetric tangent.
    #[default]
    Transposed,
    /// It is the same, as for equal and opposite forces on two points.
    Equal,
}

/// Where the blocks of one [`Schedule`] go in the matrices of one [`Pattern`].
///
/// Blocks are first summed for each edge of the mesh. One pass over the rows then does the rest.
#[derive(Debug, Default)]
pub(super) struct Assembly {
    /// For each group and each pair of its corners.
    pairs: Vec<Pair>,
    /// The sum for each edge: eight entries that fill a cache line, and the ninth.
    pub(super) sums: (Vec<Pack>, Vec<f64>),
    /// The edge behind each block of the schedule's rows.
    edges: Vec<u32>,
    pub(super) mirror: Mirror,
}

const NO_EDGE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default)]
struct Pair {
    edges: [u32; MAX_WIDTH],
    /// The lanes in which the first corner has the higher slot.
    reversed: u32,
}

/// The output of a kernel that adds a block for each pair of corners.
pub struct Blocks {
    pairs: *const [Pair],
    sums: (Shared<Pack>, Shared<f64>),
}

// SAFETY: `pairs` is only read, and outlives `self`.
unsafe impl Sync for Blocks {}

impl<const N: usize> Schedule<N> {
    /// Finds the blocks of the elements in a pattern, for [`add_blocks`](Self::add_blocks).
    ///
    /// # Panics
    /// If the pattern lacks what [`couple`](Self::couple) declares.
    pub fn prepare_blocks(&mut self, pattern: &Pattern, mirror: Mirror) {
        let starts = pattern.row_starts();
        let offset = starts[self.slots.start] as usize;
        let find = |row, column| pattern.find(row, column).expect("elements are coupled") - offset;
        let mut edges = vec![NO_EDGE; starts[self.slots.end] as usize - offset];
        let mut pairs = Vec::with_capacity(self.groups.len() * N * (N - 1) / 2);
        let mut count = 0;
        for group in &self.groups {
            let corners: [_; MAX_WIDTH] = std::array::from_fn(|lane| group.corners(lane));
            for (a, b) in (0..N).flat_map(|b| (0..b).map(move |a| (a, b))) {
                let mut pair = Pair::default();
                for lane in 0..MAX_WIDTH {
                    let (i, j) = (corners[lane][a] as usize, corners[lane][b] as usize);
                    // A spare lane adds to the diagonal's sum, which nothing reads.
                    let j = if lane < group.live { j } else { i };
                    let block = find(i, j);
                    if edges[block] == NO_EDGE {
                        (edges[block], edges[find(j, i)]) = (count, count);
                        count += 1;
                    }
                    pair.edges[lane] = edges[block];
                    pair.reversed |= u32::from(i > j && mirror == Mirror::Transposed) << lane;
                }
                pairs.push(pair);
            }
        }
        let sums = (vec![Pack::default(); count as usize], vec![0.0; count as usize]);
        self.assembly = Assembly { pairs, sums, edges, mirror };
    }

    /// Adds the tangent of all elements to a matrix of the pattern that was last prepared.
    ///
    /// It serves forces that a translation of the whole element leaves unchanged. Their diagonal
    /// blocks follow from the rest of the row, so a kernel gives one block for each pair of corners.
    /// That is faster than [`add_tangent`](Self::add_tangent) where many elements share an edge.
    ///
    /// # Panics
    /// If no pattern has been prepared.
    pub fn add_blocks(
        &mut self,
        kernel: &impl Kernel<N, Blocks>,
        matrix: &mut BlockMatrix,
    ) -> Result<(), Fault> {
        let Assembly { pairs, sums: (heads, tails), .. } = &mut self.assembly;
        parallel::for_chunks(heads, 8192, |_, heads| heads.fill(Pack::default()));
        tails.fill(0.0);
        let output =
            Blocks { pairs: &raw const pairs[..], sums: (Shared::new(heads), Shared::new(tails)) };
        self.run(kernel, &output)?;
        let (pattern, blocks) = matrix.parts_mut();
        let starts = pattern.row_starts();
        let blocks =
            &mut blocks[starts[self.slots.start] as usize..starts[self.slots.end] as usize];
        let (rows, edges) = (self.slots.clone(), &self.assembly.edges[..]);
        Rows { assembly: &self.assembly, pattern, rows, blocks, edges }.add(Level::current());
        Ok(())
    }
}

impl<R: Lanes, const N: usize> Elements<'_, R, N, Blocks> {
    /// Adds how the force on corner `a` follows corner `b`, where `a < b`.
    #[inline(always)]
    pub fn add_block(&mut self, a: usize, b: usize, block: Matrix<R>) {
        assert!(a < b && b < N);
        // SAFETY: `add_blocks` holds the pairs while the kernel runs.
        let pair =
            &unsafe { &*self.output.pairs }[self.index * (N * (N - 1) / 2) + b * (b - 1) / 2 + a];
        read_ahead(pair);
        let block = Matrix::select(R::mask(pair.reversed >> self.first), block.transpose(), block);
        let (mut scratch, (heads, ninths)) = ([0.0; MAX_WIDTH], self.output.sums);
        let spread = Spread::new(block, &mut scratch);
        for lane in 0..R::WIDTH {
            let edge = pair.edges[self.first + lane] as usize;
            // SAFETY: the edge joins two slots of this element, and `prepare_blocks` gave it a sum.
            let (Pack(head), ninth) = unsafe { (heads.get(edge), ninths.get(edge)) };
            spread.add_lane(lane, head, ninth);
        }
    }
}
