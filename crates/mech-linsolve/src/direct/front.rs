//! Dense elimination inside one front.
//!
//! A panel of pivots `A11` splits the front into `[A11 A12; A21 A22]`. What is kept is
//! `[A11^-1; -A21 A11^-1]`, so both triangular solves are plain matrix-vector products, and
//! `A22 - A21 A11^-1 A12` stays behind for the next panel.

use mech_core::parallel;

use super::kernel::subtract_product;
use super::pivots::{self, Pivot};
use super::symbolic::PANEL;
use crate::real::{Aligned, LANES, Real};
use crate::tuning;

/// A square column-major matrix whose columns are padded to whole vectors, and room for a panel.
#[derive(Default)]
pub(super) struct Workspace<T> {
    front: Aligned<T>,
    panel: Aligned<T>,
    pivot_columns: Aligned<T>,
    size: usize,
    stride: usize,
    is_symmetric: bool,
    pub(super) must_be_definite: bool,
}

impl<T: Real> Workspace<T> {
    pub(super) fn new(height: usize, is_symmetric: bool) -> Self {
        let stride = (3 * height).next_multiple_of(LANES);
        Self {
            front: Aligned::zeros(stride * 3 * height),
            panel: Aligned::zeros(stride * 3 * PANEL),
            pivot_columns: Aligned::zeros(stride * 3),
            is_symmetric,
            ..Self::default()
        }
    }

    /// Starts a front of zeros with `height` block rows.
    pub(super) fn clear(&mut self, height: usize) {
        (self.size, self.stride) = (3 * height, (3 * height).next_multiple_of(LANES));
        for (column, entries) in
            self.front.chunks_exact_mut(self.stride).take(self.size).enumerate()
        {
            // Of a symmetric front only the lower triangle is used, with the vectors that reach into it.
            let first = if self.is_symmetric {
                column.saturating_sub(3 * PANEL) / LANES * LANES
            } else {
                0
            };
            entries[first..].fill(T::default());
        }
    }

    /// The three columns of a block column.
    #[inline]
    pub(super) fn columns(&mut self, column: usize) -> [&mut [[T; 3]]; 3] {
        three(&mut self.front[3 * column * self.stride..], self.stride).map(|c| c.as_chunks_mut().0)
    }

    /// Eliminates a block column from `first` on for each of `pivots`.
    ///
    /// `lower` receives `[A11^-1; -A21 A11^-1]`, and `upper` the same of the transposed front.
    pub(super) fn eliminate(
        &mut self,
        first: usize,
        pivots: &mut [[Pivot; 3]],
        lower: &mut [T],
        upper: Option<&mut [T]>,
    ) {
        let (start, end) = (3 * first, 3 * (first + pivots.len()));
        if let Some(upper) = upper {
            self.load_panel(start, end, true);
            self.sweep(start, pivots);
            self.store_panel(start, end, upper);
        }
        self.load_panel(start, end, false);
        self.sweep(start, pivots);
        self.store_panel(start, end, lower);
        self.update_rest(start, end);
    }

    /// Copies columns, or rows, of the front into the panel, at the same row numbers.
    fn load_panel(&mut self, start: usize, end: usize, transposed: bool) {
        let (front, stride) = (&*self.front, self.stride);
        for (k, column) in (start..end).zip(self.panel.chunks_exact_mut(stride)) {
            column[start / LANES * LANES..start].fill(T::default());
            column[start..].copy_from_slice(&front[k * stride + start..(k + 1) * stride]);
            // A symmetric front holds only its lower triangle.
            let mirrored = if transposed {
                self.size
            } else if self.is_symmetric {
                k
            } else {
                start
            };
            (start..mirrored).for_each(|row| column[row] = front[row * stride + k]);
        }
    }

    fn store_panel(&self, start: usize, end: usize, out: &mut [T]) {
        let kept = |v: T| if v > T::NEGLIGIBLE || v < -T::NEGLIGIBLE { v } else { T::default() };
        let columns = self.panel.chunks_exact(self.stride).take(end - start);
        for (column, out) in columns.zip(out.chunks_exact_mut(self.size - start)) {
            let (inverse, below) = out.split_at_mut(end - start);
            inverse.copy_from_slice(&column[start..end]);
            below.iter_mut().zip(&column[end..]).for_each(|(out, &v)| *out = kept(-v));
        }
    }

    /// Gauss-Jordan elimination by columns, which turns `[A11; A21]` into `[A11^-1; A21 A11^-1]`.
    fn sweep(&mut self, start: usize, pivots: &mut [[Pivot; 3]]) {
        let (stride, width) = (self.stride, pivots.len());
        let (panel, copy) = (&mut *self.panel, &mut self.pivot_columns[..3 * stride]);
        for k in 0..width {
            let (row, own) = (start + 3 * k, 3 * k * stride..3 * (k + 1) * stride);
            let pivot = take_block(&mut panel[own.clone()], stride, row);
            let inverse = pivots::invert(
                pivot.map(|r| r.map(Into::into)),
                &mut pivots[k],
                self.must_be_definite,
            );
            copy.copy_from_slice(&panel[own.clone()]);
            (0..3).for_each(|axis| copy[axis * stride + row + axis] = T::narrow(1.0));
            panel[own.clone()].fill(T::default());
            let negated = inverse.map(|r| r.map(|v| T::narrow(-v)));
            subtract_product(&mut panel[own.clone()], copy, &negated, stride, start);
            copy.copy_from_slice(&panel[own]);
            for other in (0..width).filter(|&other| other != k) {
                let columns = &mut panel[3 * other * stride..];
                let coupling = take_block(columns, stride, row);
                subtract_product(columns, copy, &coupling, stride, start);
            }
        }
    }

    /// `A22 -= (A21 A11^-1) A12`, on the lower triangle alone if the front is symmetric.
    fn update_rest(&mut self, start: usize, end: usize) {
        let Self { stride, size, is_symmetric, .. } = *self;
        let (done, rest) = self.front[..size * stride].split_at_mut(end * stride);
        // Columns are independent, so how they are shared out does not change the bits.
        let task = tuning::FRONT_TASK.div_ceil(6 * stride * (end - start)) * 6 * stride;
        let update = Update {
            pivots: &done[start * stride..],
            panel: &self.panel,
            start,
            end,
            stride,
            is_symmetric,
        };
        parallel::for_chunks(rest, task, |offset, rest| {
            for (column, out) in
                (end + offset / stride..).step_by(6).zip(rest.chunks_mut(6 * stride))
            {
                match out.len() / stride {
                    6 => update.apply::<6>(column, out),
                    _ => update.apply::<3>(column, out),
                }
            }
        });
    }
}

/// What eliminating the columns from `start` to `end` does to later ones.
struct Update<'a, T> {
    /// Those columns of the front, and the panel that they have become.
    pivots: &'a [T],
    panel: &'a [T],
    start: usize,
    end: usize,
    stride: usize,
    is_symmetric: bool,
}

impl<T: Real> Update<'_, T> {
    /// Updates `out`, which is `C` columns of the front from `column` on.
    #[inline]
    fn apply<const C: usize>(&self, column: usize, out: &mut [T]) {
        let Self { start, end, stride, is_symmetric, .. } = *self;
        let coefficients = &mut [[T::default(); C]; 3 * PANEL][..end - start];
        for (k, row) in coefficients.iter_mut().enumerate() {
            if is_symmetric {
                row.copy_from_slice(&self.pivots[k * stride + column..][..C]);
            } else {
                *row = std::array::from_fn(|j| out[j * stride + start + k]);
            }
        }
        subtract_product(
            out,
            self.panel,
            coefficients,
            stride,
            if is_symmetric { column } else { end },
        );
    }
}

#[inline(always)]
fn three<T>(columns: &mut [T], stride: usize) -> [&mut [T]; 3] {
    let (first, rest) = columns.split_at_mut(stride);
    let (second, rest) = rest.split_at_mut(stride);
    [first, second, &mut rest[..stride]]
}

/// The block at `row` of three columns, by rows. Zeros are left in its place.
#[inline(always)]
fn take_block<T: Real>(columns: &mut [T], stride: usize, row: usize) -> [[T; 3]; 3] {
    let mut block = [[T::default(); 3]; 3];
    for (axis, column) in three(columns, stride).into_iter().enumerate() {
        for (i, entry) in column[row..row + 3].iter_mut().enumerate() {
            block[i][axis] = std::mem::take(entry);
        }
    }
    block
}
