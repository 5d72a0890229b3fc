use std::sync::Arc;

use mech_core::matrix::{BlockMatrix, Pattern};
use mech_core::{Accuracy, Couplings, Mat3, Vec3};
use mech_linsolve::LinearMethod;

use crate::model::Solid;
use crate::{METHODS, Run, distance, edit};

/// A chain of unstretched springs along `axis`, tied to the ground: it has no sideways stiffness.
fn slack_chain(slots: usize, axis: Vec3) -> BlockMatrix {
    let mut couplings = Couplings::default();
    (1..slots).for_each(|i| couplings.add([i - 1, i]));
    let mut matrix = BlockMatrix::new(Arc::new(Pattern::new(slots, &couplings)));
    matrix.hints.is_symmetric = true;
    edit(&mut matrix, |row, column, block| {
        let springs = if row != column {
            -1.0
        } else if row + 1 < slots {
            2.0
        } else {
            1.0
        };
        *block = axis * axis.transpose() * springs;
    });
    matrix
}

#[test]
fn slack_springs_carry_an_axial_load_and_report_a_sideways_one() {
    for (slots, axis) in
        [1, 4, 40, 1000].into_iter().flat_map(|n| [(n, Vec3::x()), (n, Vec3::new(0.6, 0.8, 0.0))])
    {
        let (matrix, mut b) = (slack_chain(slots, axis), vec![Vec3::zeros(); slots]);
        b[slots - 1] = axis;
        let x = Run::new(LinearMethod::Automatic).solve(&matrix, &b, 1e-9);
        assert!((x[slots - 1].dot(&axis) / slots as f64 - 1.0).abs() < 1e-8);
        b[slots / 2].z = 1.0;
        let fault = Run::new(LinearMethod::Automatic).try_solve(&matrix, &b, 1e-9).unwrap_err();
        assert!(fault.reason.contains("singular"), "{fault}");
        assert_eq!(fault.slot, Some(slots / 2));
    }
}

#[test]
fn a_body_that_nothing_holds_is_reported() {
    for size in [[3, 2, 2], [9, 7, 7]] {
        let solid = Solid::free(size, 0.0);
        for method in METHODS {
            let fault =
                Run::new(method).try_solve(&solid.matrix, &solid.load(1), 1e-6).unwrap_err();
            assert!(fault.reason.contains("singular") && fault.slot.is_some(), "{fault}");
        }
    }
}

#[test]
fn a_number_that_is_not_finite_is_reported_and_leaves_no_trace() {
    for (size, method) in crate::cases() {
        let (mut solid, mut run) = (Solid::new(size, 0.01), Run::new(method));
        edit(&mut solid.matrix, |row, column, block| {
            if (row, column) == (3, 3) {
                block[0] = f64::NAN;
            }
        });
        let fault = run.try_solve(&solid.matrix, &solid.load(1), 1e-6).unwrap_err();
        assert_eq!((fault.reason.contains("not finite"), fault.slot), (true, Some(3)));
        solid.twist(0.0);
        run.solve(&solid.matrix, &solid.load(1), 1e-6);
    }
}

/// The step of a free chain of unit masses on springs of this `stiffness`, whose ends are pulled
/// apart far harder than gravity pulls them down. Returns the mean fall, which should be 1, and
/// whether there was a warning.
fn fall_of_chain(slots: usize, stiffness: f64, accuracy: Accuracy) -> (f64, bool) {
    let mut matrix = slack_chain(slots, Vec3::x());
    edit(&mut matrix, |row, column, block| {
        let free_end = if (row, column) == (0, 0) { 0.5 } else { 1.0 };
        *block = *block * (stiffness * free_end) + Mat3::identity() * f64::from(row == column);
    });
    (matrix.hints.mass_weight, matrix.hints.has_mass) = (1.0, vec![true; slots]);
    let (mut b, mut x) = (vec![Vec3::x(); slots], vec![Vec3::zeros(); slots]);
    b[0].x -= 1e7;
    b[slots - 1].x += 1e7;
    let mut run = Run::new(LinearMethod::Factor);
    run.solver.solve(&matrix, &b, &mut x, accuracy, &mut run.stats).unwrap();
    let has_warned = run.stats.cautions().iter().any(|it| it.reason.contains("stiff"));
    (x.iter().map(|x| x.x).sum::<f64>() / slots as f64, has_warned)
}

#[test]
fn a_stiff_free_body_falls_or_draws_a_warning() {
    let accuracies = [Accuracy::Own, Accuracy::Required(1e-10)];
    for (slots, accuracy) in
        [2, 3, 5, 17, 40, 123, 300, 1000].into_iter().flat_map(|n| accuracies.map(|it| (n, it)))
    {
        for power in 6..30 {
            let (fall, has_warned) = fall_of_chain(slots, 1.37 * 10f64.powi(power), accuracy);
            assert!(has_warned || (fall - 1.0).abs() < 0.01, "{slots} at 1e{power}: {fall}");
            assert!(!has_warned || power > 12, "{slots} at 1e{power}");
        }
    }
}

#[test]
fn a_free_body_under_a_balanced_load_is_solved_quietly() {
    for size in [[2; 3], [9, 7, 7], [100, 3, 3]] {
        let (solid, mut run) = (Solid::free(size, 0.0), Run::new(LinearMethod::Automatic));
        let (strain, mut b) = (solid.load(1), solid.load(1));
        solid.matrix.multiply(&strain, &mut b);
        let x = run.solve(&solid.matrix, &b, 1e-9);
        assert!(run.stats.cautions().is_empty() && distance(&x, &strain) < 1e3, "{size:?}");
    }
}
