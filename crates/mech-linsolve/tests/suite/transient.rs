use mech_core::matrix::BlockMatrix;
use mech_core::{Mat3, Stats, Vec3};
use mech_linsolve::{CGLinearSolver, LinearMethod, SparseLDLSolver};

use crate::model::{Solid, noise};
use crate::{METHODS, Run, distance, reference};

/// Replaces the transient blocks by `count` springs between random free points.
fn touch(matrix: &mut BlockMatrix, count: usize, stiffness: f64, seed: u64) {
    let mut noise = noise(seed);
    let free: Vec<_> =
        (0..).zip(&matrix.hints.free_axes).filter(|it| it.1[0]).map(|it| it.0).collect();
    matrix.transient_mut().clear();
    for _ in 0..count {
        let [i, j] = [(); 2].map(|()| free[(noise().abs() * free.len() as f64) as usize]);
        let normal = Vec3::from_fn(|_, _| noise()).normalize();
        let block = normal * normal.transpose() * stiffness;
        matrix.transient_mut().extend([
            ([i, i], block),
            ([j, j], block),
            ([i, j], -block),
            ([j, i], -block),
        ]);
    }
    matrix.hints.revision += 1;
}

#[test]
fn blocks_that_come_and_go_discard_no_factor_or_level() {
    for (size, method) in crate::cases().filter(|case| case.0[0] > 2) {
        let (mut solid, mut run) = (Solid::new(size, 0.01), Run::new(method));
        let b = solid.load(1);
        run.solve(&solid.matrix, &b, 1e-6);
        let set_ups = run.stats.factorizations;
        for (seed, count) in [4, 6, 0, 5, 3].into_iter().enumerate() {
            touch(&mut solid.matrix, count, 10.0, seed as u64);
            run.solve(&solid.matrix, &b, 1e-6);
        }
        assert_eq!(run.stats.factorizations, set_ups, "{size:?} {method:?}");
    }
}

#[test]
fn every_solver_takes_the_whole_matrix() {
    for size in [[2; 3], [6, 4, 4]] {
        let mut solid = Solid::new(size, 0.1);
        touch(&mut solid.matrix, 5, 3.0, 1);
        let b = solid.load(1);
        let expected = reference::solution(&solid.matrix, &b);
        for method in METHODS {
            assert!(distance(&Run::new(method).solve(&solid.matrix, &b, 1e-11), &expected) < 1e-8);
        }
        // These take the symmetric part.
        solid
            .matrix
            .transient_mut()
            .extend([([1, 7], Mat3::identity()), ([7, 1], -Mat3::identity())]);
        solid.matrix.hints.is_symmetric = false;
        let cg = CGLinearSolver::default().iterations(500).tolerance(1e-12).threshold(0.0);
        for solver in [SparseLDLSolver::default().solver(), cg.solver()] {
            let x = Run { solver, stats: Stats::default() }
                .try_solve(&solid.matrix, &b, 1e-11)
                .unwrap();
            assert!(distance(&x, &expected) < 1e-8);
        }
    }
}

#[test]
fn many_stiff_blocks_are_factorised_once_iterating_fails() {
    for method in [LinearMethod::Automatic, LinearMethod::Factor] {
        let (mut solid, mut run) = (Solid::new([10, 7, 7], 0.01), Run::new(method));
        touch(&mut solid.matrix, 300, 1e6, 1);
        run.solve(&solid.matrix, &solid.load(1), 1e-7);
        let before = run.stats.clone();
        run.solve(&solid.matrix, &solid.load(2), 1e-7);
        assert_eq!(run.stats.factorizations, before.factorizations);
        assert!(run.stats.linear_iterations <= before.linear_iterations + 2);
    }
}

#[test]
fn they_count_in_the_inertia() {
    let mut solid = Solid::new([5, 3, 3], 0.0);
    touch(&mut solid.matrix, 3, -50.0, 1);
    let inertia = Run::new(LinearMethod::Automatic).inertia(&solid.matrix);
    assert!(
        inertia.is_some_and(|it| it.negative > 0) && inertia == reference::inertia(&solid.matrix)
    );
}
