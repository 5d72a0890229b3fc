//! The solvers on matrices of their own, without a scene.

mod accuracy;
mod allocation;
mod inertia;
mod mixed;
mod model;
mod named;
mod reference;
mod repeatability;
mod saddle;
mod singular;
mod transient;
mod work;

use mech_core::matrix::BlockMatrix;
use mech_core::seam::Inertia;
use mech_core::{Accuracy, Fault, LinearSolver, Stats, Vec3};
use mech_linsolve::{AutomaticLinearSolver, LinearMethod};

const METHODS: [LinearMethod; 4] = [
    LinearMethod::Automatic,
    LinearMethod::Factor,
    LinearMethod::BlockJacobi,
    LinearMethod::Multilevel,
];

/// A grid for the dense path and one for the sparse paths, with each method.
fn cases() -> impl Iterator<Item = ([usize; 3], LinearMethod)> {
    [[2, 2, 2], [10, 7, 7]].into_iter().flat_map(|size| METHODS.map(|method| (size, method)))
}

/// A solver and the work that it has done.
struct Run {
    solver: Box<dyn LinearSolver>,
    stats: Stats,
}

impl Run {
    fn new(method: LinearMethod) -> Self {
        Self {
            solver: AutomaticLinearSolver::default().method(method).solver(),
            stats: Stats::default(),
        }
    }

    fn try_solve(
        &mut self,
        matrix: &BlockMatrix,
        b: &[Vec3],
        tolerance: f64,
    ) -> Result<Vec<Vec3>, Fault> {
        let mut x = vec![Vec3::repeat(f64::NAN); b.len()];
        self.solver
            .solve(matrix, b, &mut x, Accuracy::Relative(tolerance), &mut self.stats)
            .map(|()| x)
    }

    fn inertia(&mut self, matrix: &BlockMatrix) -> Option<Inertia> {
        self.solver.inertia(matrix, &mut self.stats)
    }

    /// Solves, and checks the residual with a product of its own.
    fn solve(&mut self, matrix: &BlockMatrix, b: &[Vec3], tolerance: f64) -> Vec<Vec3> {
        let x = self.try_solve(matrix, b, tolerance).unwrap();
        let image = |row| matrix.row(row).map(|(column, block)| block * x[column]).sum();
        let mut image: Vec<Vec3> = (0..b.len()).map(image).collect();
        for ([row, column], block) in matrix.transient() {
            image[*row as usize] += block * x[*column as usize];
        }
        let residual = distance(&image, b);
        assert!(residual <= 1.01 * tolerance + 1e-11, "residual {residual:e} for {tolerance:e}");
        x
    }
}

/// `|a - b| / |b|`.
fn distance(a: &[Vec3], b: &[Vec3]) -> f64 {
    let gap: f64 = a.iter().zip(b).map(|(a, b)| (a - b).norm_squared()).sum();
    (gap / b.iter().map(Vec3::norm_squared).sum::<f64>()).sqrt()
}

/// Changes every block, given its row and column.
fn edit(matrix: &mut BlockMatrix, mut change: impl FnMut(usize, usize, &mut mech_core::Mat3)) {
    matrix.hints.revision += 1;
    let (pattern, blocks) = matrix.parts_mut();
    for row in 0..pattern.slots() {
        pattern
            .row(row)
            .for_each(|at| change(row, pattern.columns()[at] as usize, &mut blocks[at]));
    }
}

impl model::Solid {
    /// A body that nothing holds.
    fn free(size: [usize; 3], density: f64) -> Self {
        let mut solid = Self::new(size, density);
        solid.matrix.hints.free_axes.fill([true; 3]);
        solid.twist(0.0);
        solid
    }
}
