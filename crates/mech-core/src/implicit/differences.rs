//! The recent values of a vector, as the polynomial through them.

use crate::{Archive, Error, Persist, Result, Vec3};

/// The backward differences of a vector `y` on uneven steps: Newton's form of Lagrange's polynomial.
///
/// Row `j` is the divided difference of the last `j + 1` values times `age(1) ... age(j)`, so on
/// even steps it is the `j`-th backward difference. It is also the amount by which the polynomial
/// through the `j` values before the last one missed the last, which makes it an error estimate.
#[derive(Clone, Debug, Default)]
pub struct Differences {
    depth: usize,
    /// `depth` rows for each slot.
    table: Vec<Vec3>,
    /// How long before the last value each one was taken.
    ages: Vec<f64>,
    /// The squared norm of each row.
    sizes: Vec<f64>,
    stretches: Vec<f64>,
}

impl Differences {
    /// A depth that serves [`predict`](Self::predict). More rows mostly amplify rounding.
    pub const PREDICTOR_DEPTH: usize = 7;

    /// An empty table that keeps the last `depth` values.
    pub fn new(depth: usize) -> Self {
        let room = || Vec::with_capacity(depth + 1);
        Self { depth, table: Vec::new(), ages: room(), sizes: room(), stretches: room() }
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
    pub fn copy_from(&mut self, other: &Self) {
        self.depth = other.depth;
        self.table.clone_from(&other.table);
        self.ages.clone_from(&other.ages);
        self.sizes.clone_from(&other.sizes);
    }

    /// How long before the last value the `j`-th last was taken; 0 for `j = 0`.
    #[inline]
    pub fn age(&self, j: usize) -> f64 {
        self.ages[j]
    }

    /// Row `j`, slot by slot.
    #[inline]
    pub fn row(&self, j: usize) -> impl Iterator<Item = &Vec3> {
        self.table.chunks_exact(self.depth).map(move |rows| &rows[j])
    }

    /// The weight of each row in the polynomial's value at `dt` after the last value.
    #[inline]
    pub fn weights(&self, dt: f64) -> impl Iterator<Item = f64> {
        weights(&self.ages, dt)
    }

    /// Sets `out` to the sum of the first rows, each times its weight.
    #[inline]
    pub fn combine(&self, weights: &[f64], out: &mut [Vec3]) {
        for (out, rows) in out.iter_mut().zip(self.table.chunks_exact(self.depth)) {
            *out = rows.iter().zip(weights).fold(Vec3::zeros(), |sum, (row, &w)| sum + row * w);
        }
    }

    /// Sets `out` to the value to expect `dt` after the last, with the degree that did best then.
    #[inline]
    pub fn predict(&self, dt: f64, out: &mut [Vec3]) {
        let len = self.len().min(Self::PREDICTOR_DEPTH);
        let sizes = &self.sizes[..len];
        let smallest = (2..len).fold(1, |best, j| if sizes[j] < sizes[best] { j } else { best });
        // If the rows shrink to the end, the last one is still signal and not yet noise.
        let rows = if smallest + 1 >= len { len } else { smallest };
        let mut weights = [0.0; Self::PREDICTOR_DEPTH];
        weights[..rows].iter_mut().zip(self.weights(dt)).for_each(|(to, weight)| *to = weight);
        self.combine(&weights[..rows], out);
    }

    /// Adds the value `dt` after the last one, and forgets the oldest if the table is full.
    #[inline]
    pub fn push(&mut self, dt: f64, values: &[Vec3]) {
        let len = (self.len() + 1).min(self.depth);
        self.table.resize(values.len() * self.depth, Vec3::zeros());
        self.stretches.clear();
        self.stretches.extend(weights(&self.ages, dt));
        self.stretches.resize(len, 0.0);
        self.sizes.clear();
        self.sizes.resize(len, 0.0);
        for (value, rows) in values.iter().zip(self.table.chunks_exact_mut(self.depth)) {
            let mut missed = *value;
            for ((row, &stretch), size) in rows.iter_mut().zip(&self.stretches).zip(&mut self.sizes)
            {
                *size += missed.norm_squared();
                missed -= std::mem::replace(row, missed) * stretch;
            }
        }
        self.ages.resize(len, 0.0);
        for j in (1..len).rev() {
            self.ages[j] = self.ages[j - 1] + dt;
        }
    }

    /// Replaces the values of one slot with `values`, which start with the last.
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

#[inline]
fn weights(ages: &[f64], dt: f64) -> impl Iterator<Item = f64> {
    let mut weight = 1.0;
    (0..ages.len()).map(move |j| {
        if j > 0 {
            weight *= (ages[j - 1] + dt) / ages[j];
        }
        weight
    })
}

impl Persist for Differences {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.table)?;
        archive.item(&mut self.ages)?;
        archive.item(&mut self.sizes)?;
        let fits = self.len() <= self.depth.min(self.sizes.len());
        if fits { Ok(()) } else { Err(Error::input("the saved history is of another integrator")) }
    }
}
