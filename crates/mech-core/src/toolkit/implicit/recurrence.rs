//! The linear recurrence that the recent values of a long vector obey best.
//!
//! A polynomial predicts well only what changes little in a step. A few vibrations, however fast
//! and however damped, obey a recurrence exactly, and a vector of many slots shows which one.
//! This is linear prediction by least squares (Makhoul, "Linear prediction: a tutorial review",
//! Proceedings of the IEEE 63, 1975).

use crate::Vec3;
use crate::simd::{Lanes, Level, MAX_WIDTH, Task};

/// The most rows that are fitted. Each vibration takes two.
pub(super) const MOST_ROWS: usize = 12;
/// The number of slots sampled for the least-squares fit. A shorter vector gets a polynomial.
pub(super) const SAMPLES: usize = 64;
/// The ridge on the normal equations, a few digits above their rounding. It keeps rows that are
/// nearly dependent from getting huge weights.
const RIDGE: f64 = 1e-11;

type Square = [[f64; MOST_ROWS]; MOST_ROWS];

/// The weights `a` with a sum of 1 that make `sum(a[j] row[j])` least, over the first `rows` rows
/// of a table that has `depth` for each slot. `None` if a row is zero.
pub(super) fn fit(table: &[Vec3], depth: usize, rows: usize) -> Option<[f64; MOST_ROWS]> {
    let mut gram = gram(table, depth, rows);
    let mut weights = [0.0; MOST_ROWS];
    for j in 0..rows {
        gram[j][j] *= 1.0 + RIDGE;
        weights[j] = 1.0;
    }
    for j in 0..rows {
        for i in j + 1..rows {
            let factor = gram[j][i] / gram[j][j];
            (i..rows).for_each(|k| gram[i][k] -= factor * gram[j][k]);
            weights[i] -= factor * weights[j];
        }
    }
    for j in (0..rows).rev() {
        let known: f64 = (j + 1..rows).map(|k| gram[j][k] * weights[k]).sum();
        weights[j] = (weights[j] - known) / gram[j][j];
    }
    let sum: f64 = weights.iter().sum();
    (sum > 0.0 && sum.is_finite()).then(|| weights.map(|weight| weight / sum))
}

/// The upper triangle of the rows' inner products, over slots that the golden ratio scatters.
fn gram(table: &[Vec3], depth: usize, rows: usize) -> Square {
    let (slots, mut samples) = (table.len() / depth, [[[0.0; 3]; SAMPLES]; MOST_ROWS]);
    for sample in 0..SAMPLES {
        let slot = (u64::from((sample as u32).wrapping_mul(0x9E37_79B9)) * slots as u64) >> 32;
        let values = &table[slot as usize * depth..][..rows];
        samples.iter_mut().zip(values).for_each(|(row, value)| row[sample] = value.data.0[0]);
    }
    let mut gram = [[0.0; MOST_ROWS]; MOST_ROWS];
    Level::current().run(Products { samples: &samples[..rows], gram: &mut gram });
    gram
}

struct Products<'a> {
    samples: &'a [[[f64; 3]; SAMPLES]],
    gram: &'a mut Square,
}

impl Task for Products<'_> {
    type Output = ();

    #[inline(always)]
    fn run<R: Lanes>(self) {
        for (j, row) in self.samples.iter().enumerate() {
            for (i, other) in self.samples.iter().enumerate().skip(j) {
                let (mut sums, mut lanes) = ([R::splat(0.0); 3], [0.0; MAX_WIDTH]);
                let [row, other] =
                    [row, other].map(|it| it.as_flattened().chunks_exact(3 * R::WIDTH));
                for (a, b) in row.zip(other) {
                    for (part, sum) in sums.iter_mut().enumerate() {
                        *sum =
                            *sum + R::load(&a[part * R::WIDTH..]) * R::load(&b[part * R::WIDTH..]);
                    }
                }
                (sums[0] + sums[1] + sums[2]).store(&mut lanes);
                self.gram[j][i] = lanes.iter().sum();
            }
        }
    }
}
