//! The check of a nonlinear solver.

use std::sync::Arc;

use mech_core::matrix::{BlockMatrix, Pattern};
use mech_core::nalgebra::{DMatrix, DVector};
use mech_core::{Accuracy, Couplings, Equations, Fault, LinearSolver, Mat3, Object, Outcome};
use mech_core::{Stats, Tangent, TangentKind, Vec3};

use crate::failure::{Failure, compare, ensure};
use crate::{probes, sample};

const SLOTS: usize = 5;
const OUTSIDE: Fault = Fault::new("the point is outside the domain", "heed Equations::max_step");

/// Checks that a nonlinear solver finds, within `tolerance` in each entry, the known roots of
/// coupled equations whose domain a whole Newton step would leave.
///
/// It must leave a constrained slot alone, and must not call equations with no root converged.
/// The kit brings its own linear solver.
pub fn check_nonlinear_solver(solver: impl Into<Object>, tolerance: f64) -> Result<(), Failure> {
    let mut solver = probes::nonlinear_solver(solver.into())?;
    let (mut x, mut stats) = (vec![Vec3::zeros(); SLOTS], Stats::default());
    sample::for_all(6, SLOTS, |noise| {
        let mut root: Vec<_> = noise.iter().map(|noise| noise * 0.98).collect();
        root[0] = Vec3::zeros();
        let outcome = solver.solve(&mut Chain::about(&root), &mut Dense, &mut x, &mut stats)?;
        ensure(outcome == Outcome::Converged, || format!("the solve ends as {outcome:?}"))?;
        compare("the root", &x, &root, tolerance)
    })?;
    let mut rootless = Chain { has_root: false, ..Chain::about(&[Vec3::zeros(); SLOTS]) };
    let outcome = solver.solve(&mut rootless, &mut Dense, &mut x, &mut stats);
    ensure(!matches!(outcome, Ok(Outcome::Converged)), || {
        "equations with no root are called converged".into()
    })
}

/// Points on barriers `atanh(x)` and joined by unit springs, under loads. The first is held.
struct Chain {
    load: Vec<Vec3>,
    /// Without a root, each equation is `exp(x) + 1 = 0`.
    has_root: bool,
    x: Vec<Vec3>,
    tangent: BlockMatrix,
}

impl Chain {
    fn about(root: &[Vec3]) -> Self {
        let mut couplings = Couplings::default();
        (1..SLOTS - 1).for_each(|slot| couplings.add([slot, slot + 1]));
        let mut tangent = BlockMatrix::new(Arc::new(Pattern::new(SLOTS, &couplings)));
        (tangent.hints.is_symmetric, tangent.hints.free_axes[0]) = (true, [false; 3]);
        let load = (0..SLOTS).map(|slot| Self::force(root, slot)).collect();
        Self { load, has_root: true, x: vec![Vec3::zeros(); SLOTS], tangent }
    }

    fn force(x: &[Vec3], slot: usize) -> Vec3 {
        let neighbours = (1..SLOTS).filter(|other| other.abs_diff(slot) == 1);
        neighbours.fold(x[slot].map(f64::atanh), |sum, other| sum + x[slot] - x[other])
    }
}

impl Equations for Chain {
    fn residual(&mut self, x: &[Vec3], out: &mut [Vec3]) -> Result<(), Fault> {
        self.x.copy_from_slice(x);
        if let Some(slot) = x.iter().position(|x| x.amax() >= 1.0) {
            return Err(OUTSIDE.at_slot(slot));
        }
        out[0] = Vec3::zeros();
        for slot in 1..SLOTS {
            out[slot] = match self.has_root {
                true => Self::force(x, slot) - self.load[slot],
                false => x[slot].map(|x| x.exp() + 1.0),
            };
        }
        Ok(())
    }

    fn linearize(&mut self) -> Result<(), Fault> {
        self.tangent.clear();
        self.tangent.hints.revision += 1;
        let mut tangent = Tangent::into_matrix(TangentKind::Exact, [0.0; 2], &mut self.tangent);
        let slope = |x: f64| if self.has_root { 1.0 / (1.0 - x * x) } else { x.exp() };
        for slot in 0..SLOTS {
            tangent.add(slot, slot, Mat3::from_diagonal(&self.x[slot].map(slope)));
        }
        for slot in (1..SLOTS - 1).filter(|_| self.has_root) {
            tangent.add_pair(slot, slot + 1, -Mat3::identity());
        }
        Ok(())
    }

    fn tangent(&self) -> &BlockMatrix {
        &self.tangent
    }

    fn max_step(&mut self, change: &[Vec3]) -> f64 {
        let moves = self.x.iter().flatten().zip(change.iter().flatten());
        let limits = moves.map(|(x, change)| 0.9 * (1.0 - x * change.signum()) / change.abs());
        limits.fold(1.0, f64::min)
    }

    fn project(&self, change: &mut [Vec3]) {
        change[0] = Vec3::zeros();
    }
}

/// Gaussian elimination, on the whole matrix.
struct Dense;

impl LinearSolver for Dense {
    fn solve(
        &mut self,
        matrix: &BlockMatrix,
        b: &[Vec3],
        x: &mut [Vec3],
        _: Accuracy,
        _: &mut Stats,
    ) -> Result<(), Fault> {
        let size = 3 * b.len();
        let mut dense = DMatrix::zeros(size, size);
        for row in 0..b.len() {
            for (column, block) in matrix.row(row) {
                dense.fixed_view_mut::<3, 3>(3 * row, 3 * column).copy_from(block);
            }
        }
        let solution = dense.lu().solve(&DVector::from_iterator(size, b.iter().flatten().copied()));
        let solution = solution.ok_or(Fault::new("the matrix is singular", "regularise it"))?;
        x.iter_mut().flatten().zip(&solution).for_each(|(x, found)| *x = *found);
        Ok(())
    }
}
