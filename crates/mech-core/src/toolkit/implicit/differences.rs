//! The recent values of a vector, as the polynomial through them.
//!
//! The table holds modified divided differences (Hairer, Nørsett and Wanner, *Solving Ordinary
//! Differential Equations I*, Springer 1993, section III.5).

use super::recurrence::{self, MOST_ROWS, SAMPLES};
use crate::{Archive, Error, Persist, Result, Vec3, parallel};

/// The rows that a polynomial prediction may use. More would mostly amplify rounding.
const POLYNOMIAL_ROWS: usize = 7;
/// The slots of one thread's task, by convention: their rows fit a core's cache.
const CHUNK: usize = 1024;

/// The backward differences of a vector `y` on uneven steps: Newton's form of Lagrange's polynomial.
///
/// Row `j` is the divided difference of the last `j + 1` values times `age(1) ... age(j)`, so on
/// even steps it is the `j`-th backward difference. It is also the amount by which the polynomial
/// through the `j` values before the last one missed the last, which makes it an error estimate.
#[derive(Clone, Debug)]
pub struct Differences {
    depth: usize,
    /// The depths for a short vector and for a long one.
    short_depth: usize,
    long_depth: usize,
    /// `depth` rows for each slot.
    table: Vec<Vec3>,
    /// How long before the last value each one was taken.
    ages: Vec<f64>,
    stretches: Vec<f64>,
}

impl Differences {
    /// An empty table that keeps the last `depth` values, and at least one.
    #[doc(hidden)]
    pub fn new(depth: usize) -> Self {
        Self::with_depths(depth.max(1), depth.max(1))
    }

    /// An empty table that keeps at least `depth` values, and all that [`predict`](Self::predict) can use.
    pub fn for_prediction(depth: usize) -> Self {
        Self::with_depths(depth.max(POLYNOMIAL_ROWS), depth.max(MOST_ROWS))
    }

    fn with_depths(depth: usize, long_depth: usize) -> Self {
        let room = || Vec::with_capacity(long_depth);
        Self {
            depth,
            short_depth: depth,
            long_depth,
            table: Vec::new(),
            ages: room(),
            stretches: room(),
        }
    }

    /// How many values, and so rows, it holds.
    #[inline]
    pub fn len(&self) -> usize {
        self.ages.len()
    }

    /// Whether it holds no value.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.ages.is_empty()
    }

    /// Forgets every value.
    pub fn clear(&mut self) {
        self.ages.clear();
    }

    /// Becomes a copy of `other`, without allocating once the sizes agree.
    #[doc(hidden)]
    pub fn copy_from(&mut self, other: &Self) {
        self.depth = other.depth;
        self.table.clone_from(&other.table);
        self.ages.clone_from(&other.ages);
    }

    /// How long before the last value the `j`-th last was taken; 0 for `j = 0`.
    #[doc(hidden)]
    #[inline]
    pub fn age(&self, j: usize) -> f64 {
        self.ages[j]
    }

    /// Row `j`, slot by slot.
    #[doc(hidden)]
    #[inline]
    pub fn row(&self, j: usize) -> impl Iterator<Item = &Vec3> {
        self.table.iter().skip(j).step_by(self.depth)
    }

    /// Multiplies each of `weights` by that of its row in the polynomial's value `dt` after the last.
    #[doc(hidden)]
    #[inline]
    pub fn stretch(&self, dt: f64, weights: &mut [f64]) {
        if !self.is_even(dt) {
            stretch(&self.ages, dt, weights);
        }
    }

    /// Whether all steps so far were of `dt`.
    #[inline]
    fn is_even(&self, dt: f64) -> bool {
        self.ages.windows(2).all(|pair| pair[0] + dt == pair[1])
    }

    /// Sets `out` to the sum of the first rows, each times its weight.
    #[doc(hidden)]
    #[inline]
    pub fn combine(&self, weights: &[f64], out: &mut [Vec3]) {
        parallel::for_chunks(out, CHUNK, |start, out| {
            for (slot, out) in (start..).zip(out) {
                let rows = &self.table[slot * self.depth..][..weights.len()];
                *out = rows.iter().zip(weights).fold(Vec3::zeros(), |sum, (row, &w)| sum + row * w);
            }
        });
    }

    /// Sets `out` to the value to expect `dt` after the last, by the rule that did best on the last.
    #[inline]
    pub fn predict(&self, dt: f64, out: &mut [Vec3]) {
        let mut weights = [1.0; MOST_ROWS];
        let fitted = if out.len() >= SAMPLES { self.fit_recurrence(&mut weights) } else { None };
        let rows = fitted.unwrap_or_else(|| self.best_polynomial(out.len()));
        self.stretch(dt, &mut weights[..rows]);
        self.combine(&weights[..rows], out);
    }

    /// How many rows the polynomial should have.
    #[inline]
    fn best_polynomial(&self, slots: usize) -> usize {
        let (len, mut sizes) = (self.len().min(POLYNOMIAL_ROWS), [0.0; POLYNOMIAL_ROWS]);
        for slot in 0..slots {
            let rows = &self.table[slot * self.depth..][..len];
            sizes.iter_mut().zip(rows).for_each(|(size, row)| *size += row.norm_squared());
        }
        let smallest = (2..len).fold(1, |best, j| if sizes[j] < sizes[best] { j } else { best });
        // If the rows shrink to the end, the last one is still signal and not yet noise.
        if smallest + 1 >= len { len } else { smallest }
    }

    /// Sets the weights of the rows that make the next value obey the fitted recurrence, and
    /// returns how many there are.
    fn fit_recurrence(&self, weights: &mut [f64; MOST_ROWS]) -> Option<usize> {
        let rows = Some(self.len().min(MOST_ROWS)).filter(|&rows| rows > 3)?;
        let mut share = 1.0;
        for (weight, fitted) in
            weights.iter_mut().zip(recurrence::fit(&self.table, self.depth, rows)?)
        {
            share -= fitted;
            *weight = share;
        }
        Some(rows - 1)
    }

    /// Adds the value `dt` after the last one, and forgets the oldest if the table is full.
    #[inline]
    pub fn push(&mut self, dt: f64, values: &[Vec3]) {
        if self.len() < self.depth || !self.is_even(dt) {
            return self.push_uneven(dt, values);
        }
        let depth = self.depth;
        parallel::for_chunks(&mut self.table, CHUNK * depth, |start, mut table| {
            for value in &values[if start == 0 { 0 } else { start / depth }..] {
                let Some(rows) = table.split_off_mut(..depth) else { return };
                rows.iter_mut().fold(*value, |missed, row| missed - std::mem::replace(row, missed));
            }
        });
    }

    fn push_uneven(&mut self, dt: f64, values: &[Vec3]) {
        if self.is_empty() && values.len() >= SAMPLES {
            self.depth = self.long_depth;
        }
        let len = (self.len() + 1).min(self.depth);
        self.table.resize(values.len() * self.depth, Vec3::zeros());
        self.stretches.clear();
        self.stretches.resize(len, 1.0);
        stretch(&self.ages, dt, &mut self.stretches);
        for (value, rows) in values.iter().zip(self.table.chunks_exact_mut(self.depth)) {
            let rows = rows.iter_mut().zip(&self.stretches);
            rows.fold(*value, |missed, (row, &by)| missed - std::mem::replace(row, missed) * by);
        }
        self.ages.resize(len, 0.0);
        for j in (1..len).rev() {
            self.ages[j] = self.ages[j - 1] + dt;
        }
    }

    /// Replaces the values of one slot with `values`, which start with the last.
    #[doc(hidden)]
    pub fn rewrite(&mut self, slot: usize, values: impl Iterator<Item = Vec3>) {
        let rows = &mut self.table[slot * self.depth..][..self.ages.len()];
        rows.iter_mut().zip(values).for_each(|(row, value)| *row = value);
        for j in 1..rows.len() {
            for i in (j..rows.len()).rev() {
                rows[i] =
                    (rows[i - 1] - rows[i]) * (self.ages[j] / (self.ages[i] - self.ages[i - j]));
            }
        }
    }
}

fn stretch(ages: &[f64], dt: f64, weights: &mut [f64]) {
    let mut by = 1.0;
    for (weight, pair) in weights.iter_mut().skip(1).zip(ages.windows(2)) {
        by *= (pair[0] + dt) / pair[1];
        *weight *= by;
    }
}

/// Saved row by row, so that a table of another depth can take it.
impl Persist for Differences {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let mut rows: Vec<(f64, Vec<Vec3>)> = Vec::new();
        if !archive.is_restoring() {
            rows.extend((0..self.len()).map(|j| (self.age(j), self.row(j).copied().collect())));
        }
        archive.item(&mut rows)?;
        if archive.is_restoring() { self.set_rows(&rows) } else { Ok(()) }
    }
}

impl Differences {
    /// Takes the age and the entries of each row.
    fn set_rows(&mut self, rows: &[(f64, Vec<Vec3>)]) -> Result<()> {
        let slots = rows.first().map_or(0, |(_, row)| row.len());
        if rows.iter().any(|(_, row)| row.len() != slots) {
            return Err(Error::input("the rows of a saved history differ in length"));
        }
        self.depth = if slots >= SAMPLES { self.long_depth } else { self.short_depth };
        self.table.resize(slots * self.depth, Vec3::zeros());
        self.ages.clear();
        for (j, (age, row)) in rows.iter().take(self.depth).enumerate() {
            self.ages.push(*age);
            let entries = self.table.iter_mut().skip(j).step_by(self.depth);
            entries.zip(row).for_each(|(entry, saved)| *entry = *saved);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The error of the prediction after 20 steps of three damped vibrations, of up to `turn` a step.
    fn miss(slots: usize, turn: f64) -> f64 {
        let value = |step: i32, slot: usize| {
            let modes =
                [1.0, 0.6, 0.2].map(|k: f64| (k * (turn * f64::from(step) + slot as f64)).sin());
            Vec3::from(modes) * (1.0 - 0.05 * turn).powi(step)
        };
        let values = |step| (0..slots).map(|slot| value(step, slot)).collect::<Vec<_>>();
        let (mut table, mut predicted) = (Differences::for_prediction(0), values(0));
        (0..20).for_each(|step| table.push(0.1, &values(step)));
        table.predict(0.1, &mut predicted);
        predicted.iter().zip(values(20)).map(|(a, b)| (a - b).amax()).fold(0.0, f64::max)
    }

    #[test]
    fn a_polynomial_predicts_slow_vibrations_and_a_recurrence_fast_ones_too() {
        assert!(miss(2, 0.05) < 1e-8 && miss(2, 1.0) > 1e-2);
        assert!(miss(3000, 1.0) < 1e-6);
    }
}
