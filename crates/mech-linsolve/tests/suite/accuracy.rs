use std::sync::Arc;

use mech_core::matrix::{BlockMatrix, Pattern};
use mech_core::{Couplings, Mat3, Vec3};
use mech_linsolve::LinearMethod;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::model::{Solid, noise};
use crate::{METHODS, Run, distance, edit};

/// A definite matrix of random springs between random slots, and a load on it.
pub(crate) fn network(
    slots: usize,
    springs: usize,
    skew: f64,
    seed: u64,
) -> (BlockMatrix, Vec<Vec3>) {
    let mut noise = noise(seed);
    let mut slot = || (noise().abs() * slots as f64) as usize % slots;
    let pairs: Vec<_> = (0..springs).map(|_| [slot(), slot()]).collect();
    let mut couplings = Couplings::default();
    pairs.iter().for_each(|&pair| couplings.add(pair));
    let mut matrix = BlockMatrix::new(Arc::new(Pattern::new(slots, &couplings)));
    matrix.hints.is_symmetric = skew == 0.0;
    matrix.hints.position.fill_with(|| Vec3::from_fn(|_, _| noise()));
    matrix.hints.rotation_slots = (0..slots as u32).step_by(7).collect();
    let (pattern, blocks) = matrix.parts_mut();
    (0..slots).for_each(|i| blocks[pattern.diagonal(i)] = Mat3::identity() * 0.1);
    for [i, j] in pairs {
        let (root, axis) = (Mat3::from_fn(|_, _| noise()), Vec3::from_fn(|_, _| noise()));
        let stiffness = root * root.transpose() + axis.cross_matrix() * skew;
        for (row, column, sign) in [(i, i, 1.0), (j, j, 1.0), (i, j, -1.0), (j, i, -1.0)] {
            blocks[pattern.find(row, column).unwrap()] += stiffness * sign;
        }
    }
    (matrix, (0..slots).map(|_| Vec3::from_fn(|_, _| noise())).collect())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn factors_and_conjugate_gradients_agree(
        slots in prop_oneof![1..9usize, 7..160usize], density in 0..4usize, is_skew: bool, seed: u64,
    ) {
        let (matrix, b) = network(slots, density * slots, 0.3 * f64::from(is_skew), seed);
        let direct = Run::new(LinearMethod::Factor).solve(&matrix, &b, 1e-11);
        for method in METHODS {
            prop_assert!(distance(&Run::new(method).solve(&matrix, &b, 1e-11), &direct) < 1e-8);
        }
    }
}

#[test]
fn units_change_neither_the_answer_nor_the_work() {
    for (size, method) in crate::cases() {
        let solid = Solid::new(size, 0.01);
        let (b, mut plain) = (solid.load(1), Run::new(method));
        let expected = plain.solve(&solid.matrix, &b, 1e-9);
        for (force, length) in [(1e-24, 1e-6), (1e24, 1e6)] {
            let (mut matrix, mut run) = (solid.matrix.clone(), Run::new(method));
            edit(&mut matrix, |_, _, block| *block *= force);
            matrix.hints.position.iter_mut().for_each(|position| *position *= length);
            let x = run.solve(&matrix, &b.iter().map(|b| b * force).collect::<Vec<_>>(), 1e-9);
            assert!(distance(&x, &expected) < 1e-7);
            assert!(
                run.stats.linear_iterations <= plain.stats.linear_iterations * 11 / 10 + 1,
                "{method:?}"
            );
        }
    }
}

#[test]
fn constrained_axes_stay_exactly_zero() {
    let mut solid = Solid::new([8, 7, 7], 0.01);
    solid.matrix.hints.free_axes.iter_mut().step_by(3).for_each(|axes| axes[1] = false);
    solid.twist(0.0);
    for method in METHODS {
        let x = Run::new(method).solve(&solid.matrix, &solid.load(1), 1e-3);
        for (x, free) in x.iter().zip(&solid.matrix.hints.free_axes) {
            assert_eq!([0, 1, 2].map(|axis| x[axis] != 0.0), *free);
        }
    }
}

#[test]
fn an_indefinite_matrix_is_solved() {
    // The negative mass lies between the lowest few eigenvalues of the stiffness.
    let solid = Solid::new([10, 7, 7], -0.012);
    for method in [LinearMethod::Automatic, LinearMethod::Factor, LinearMethod::Multilevel] {
        let (b, mut run) = (solid.load(1), Run::new(method));
        let x = run.solve(&solid.matrix, &b, 1e-8);
        assert!(mech_core::vector::dot(&x, &b) < 0.0);
    }
}

#[test]
fn a_slender_cantilever_moves_the_factor_to_double_precision() {
    let (solid, mut run) = (Solid::new([400, 2, 2], 0.0), Run::new(LinearMethod::Factor));
    run.solve(&solid.matrix, &solid.load(1), 1e-4);
    assert!(run.stats.linear_iterations <= 9, "{:?}", run.stats);
}

#[test]
fn a_new_structure_is_analysed_anew() {
    for method in METHODS {
        let (mut solid, mut run) = (Solid::new([7, 5, 5], 0.01), Run::new(method));
        run.solve(&solid.matrix, &solid.load(1), 1e-8);
        solid.matrix.hints.free_axes.fill([true; 3]);
        solid.matrix.hints.structure += 1;
        solid.twist(0.0);
        run.solve(&solid.matrix, &solid.load(1), 1e-8);
    }
}

#[test]
fn two_new_matrices_do_not_share_a_factor() {
    for slots in [1, 4, 40] {
        let mut run = Run::new(LinearMethod::Factor);
        let (first, b) = network(slots, 2 * slots, 0.0, 1);
        let mut second = BlockMatrix::new(first.pattern().clone());
        second.parts_mut().1.iter_mut().zip(first.blocks()).for_each(|(new, old)| *new = old * 2.0);
        second.hints.is_symmetric = true;
        run.solve(&first, &b, 1e-11);
        run.solve(&second, &b, 1e-11);
        assert_eq!(run.stats.factorizations, 2);
    }
}
