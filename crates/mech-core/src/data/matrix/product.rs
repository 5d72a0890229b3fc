//! The product of a block matrix and a vector.

use mech_simd::native::prelude::*;
use mech_simd::native::{Level, dispatch, f64x4};

use super::BlockMatrix;
use crate::{Vec3, parallel};

/// The blocks that one task should have, to repay handing it to another thread. It is a convention.
const TASK: usize = 6000;

impl BlockMatrix {
    /// `out = self * x`.
    pub fn multiply(&self, x: &[Vec3], out: &mut [Vec3]) {
        // Rows are independent, so how they are shared out does not change the bits.
        let tasks = (self.blocks.len() / TASK).clamp(1, 32).next_power_of_two();
        parallel::for_chunks(out, out.len().div_ceil(tasks), |start, out| {
            dispatch!(Level::new(), simd => self.multiply_rows(simd, start, x, out));
        });
        for ([row, column], block) in &self.transient {
            out[*row as usize] += block * x[*column as usize];
        }
    }

    #[inline(always)]
    fn multiply_rows<S: Simd>(&self, simd: S, start: usize, x: &[Vec3], out: &mut [Vec3]) {
        let columns = self.pattern.columns();
        for (out, ends) in out.iter_mut().zip(self.pattern.row_starts()[start..].windows(2)) {
            let row = ends[0] as usize..ends[1] as usize;
            // Four lanes hold a column of three. The last column sits in the upper lanes, so that
            // no load leaves its block.
            let [mut a, mut b, mut c] = [f64x4::splat(simd, 0.0); 3];
            for (block, &column) in self.blocks[row.clone()].iter().zip(&columns[row]) {
                crate::simd::read_ahead(block);
                let (entries, [x]) = (block.data.0.as_flattened(), &x[column as usize].data.0);
                a = f64x4::from_slice(simd, &entries[0..4]).mul_add(x[0], a);
                b = f64x4::from_slice(simd, &entries[3..7]).mul_add(x[1], b);
                c = f64x4::from_slice(simd, &entries[5..9]).mul_add(x[2], c);
            }
            let sum = a + b + c.slide::<1>(c);
            out.data.0 = [[sum[0], sum[1], sum[2]]];
        }
    }
}
