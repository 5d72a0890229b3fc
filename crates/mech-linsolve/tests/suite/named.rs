use mech_core::matrix::BlockMatrix;
use mech_core::{Accuracy, Component, Object, Stats, Vec3, vector};
use mech_linsolve::{CGLinearSolver, PCGLinearSolver, SparseLDLSolver};
use mech_testkit::check_linear_solver;

use crate::model::Solid;
use crate::{Run, distance, edit};

#[test]
fn every_name_of_a_direct_solver_solves() {
    let lu = mech_core::registry::find("SparseLUSolver").unwrap();
    for name in SparseLDLSolver::default().spec().names().chain(lu.names()) {
        check_linear_solver([Object::new(name)], 1e-9).unwrap();
    }
}

#[test]
fn conjugate_gradients_converge_unless_they_are_cut_off() {
    for warm_start in [false, true] {
        let cg =
            || CGLinearSolver::default().tolerance(1e-12).threshold(0.0).warm_start(warm_start);
        check_linear_solver([cg().iterations(500)], 1e-9).unwrap();
        assert!(check_linear_solver([cg().iterations(3)], 1e-9).is_err());
        assert!(check_linear_solver([cg().iterations(500).threshold(1e-5)], 1e-9).is_err());
    }
}

#[test]
fn every_preconditioner_serves_conjugate_gradients() {
    let simple = ["JacobiPreconditioner", "BlockJacobiPreconditioner", "SSORPreconditioner"];
    for name in simple.into_iter().chain(["AsyncSparseLDLSolver", "AutomaticLinearSolver"]) {
        let pcg = PCGLinearSolver::default().iterations(500).tolerance(1e-24).preconditioner("@p");
        check_linear_solver([pcg.into(), Object::new(name).named("p")], 1e-5).unwrap();
    }
}

#[test]
fn the_first_solve_takes_one_iteration_whatever_the_threshold() {
    let solid = Solid::new([4; 3], 1.0);
    let (b, mut x, mut stats) = (solid.load(1), solid.load(2), Stats::default());
    let mut solver = CGLinearSolver::default().threshold(1e30).solver();
    solver.solve(&solid.matrix, &b, &mut x, Accuracy::Own, &mut stats).unwrap();
    let mut image = b.clone();
    solid.matrix.multiply(&b, &mut image);
    let step = vector::dot(&b, &b) / vector::dot(&b, &image);
    assert!(distance(&x, &b.iter().map(|b| b * step).collect::<Vec<_>>()) < 1e-14);

    solver.solve(&solid.matrix, &b, &mut x, Accuracy::Own, &mut stats).unwrap();
    assert!(stats.linear_iterations == 1 && x.iter().all(|x| *x == Vec3::zeros()));
}

/// Conjugate gradients as the books have them.
fn plain_iterations(matrix: &BlockMatrix, b: &[Vec3], count: usize) -> Vec<Vec3> {
    let (mut x, mut image) = (vec![Vec3::zeros(); b.len()], b.to_vec());
    let (mut residual, mut direction) = (b.to_vec(), b.to_vec());
    for _ in 0..count {
        matrix.multiply(&direction, &mut image);
        let square = vector::dot(&residual, &residual);
        let step = square / vector::dot(&direction, &image);
        vector::add_scaled(&mut x, step, &direction);
        vector::add_scaled(&mut residual, -step, &image);
        vector::scale_and_add(
            &mut direction,
            vector::dot(&residual, &residual) / square,
            &residual,
        );
    }
    x
}

#[test]
fn a_cut_off_solve_follows_each_new_matrix_with_the_same_bits_on_any_threads() {
    let [one, three] = [1, 3].map(|threads| {
        let mut pool = mech_core::parallel::Pool::new(threads);
        let solver = CGLinearSolver::default().iterations(8).threshold(0.0).solver();
        let mut run = Run { solver, stats: Stats::default() };
        [[3; 3], [5; 3], [131, 5, 5]].map(|size| {
            let mut solid = Solid::new(size, 0.1);
            [0.0, 0.02].map(|rate| {
                solid.twist(rate);
                let b = solid.load(1);
                let x = pool.run(|| run.try_solve(&solid.matrix, &b, 0.0)).unwrap();
                assert!(distance(&x, &plain_iterations(&solid.matrix, &b, 8)) < 1e-9, "{size:?}");
                x
            })
        })
    });
    assert!(one == three);
}

#[test]
fn a_symmetric_solver_gets_the_symmetric_part() {
    let solid = Solid::new([5, 4, 4], 0.1);
    let (b, mut skewed) = (solid.load(1), solid.matrix.clone());
    edit(&mut skewed, |row, column, block| *block *= 1.0 + 0.2 * f64::from(row.cmp(&column) as i8));
    skewed.hints.is_symmetric = false;
    let expected = Run::new(mech_linsolve::LinearMethod::Factor).solve(&solid.matrix, &b, 1e-11);
    let cg = CGLinearSolver::default().iterations(500).tolerance(1e-12).threshold(0.0);
    for solver in [SparseLDLSolver::default().solver(), cg.solver()] {
        let x = Run { solver, stats: Stats::default() }.try_solve(&skewed, &b, 1e-11).unwrap();
        assert!(distance(&x, &expected) < 1e-8);
    }
}

#[test]
fn the_threshold_warns_only_if_it_leaves_a_step_wrong() {
    // Each run has a first load and a later one. The last is all rounding.
    for (loads, is_wrong) in [([1e-4, 1e-4], true), ([1.0, 1e-6], false), ([1e-15, 1e-15], false)] {
        let (solid, mut stats) = (Solid::new([3; 3], 100.0), Stats::default());
        let mut solver = CGLinearSolver::default().threshold(1e-2).solver();
        for size in loads.map(|size| 10.0 * size) {
            let (b, mut x): (Vec<_>, _) =
                (solid.load(1).iter().map(|b| b * size).collect(), solid.load(1));
            solver.solve(&solid.matrix, &b, &mut x, Accuracy::Own, &mut stats).unwrap();
        }
        let has_warned = stats.cautions().iter().any(|it| it.reason.contains("threshold"));
        assert_eq!(has_warned, is_wrong, "{loads:?}");
    }
}
