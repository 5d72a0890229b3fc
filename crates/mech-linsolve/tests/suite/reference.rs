//! Our factorisations against faer's, which exchange rows.

use std::sync::Arc;

use faer::linalg::solvers::Solve;
use faer::{Mat, Side};
use mech_core::matrix::{BlockMatrix, Pattern};
use mech_core::seam::{Inertia, UnknownKind};
use mech_core::{Couplings, Mat3, Vec3};
use mech_linsolve::LinearMethod;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::accuracy::network;
use crate::{Run, distance, edit};

/// The slot and axis of each free unknown, and their dense matrix.
fn dense(matrix: &BlockMatrix) -> (Vec<[usize; 2]>, Mat<f64>) {
    let axes = (0..matrix.slots()).flat_map(|slot| [0, 1, 2].map(|axis| [slot, axis]));
    let free: Vec<_> = axes.filter(|&[slot, axis]| matrix.hints.free_axes[slot][axis]).collect();
    let mut dense = Mat::zeros(free.len(), free.len());
    let (mut unit, mut image) =
        (vec![Vec3::zeros(); matrix.slots()], vec![Vec3::zeros(); matrix.slots()]);
    for (j, &[slot, axis]) in free.iter().enumerate() {
        unit[slot][axis] = 1.0;
        matrix.multiply(&unit, &mut image);
        unit[slot][axis] = 0.0;
        free.iter().enumerate().for_each(|(i, &[slot, axis])| dense[(i, j)] = image[slot][axis]);
    }
    (free, dense)
}

/// The solution by LU with partial pivoting.
pub(crate) fn solution(matrix: &BlockMatrix, b: &[Vec3]) -> Vec<Vec3> {
    let (free, dense) = dense(matrix);
    let y =
        dense.partial_piv_lu().solve(Mat::from_fn(free.len(), 1, |i, _| b[free[i][0]][free[i][1]]));
    let mut x = vec![Vec3::zeros(); b.len()];
    free.iter().enumerate().for_each(|(i, &[slot, axis])| x[slot][axis] = y[(i, 0)]);
    x
}

/// The inertia of a regular symmetric matrix, from its eigenvalues.
pub(crate) fn inertia(matrix: &BlockMatrix) -> Option<Inertia> {
    let (free, dense) = dense(matrix);
    let negative =
        dense.self_adjoint_eigenvalues(Side::Lower).ok()?.iter().filter(|&&it| it < 0.0).count();
    let algebraic = free.iter().filter(|it| matrix.hints.is_algebraic(it[0])).count();
    Some(Inertia { negative: negative - algebraic, null: 0 })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn definite_indefinite_and_unsymmetric_matrices(
        slots in prop_oneof![1..7usize, 7..120usize], shift in prop_oneof![Just(0.0), 0.0..6.0], is_skew: bool, seed: u64,
    ) {
        let (mut matrix, b) = network(slots, 3 * slots, 0.3 * f64::from(is_skew), seed);
        edit(&mut matrix, |row, column, block| *block -= Mat3::identity() * (shift * f64::from(row == column)));
        let mut run = Run::new(LinearMethod::Factor);
        prop_assert!(distance(&run.solve(&matrix, &b, 1e-11), &solution(&matrix, &b)) < 1e-7);
        if !is_skew {
            prop_assert_eq!(run.inertia(&matrix), inertia(&matrix));
        }
    }

    /// With no diagonal at all, every first pivot is zero.
    #[test]
    fn matrices_that_need_row_exchanges(slots in 8..60usize, seed: u64) {
        let (mut matrix, b) = network(slots, 8 * slots, 0.0, seed);
        edit(&mut matrix, |row, column, block| *block *= f64::from(row != column));
        let mut run = Run::new(LinearMethod::Automatic);
        prop_assert!(distance(&run.solve(&matrix, &b, 1e-8), &solution(&matrix, &b)) < 1e-5);
        prop_assert_eq!(run.inertia(&matrix), inertia(&matrix));
    }
}

/// A zigzag chain of rods from the ground, in which every `copies` multipliers hold the same rod.
fn linkage(points: usize, copies: usize, mass: impl Fn(usize) -> Mat3) -> (BlockMatrix, Vec<Vec3>) {
    let rods = (0..points * copies).map(|k| (points + k, k / copies));
    let mut couplings = Couplings::default();
    rods.clone().for_each(|(slot, rod)| couplings.add([rod.saturating_sub(1), rod, slot]));
    let mut matrix = BlockMatrix::new(Arc::new(Pattern::new(points * (1 + copies), &couplings)));
    matrix.hints.is_symmetric = true;
    matrix.hints.kinds =
        [vec![UnknownKind::Motion; points], vec![UnknownKind::Multiplier; points * copies]]
            .concat();
    matrix.hints.free_axes[points..].fill([true, false, false]);
    (0..points).for_each(|point| matrix.add_anywhere(point, point, mass(point)));
    for (slot, rod) in rods {
        let along = Vec3::new(1.0, 0.3 * (rod as f64).sin(), 0.0) * Vec3::x().transpose();
        for (point, sign) in [(rod, 1.0), (rod.saturating_sub(1), -f64::from(rod > 0))] {
            matrix.add_anywhere(point, slot, along * sign);
            matrix.add_anywhere(slot, point, along.transpose() * sign);
        }
        matrix.add_anywhere(slot, slot, Mat3::from_diagonal(&Vec3::new(0.0, 1.0, 1.0)));
    }
    let b = crate::mixed::weight(&matrix);
    (matrix, b)
}

#[test]
fn multipliers_hold_masses_of_any_ratio_and_directions_without_stiffness() {
    let masses: [fn(usize) -> Mat3; 2] = [
        |point| Mat3::identity() * 1e6f64.powi(point as i32 % 2),
        |_| Mat3::from_diagonal(&Vec3::new(0.0, 1.0, 1.0)),
    ];
    for (points, mass) in [2, 40].into_iter().flat_map(|points| masses.map(|mass| (points, mass))) {
        let (matrix, b) = linkage(points, 1, mass);
        let expected = solution(&matrix, &b);
        // Redundant multipliers share their force in some way, and the motion is the same.
        for copies in [1, 2] {
            let ((matrix, b), mut run) =
                (linkage(points, copies, mass), Run::new(LinearMethod::Automatic));
            let x = run.solve(&matrix, &b, 1e-8);
            assert!(distance(&x[..points], &expected[..points]) < 1e-6, "{points} {copies}");
            assert_eq!(run.inertia(&matrix), Some(Inertia::default()), "{points} {copies}");
        }
    }
}
