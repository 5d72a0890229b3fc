//! faer's factorisations with row exchanges: the last resort, where ours break down.
//!
//! They work on single entries and allocate, so they are many times slower.
//!
//! J. R. Bunch and L. Kaufman, "Some stable methods for calculating inertia and solving symmetric
//! linear systems", Mathematics of Computation 31, 1977.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::lblt::factor as lblt;
use faer::sparse::linalg::lu::{self, LuRef, NumericLu, SymbolicLu};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, Mat, MatMut, Par, diag::Diag};
use mech_core::seam::Inertia;
use mech_core::{Mat3, Vec3};

use crate::layout::Layout;
use crate::{scaling, tuning};

/// One free axis of a slot.
struct Unknown {
    slot: usize,
    axis: usize,
    scale: f64,
    is_algebraic: bool,
}

/// The scaled matrix of the free unknowns, in compressed columns.
struct Scalars {
    unknowns: Vec<Unknown>,
    starts: Vec<u32>,
    rows: Vec<u32>,
    values: Vec<f64>,
}

impl Scalars {
    /// The diagonal gains `shifts[0]` for motion and loses `shifts[1]` for algebraic unknowns.
    fn new(layout: &Layout, blocks: &[Mat3], shifts: [f64; 2]) -> Self {
        let nodes = layout.graph.len();
        let mut scale = vec![Vec3::zeros(); nodes];
        scaling::equilibrate(layout, blocks, &mut scale);
        let axes = |node: usize| (0..3).filter(move |&axis| layout.free_axes[node][axis]);
        let mut first = vec![0];
        (0..nodes).for_each(|node| first.push(first[node] + axes(node).count() as u32));
        let mut this =
            Self { unknowns: Vec::new(), starts: vec![0], rows: Vec::new(), values: Vec::new() };
        for (node, axis) in (0..nodes).flat_map(|node| axes(node).map(move |axis| (node, axis))) {
            let (column, is_algebraic) = (this.unknowns.len() as u32, layout.is_algebraic(node));
            let shift = if is_algebraic { -shifts[1] } else { shifts[0] };
            for (other, _) in layout.row(node) {
                let block = &blocks[layout.blocks[layout.graph.edge(other, node as u32)] as usize];
                for (row, i) in (first[other]..).zip(axes(other)) {
                    let value = block[(i, axis)] * scale[other][i] * scale[node][axis];
                    this.rows.push(row);
                    this.values.push(if row == column { value + shift } else { value });
                }
            }
            this.starts.push(this.rows.len() as u32);
            let (slot, scale) = (layout.slots[node] as usize, scale[node][axis]);
            this.unknowns.push(Unknown { slot, axis, scale, is_algebraic });
        }
        this
    }
}

/// A sparse LU factor with partial pivoting, of a matrix that is shifted just enough to have one.
pub(super) struct PivotingLu {
    unknowns: Vec<Unknown>,
    symbolic: SymbolicLu<u32>,
    numeric: NumericLu<u32, f64>,
    vector: Vec<f64>,
    scratch: MemBuffer,
}

impl PivotingLu {
    /// `None` if faer fails, as for want of memory.
    pub(super) fn new(layout: &Layout, blocks: &[Mat3]) -> Option<Self> {
        let Scalars { unknowns, starts, rows, values } =
            Scalars::new(layout, blocks, [tuning::PIVOTING_SHIFT; 2]);
        let n = unknowns.len();
        let pattern = SymbolicSparseColMatRef::new_checked(n, n, &starts, None, &rows);
        let symbolic = lu::factorize_symbolic_lu(pattern, Default::default()).ok()?;
        let size = symbolic.factorize_numeric_lu_scratch::<f64>(Par::Seq, Default::default());
        let (mut scratch, mut numeric) = (MemBuffer::try_new(size).ok()?, NumericLu::new());
        let (matrix, stack) = (SparseColMatRef::new(pattern, &values), MemStack::new(&mut scratch));
        symbolic
            .factorize_numeric_lu(&mut numeric, matrix, Par::Seq, stack, Default::default())
            .ok()?;
        let scratch =
            MemBuffer::try_new(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq)).ok()?;
        Some(Self { unknowns, symbolic, numeric, vector: vec![0.0; n], scratch })
    }

    /// Sets the free unknowns of `x` to `A^-1 b`, and returns how much the scaled vector has grown.
    pub(super) fn solve(&mut self, b: &[Vec3], x: &mut [Vec3]) -> f64 {
        let size = |vector: &[f64]| vector.iter().map(|v| v * v).sum::<f64>().sqrt();
        for (y, it) in self.vector.iter_mut().zip(&self.unknowns) {
            *y = b[it.slot][it.axis] * it.scale;
        }
        let (n, load) = (self.vector.len(), size(&self.vector));
        LuRef::new_unchecked(&self.symbolic, &self.numeric).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(&mut self.vector, n, 1),
            Par::Seq,
            MemStack::new(&mut self.scratch),
        );
        for (y, it) in self.vector.iter().zip(&self.unknowns) {
            x[it.slot][it.axis] = y * it.scale;
        }
        size(&self.vector) / load
    }
}

/// The inertia of the symmetric part, from a dense `L B L^T` factor. `None` if that would be too large.
pub(super) fn inertia(layout: &Layout, blocks: &[Mat3]) -> Option<Inertia> {
    if 3 * layout.graph.len() > tuning::MAX_DENSE_INERTIA {
        return None;
    }
    // The shift makes the pivots of redundant constraints negative, like those of the others.
    let Scalars { unknowns, starts, rows, values } =
        Scalars::new(layout, blocks, [0.0, tuning::REDUNDANCY_SHIFT]);
    let n = unknowns.len();
    let mut dense = Mat::<f64>::zeros(n, n);
    for column in 0..n {
        for at in starts[column] as usize..starts[column + 1] as usize {
            dense[(rows[at] as usize, column)] += 0.5 * values[at];
            dense[(column, rows[at] as usize)] += 0.5 * values[at];
        }
    }
    let (mut coupling, mut order, mut inverse) =
        (Diag::<f64>::zeros(n), vec![0u32; n], vec![0u32; n]);
    let mut scratch = MemBuffer::new(lblt::cholesky_in_place_scratch::<u32, f64>(
        n,
        Par::Seq,
        Default::default(),
    ));
    let stack = MemStack::new(&mut scratch);
    lblt::cholesky_in_place(
        dense.as_mut(),
        coupling.as_mut(),
        &mut order,
        &mut inverse,
        Par::Seq,
        stack,
        Default::default(),
    );

    let (mut inertia, mut k) = (Inertia::default(), 0);
    let floor = tuning::NULL_PIVOT * f64::EPSILON * n as f64;
    while k < n {
        // `B` has blocks of one row and of two.
        let size = if coupling[k] == 0.0 { 1 } else { 2 };
        let (a, b) = (dense[(k, k)], dense[(k + size - 1, k + size - 1)]);
        let radius = (0.5 * (a - b)).hypot(coupling[k]);
        for eigenvalue in [0.5 * (a + b) - radius, 0.5 * (a + b) + radius].into_iter().take(size) {
            inertia.null += usize::from(eigenvalue.abs() < floor);
            inertia.negative += usize::from(eigenvalue <= -floor);
        }
        k += size;
    }
    let algebraic = unknowns.iter().filter(|it| it.is_algebraic).count();
    Some(Inertia { negative: inertia.negative.saturating_sub(algebraic), ..inertia })
}
