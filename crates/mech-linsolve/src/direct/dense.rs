//! Systems so small that a dense factorisation costs less than any bookkeeping.

use mech_core::matrix::BlockMatrix;
use mech_core::{Mat3, Stats, Vec3};

use crate::tuning;
use crate::{layout, scaling};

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
    /// Whether no pivot was so small that the matrix may be singular.
    is_regular: bool,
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
            is_regular: false,
            factorized: None,
            counted: None,
        })
    }

    /// Returns whether it has solved the system. If not, the matrix is nearly singular or not finite.
    #[inline]
    pub(crate) fn solve(
        &mut self,
        matrix: &BlockMatrix,
        b: &[Vec3],
        x: &mut [Vec3],
        stats: &mut Stats,
    ) -> bool {
        let revision = Some(matrix.hints.revision);
        stats.factorizations +=
            u64::from(std::mem::replace(&mut self.counted, revision) != revision);
        x.fill(Vec3::zeros());
        if let Some(slot) = self.single
            && matrix.transient().is_empty()
            && let Some(solution) =
                by_cofactors(&matrix.blocks()[matrix.pattern().diagonal(slot)], &b[slot])
        {
            x[slot] = solution;
            return true;
        }
        if std::mem::replace(&mut self.factorized, revision) != revision {
            self.load(matrix);
            self.is_regular = self.factorize();
        }
        self.is_regular && self.substitute(b, x)
    }

    /// Copies the matrix, with the scaling of [`scaling::equilibrate`].
    fn load(&mut self, matrix: &BlockMatrix) {
        let (n, lu, blocks) = (self.unknowns.len(), &mut self.lu[..], matrix.blocks());
        lu.fill(0.0);
        self.entries.iter().for_each(|entry| lu[entry.at] = blocks[entry.block][entry.within]);
        for ([row, column], block) in matrix.transient() {
            let of = |slot: u32| {
                self.unknowns.iter().enumerate().filter(move |(_, it)| it.0 == slot as usize)
            };
            for (i, &(_, a)) in of(*row) {
                of(*column).for_each(|(j, &(_, b))| lu[i * n + j] += block[(a, b)]);
            }
        }
        let is_algebraic = |i: &usize| matrix.hints.is_algebraic(self.unknowns[*i].0);
        let motion = || (0..n).filter(|i| !is_algebraic(i));
        let largest = motion().fold(0.0, |largest, i| lu[i * n + i].abs().max(largest));
        motion().for_each(|i| self.scale[i] = scaling::unit_scale(lu[i * n + i], largest));
        for i in (0..n).filter(is_algebraic) {
            let schur: f64 = motion().map(|j| (lu[i * n + j] * self.scale[j]).powi(2)).sum();
            self.scale[i] = scaling::unit_scale(schur + lu[i * n + i].abs(), largest);
        }
        (0..n).for_each(|i| (0..n).for_each(|j| lu[i * n + j] *= self.scale[i] * self.scale[j]));
    }

    /// Gives up, and returns `false`, at a small pivot.
    fn factorize(&mut self) -> bool {
        let (n, lu) = (self.unknowns.len(), &mut self.lu[..]);
        for k in 0..n {
            let size = |row: usize| lu[row * n + k].abs();
            let best =
                (k + 1..n).fold(k, |best, row| if size(row) > size(best) { row } else { best });
            if size(best) < tuning::MIN_DENSE_PIVOT {
                return false;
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
        true
    }

    /// Returns whether the solution is finite.
    fn substitute(&self, b: &[Vec3], x: &mut [Vec3]) -> bool {
        let n = self.unknowns.len();
        let y = &mut [0.0; tuning::MAX_DENSE][..n];
        for (i, &(slot, axis)) in self.unknowns.iter().enumerate() {
            y[i] = b[slot][axis] * self.scale[i];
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
                return false;
            }
        }
        true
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
