//! Systems so small that a dense factorisation costs less than any bookkeeping.

use mech_core::matrix::BlockMatrix;
use mech_core::{Fault, Mat3, Stats, Vec3};

use crate::real::Real;
use crate::tuning;
use crate::{faults, layout};

/// An entry of the dense matrix, and where it is among the blocks.
struct Entry {
    at: usize,
    block: usize,
    within: usize,
}

/// LU with partial pivoting of the free unknowns, scaled to a unit diagonal.
pub(crate) struct Dense {
    /// The slot and axis of each unknown.
    unknowns: Vec<(usize, usize)>,
    /// The only free slot, if there is just one.
    single: Option<usize>,
    entries: Vec<Entry>,
    /// The factors, row by row, with the pivots inverted.
    lu: Vec<f64>,
    scale: [f64; tuning::MAX_DENSE],
    swaps: [usize; tuning::MAX_DENSE],
    /// The unknowns whose pivots were null, as bits.
    null: u32,
    /// The revision in `lu`.
    factorized: Option<u64>,
    /// The revision that was last counted as a factorisation.
    pub(crate) counted: Option<u64>,
}

impl Dense {
    /// `None` if the matrix is too large.
    pub(crate) fn new(matrix: &BlockMatrix) -> Option<Self> {
        let axes = layout::free_slots(matrix).flat_map(|slot| (0..3).map(move |axis| (slot, axis)));
        let free = axes.filter(|&(slot, axis)| matrix.hints.free_axes[slot][axis]);
        let unknowns: Vec<_> = free.take(tuning::MAX_DENSE + 1).collect();
        let n = unknowns.len();
        let entry = |at: usize| {
            let ((row, i), (column, j)) = (unknowns[at / n], unknowns[at % n]);
            matrix.pattern().find(row, column).map(|block| Entry { at, block, within: 3 * j + i })
        };
        let first = unknowns.first().map(|&(slot, _)| slot);
        (n <= tuning::MAX_DENSE).then(|| Self {
            entries: (0..n * n).filter_map(entry).collect(),
            single: first.filter(|&first| unknowns.iter().all(|&(slot, _)| slot == first)),
            unknowns: unknowns.clone(),
            lu: vec![0.0; n * n],
            scale: [0.0; tuning::MAX_DENSE],
            swaps: [0; tuning::MAX_DENSE],
            null: 0,
            factorized: None,
            counted: None,
        })
    }

    #[inline]
    pub(crate) fn solve(
        &mut self,
        matrix: &BlockMatrix,
        b: &[Vec3],
        x: &mut [Vec3],
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        let revision = Some(matrix.hints.revision);
        stats.factorizations +=
            u64::from(std::mem::replace(&mut self.counted, revision) != revision);
        x.fill(Vec3::zeros());
        if let Some(slot) = self.single
            && let Some(solution) =
                by_cofactors(&matrix.blocks()[matrix.pattern().diagonal(slot)], &b[slot])
        {
            x[slot] = solution;
            return Ok(());
        }
        if std::mem::replace(&mut self.factorized, revision) != revision {
            self.factorize(matrix.blocks());
        }
        self.substitute(b, x).map_err(|slot| match slot {
            Some(slot) => faults::singular(slot),
            None => faults::unsolved(matrix, b),
        })
    }

    fn factorize(&mut self, blocks: &[Mat3]) {
        let (n, lu) = (self.unknowns.len(), &mut self.lu[..]);
        lu.fill(0.0);
        self.entries.iter().for_each(|entry| lu[entry.at] = blocks[entry.block][entry.within]);
        let largest = (0..n).fold(0.0, |largest, i| lu[i * n + i].abs().max(largest));
        (0..n).for_each(|i| self.scale[i] = crate::real::unit_scale(lu[i * n + i], largest));
        (0..n).for_each(|i| (0..n).for_each(|j| lu[i * n + j] *= self.scale[i] * self.scale[j]));
        self.null = 0;
        for k in 0..n {
            let size = |row: usize| lu[row * n + k].abs();
            let mut best =
                (k + 1..n).fold(k, |best, row| if size(row) > size(best) { row } else { best });
            if size(best) < f64::NULL_PIVOT {
                (best, lu[k * n + k]) = (k, 1.0);
                self.null |= 1 << k;
            }
            self.swaps[k] = best;
            if best != k {
                (0..n).for_each(|j| lu.swap(k * n + j, best * n + j));
            }
            let (pivot_row, below) = lu[k * n..].split_at_mut(n);
            pivot_row[k] = pivot_row[k].recip();
            for row in below.chunks_exact_mut(n).filter(|row| row[k] != 0.0) {
                row[k] *= pivot_row[k];
                (k + 1..n).for_each(|j| row[j] -= row[k] * pivot_row[j]);
            }
        }
    }

    /// Fails with the slot that nothing holds, or with none if the solution is not finite.
    fn substitute(&self, b: &[Vec3], x: &mut [Vec3]) -> Result<(), Option<usize>> {
        let n = self.unknowns.len();
        let y = &mut [0.0; tuning::MAX_DENSE][..n];
        let mut load = 0.0f64;
        for (i, &(slot, axis)) in self.unknowns.iter().enumerate() {
            y[i] = b[slot][axis] * self.scale[i];
            load = load.max(y[i].abs());
        }
        for i in 0..n {
            y.swap(i, self.swaps[i]);
            y[i] -= (0..i).map(|j| self.lu[i * n + j] * y[j]).sum::<f64>();
        }
        for (i, &(slot, axis)) in self.unknowns.iter().enumerate().rev() {
            let row = &self.lu[i * n..][..n];
            y[i] = (y[i] - (i + 1..n).map(|j| row[j] * y[j]).sum::<f64>()) * row[i];
            x[slot][axis] = y[i] * self.scale[i];
            if !x[slot][axis].is_finite() {
                return Err(None);
            }
            // The unit spring that stands in for a null pivot carries the force `y[i]`.
            if self.null >> i & 1 == 1 && y[i].abs() > faults::NEGLIGIBLE_IMBALANCE * load {
                return Err(Some(slot));
            }
        }
        Ok(())
    }
}

/// Cramer's rule, where the block is so well conditioned that it is accurate.
#[inline]
fn by_cofactors(a: &Mat3, b: &Vec3) -> Option<Vec3> {
    let [u, v, w] = a.data.0.map(Vec3::from);
    let (vw, wu, uv) = (v.cross(&w), w.cross(&u), u.cross(&v));
    let determinant = u.dot(&vw);
    let x = Vec3::new(vw.dot(b), wu.dot(b), uv.dot(b)) * determinant.recip();
    (determinant.abs() > 1e-3 * (u.x * v.y * w.z).abs() && (x.x + x.y + x.z).is_finite())
        .then_some(x)
}
