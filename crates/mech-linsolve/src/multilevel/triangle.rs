//! The blocks on one side of the diagonal, in 16 bits an entry.
//!
//! A product is limited by the bytes that it reads. Entries keep 15 bits of their block's largest,
//! whatever its units.

use std::ops::Range;

use mech_core::Mat3;
use mech_core::simd::native::prelude::*;
use mech_core::simd::native::{f32x4, f32x16, i16x16, i32x16};
use mech_core::simd::read_ahead;

use super::packed::{self, Shared};

/// The entry that stands for a block's largest.
const FULL: f32 = 32767.0;

pub(super) struct Triangle {
    /// The first block of each row, and last the number of blocks.
    starts: Vec<u32>,
    /// The column of each block, and the scale of its entries.
    heads: Vec<(u32, f32)>,
    /// One block more than the rows have, because entries are read sixteen at a time.
    entries: Vec<[i16; 9]>,
    /// What each block is filled from.
    sources: Vec<u32>,
}

impl Triangle {
    /// A triangle of zeros. Each row lists the column and the source of its blocks.
    pub(super) fn new(
        rows: impl ExactSizeIterator<Item = impl Iterator<Item = (u32, u32)>>,
        capacity: usize,
    ) -> Self {
        let mut starts = Vec::with_capacity(rows.len() + 1);
        let (mut heads, mut sources) = (Vec::with_capacity(capacity), Vec::with_capacity(capacity));
        starts.push(0);
        for row in rows {
            for (column, source) in row {
                heads.push((column, 0.0));
                sources.push(source);
            }
            starts.push(heads.len() as u32);
        }
        Self { starts, entries: vec![[0; 9]; heads.len() + 1], heads, sources }
    }

    /// Sets a row to `scale` times its sources, and returns the sum of what rounding has lost.
    #[inline(always)]
    pub(super) fn fill<S: Simd>(
        &mut self,
        simd: S,
        row: usize,
        sources: &[Mat3],
        scale: f64,
    ) -> f32x16<S> {
        let row = self.starts[row] as usize..self.starts[row + 1] as usize;
        let mut lost = f32x16::splat(simd, 0.0);
        let (heads, own) = (&mut self.heads[row.clone()], &self.sources[row.clone()]);
        for ((_, unit), &source) in heads.iter_mut().zip(own) {
            read_ahead(&sources[source as usize]);
            let exact = packed::narrow(simd, &sources[source as usize], scale);
            *unit = exact.abs().reduce_max() * FULL.recip() + 1e-35;
        }
        for ((entries, &(_, unit)), &source) in self.entries[row].iter_mut().zip(&*heads).zip(own) {
            let exact = packed::narrow(simd, &sources[source as usize], scale);
            let whole = (exact * unit.recip()).round_ties_even();
            let (low, high) = whole.to_int::<i32x16<S>>().split();
            entries.copy_from_slice(&low.narrow(high).to_array()[..9]);
            lost += whole.mul_add(-unit, exact);
        }
        lost
    }

    #[inline(always)]
    pub(super) fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let (heads, entries) = (&self.heads[..], &self.entries[..]);
        let ranges = self.starts.windows(2).map(|ends| ends[0] as usize..ends[1] as usize);
        ranges.map(move |blocks| Row { heads, entries, blocks })
    }
}

pub(super) struct Row<'a> {
    heads: &'a [(u32, f32)],
    entries: &'a [[i16; 9]],
    blocks: Range<usize>,
}

impl Row<'_> {
    /// # Safety
    /// `x` has a slot for each of the row's columns, which no other thread writes meanwhile.
    #[inline(always)]
    pub(super) unsafe fn multiply<S: Simd>(self, simd: S, x: Shared) -> f32x4<S> {
        let mut sum = f32x16::splat(simd, 0.0);
        for block in self.blocks {
            // SAFETY: each block of a row has a head. It comes before the spare one, so sixteen
            // entries lie inside `entries`. The caller answers for the column.
            let (head, entries, x) = unsafe {
                let head = self.heads.get_unchecked(block);
                let entries = &*self.entries.as_ptr().add(block).cast::<[i16; 16]>();
                (head, entries, x.get(head.0 as usize))
            };
            read_ahead(entries);
            read_ahead(head);
            let (low, high) = i16x16::load_array_ref(simd, entries).widen();
            let entries = low.combine(high).to_float::<f32x16<S>>() * head.1;
            sum = entries.mul_add(packed::by_column(simd, x), sum);
        }
        packed::sum_columns(simd, sum)
    }
}
