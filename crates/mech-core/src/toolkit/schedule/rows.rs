//! The pass that turns sums over edges into the rows of a matrix.

use std::ops::Range;

use super::{Assembly, Mirror};
use crate::matrix::Pattern;
use crate::simd::{Lanes, Level, MAX_WIDTH, Pack, Task, prefetch, read_ahead};
use crate::{Mat3, parallel};

/// The sums and blocks of so many edges, about 4 MB, stay in the cache.
const CACHED_EDGES: usize = 30_000;
/// Beyond that, a sum is asked for this many blocks early, which saved a quarter of the time of a
/// large assembly.
const AHEAD: usize = 48;

/// Rows of a matrix, with the edge behind each of their blocks.
pub(super) struct Rows<'a> {
    pub(super) assembly: &'a Assembly,
    pub(super) pattern: &'a Pattern,
    pub(super) rows: Range<usize>,
    pub(super) blocks: &'a mut [Mat3],
    pub(super) edges: &'a [u32],
}

impl Rows<'_> {
    pub(super) fn add(self, level: Level) {
        if self.rows.len() <= 512 {
            return level.run(self);
        }
        let Self { assembly, pattern, rows: Range { start, end }, blocks, edges } = self;
        let middle = start.midpoint(end);
        let half = pattern.row(middle).start - pattern.row(start).start;
        let (blocks, edges) = (blocks.split_at_mut(half), edges.split_at(half));
        let first =
            Rows { assembly, pattern, rows: start..middle, blocks: blocks.0, edges: edges.0 };
        let second =
            Rows { assembly, pattern, rows: middle..end, blocks: blocks.1, edges: edges.1 };
        parallel::join(|| first.add(level), || second.add(level));
    }
}

impl Task for Rows<'_> {
    type Output = ();

    #[inline(always)]
    fn run<R: Lanes>(self) {
        let Self { assembly, pattern, rows, blocks, edges } = self;
        let offset = pattern.row_starts()[rows.start] as usize;
        for row in rows {
            let (start, end) = (pattern.row(row).start - offset, pattern.row(row).end - offset);
            if assembly.sums.0.len() > CACHED_EDGES {
                assembly.ask_early(&blocks[start..end], &edges[start..]);
            }
            let (diagonal, mut total) = (pattern.diagonal(row) - offset, Block::<R>::new([0.0; 9]));
            let (lower, upper) = (start..diagonal, diagonal + 1..end);
            let transpose = assembly.mirror == Mirror::Transposed;
            assembly.add(&mut blocks[lower.clone()], &edges[lower], transpose, &mut total);
            assembly.add(&mut blocks[upper.clone()], &edges[upper], false, &mut total);
            total.add_to(&mut blocks[diagonal]);
        }
    }
}

impl Assembly {
    /// Asks for what later rows will read. The sums lie in the order of the elements, not the rows.
    #[inline(always)]
    fn ask_early(&self, blocks: &[Mat3], edges: &[u32]) {
        for (block, &edge) in blocks.iter().zip(edges.iter().skip(AHEAD)) {
            read_ahead(block);
            prefetch(self.sums.0.as_ptr().wrapping_add(edge as usize));
            prefetch(self.sums.1.as_ptr().wrapping_add(edge as usize));
        }
    }

    /// Adds the sums of `edges` to `blocks`, and takes them from `total`.
    #[inline(always)]
    fn add<R: Lanes>(
        &self,
        blocks: &mut [Mat3],
        edges: &[u32],
        transpose: bool,
        total: &mut Block<R>,
    ) {
        for (block, &edge) in blocks.iter_mut().zip(edges) {
            if let Some(&Pack([a, b, c, d, e, f, g, h])) = self.sums.0.get(edge as usize) {
                let i = self.sums.1[edge as usize];
                let sum = if transpose {
                    Block::new([a, d, g, b, e, h, c, f, i])
                } else {
                    Block::new([a, b, c, d, e, f, g, h, i])
                };
                sum.add_to(block);
                total.subtract(&sum);
            }
        }
    }
}

/// One block in registers: its first eight entries in as many as they fill, and the ninth.
struct Block<R>([R; MAX_WIDTH], f64);

impl<R: Lanes> Block<R> {
    #[inline(always)]
    fn new(entries: [f64; 9]) -> Self {
        let mut head = [R::splat(0.0); MAX_WIDTH];
        for part in 0..MAX_WIDTH / R::WIDTH {
            head[part] = R::load(&entries[part * R::WIDTH..]);
        }
        Self(head, entries[8])
    }

    #[inline(always)]
    fn subtract(&mut self, other: &Self) {
        for part in 0..MAX_WIDTH / R::WIDTH {
            self.0[part] = self.0[part] - other.0[part];
        }
        self.1 -= other.1;
    }

    #[inline(always)]
    fn add_to(&self, block: &mut Mat3) {
        let entries = block.data.0.as_flattened_mut();
        for part in 0..MAX_WIDTH / R::WIDTH {
            let entries = &mut entries[part * R::WIDTH..];
            (R::load(entries) + self.0[part]).store(entries);
        }
        entries[8] += self.1;
    }
}
