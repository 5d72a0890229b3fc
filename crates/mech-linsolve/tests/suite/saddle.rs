use mech_core::Archive;
use mech_core::parallel::Pool;
use mech_core::quadratic::Basis;
use mech_core::seam::Inertia;
use mech_linsolve::LinearMethod;

use crate::mixed::{Rubber, Support, weight};
use crate::{METHODS, Run, distance, reference};

const BASES: [Basis; 2] = [Basis::Tetrahedron, Basis::Hexahedron];

#[test]
fn every_method_agrees_with_a_dense_solver() {
    for (basis, (bulk, density)) in BASES.into_iter().flat_map(|basis| {
        [(f64::INFINITY, 0.0), (1e4, 1e4), (2.0, 0.1)].map(|material| (basis, material))
    }) {
        let matrix = Rubber { bulk, density, ..Rubber::new(basis, [3, 2, 2]) }.matrix();
        let b = weight(&matrix);
        let expected = reference::solution(&matrix, &b);
        for method in METHODS {
            let x = Run::new(method).solve(&matrix, &b, 1e-11);
            assert!(distance(&x, &expected) < 1e-7, "{basis:?} {bulk} {density} {method:?}");
        }
    }
}

#[test]
fn one_factor_in_single_precision_serves_whatever_the_scale_of_the_pressures() {
    for basis in BASES {
        for (density, coupling) in [(0.0, 1.0), (0.0, 1e-3), (1e6, 1.0), (1e6, 1e4)] {
            let matrix = Rubber { density, coupling, ..Rubber::new(basis, [5, 4, 3]) }.matrix();
            let mut run = Run::new(LinearMethod::Factor);
            assert_eq!(run.inertia(&matrix), Some(Inertia::default()));
            run.solve(&matrix, &weight(&matrix), 1e-6);
            let work = (run.stats.linear_iterations, run.stats.factorizations);
            assert!(work.0 <= 3 && work.1 == 1, "{basis:?} {density} {coupling}: {work:?}");
        }
    }
}

#[test]
fn a_buckled_box_has_the_negative_eigenvalues_of_a_dense_solver() {
    for basis in BASES {
        let counts = [-0.01, -0.2, -0.6].map(|stress| {
            let matrix = Rubber { stress, ..Rubber::new(basis, [5, 2, 1]) }.matrix();
            let inertia = Run::new(LinearMethod::Automatic).inertia(&matrix);
            assert_eq!(inertia, reference::inertia(&matrix));
            inertia.unwrap().negative
        });
        assert!(counts[0] == 0 && counts[1] > 0 && counts[2] > counts[1], "{counts:?}");
    }
}

#[test]
fn a_mass_matrix_with_empty_rows_for_the_pressures_is_solved() {
    for (basis, method) in BASES.into_iter().flat_map(|basis| METHODS.map(|method| (basis, method)))
    {
        let matrix =
            Rubber { shear: 0.0, coupling: 0.0, density: 1.0, ..Rubber::new(basis, [3, 3, 2]) }
                .matrix();
        let x = Run::new(method).solve(&matrix, &weight(&matrix), 1e-10);
        assert!((0..x.len()).all(|slot| !matrix.hints.is_algebraic(slot) || x[slot].amax() == 0.0));
    }
}

#[test]
fn an_enclosed_body_is_solved_unless_its_volume_must_change() {
    for (basis, method) in BASES.into_iter().flat_map(|basis| METHODS.map(|method| (basis, method)))
    {
        let matrix = Rubber { support: Support::All, ..Rubber::new(basis, [3; 3]) }.matrix();
        let (mut b, mut run) = (weight(&matrix), Run::new(method));
        let x = run.solve(&matrix, &b, 1e-10);
        assert!(x.iter().all(|x| x.amax() < 1e3), "{basis:?} {method:?}");
        assert_eq!(run.inertia(&matrix), Some(Inertia::default()));
        (0..b.len())
            .filter(|&slot| matrix.hints.is_algebraic(slot))
            .for_each(|slot| b[slot].x = 0.1);
        let fault = run.try_solve(&matrix, &b, 1e-10).unwrap_err();
        assert!(fault.reason.contains("singular"), "{fault}");
    }
}

#[test]
fn a_free_body_has_six_null_pivots_with_its_pressures_too() {
    for basis in BASES {
        let matrix = Rubber { support: Support::None, ..Rubber::new(basis, [4, 3, 2]) }.matrix();
        assert_eq!(
            Run::new(LinearMethod::Automatic).inertia(&matrix),
            Some(Inertia { negative: 0, null: 6 })
        );
    }
}

/// The iterations for six digits.
fn iterations(rubber: Rubber) -> u64 {
    let (matrix, mut run) = (rubber.matrix(), Run::new(LinearMethod::Multilevel));
    run.solve(&matrix, &weight(&matrix), 1e-6);
    run.stats.linear_iterations
}

#[test]
fn iterations_stay_few_under_refinement_and_at_any_mass() {
    for (basis, sizes) in [(Basis::Tetrahedron, [4, 7]), (Basis::Hexahedron, [4, 6])] {
        let counts = sizes.map(|n| {
            [(f64::INFINITY, 0.0), (5.0, 0.0), (1e3, 1.0), (1e6, 1e3)].map(|(bulk, density)| {
                iterations(Rubber { bulk, density, ..Rubber::new(basis, [n; 3]) })
            })
        });

        assert!(
            counts
                .iter()
                .all(|row| row.iter().zip([38, 34, 25, 16]).all(|(&count, most)| count <= most)),
            "{basis:?}: {counts:?}"
        );
    }
}

#[test]
fn a_probe_finds_the_load_at_which_a_factor_finds_buckling() {
    for basis in BASES {
        let verdicts = [0.0, -0.04, -0.07, -0.12, -0.3].map(|stress| {
            let matrix = Rubber { stress, ..Rubber::new(basis, [7, 3, 2]) }.matrix();
            let [probed, counted] = [LinearMethod::Multilevel, LinearMethod::Factor]
                .map(|method| Run::new(method).inertia(&matrix).unwrap().negative);
            assert_eq!(probed > 0, counted > 0, "{basis:?} {stress}");
            probed > 0
        });
        assert!(!verdicts[0] && verdicts[4]);
    }
}

#[test]
fn a_restored_solver_on_more_threads_goes_on_with_the_same_bits() {
    let matrices = [0.0, -0.01].map(|stress| {
        Rubber { stress, density: 0.1, ..Rubber::new(Basis::Tetrahedron, [6, 4, 4]) }.matrix()
    });
    let [first, mut second] = matrices;
    second.hints.structure = first.hints.structure;
    for method in [LinearMethod::Factor, LinearMethod::Multilevel] {
        let (mut unbroken, mut bytes) = (Run::new(method), Vec::new());
        unbroken.inertia(&first);
        unbroken.solver.persist(&mut Archive::saving(&mut bytes)).unwrap();
        let mut resumed = Run { stats: unbroken.stats.clone(), ..Run::new(method) };
        resumed.solver.persist(&mut Archive::restoring(&bytes)).unwrap();
        let solves = |run: &mut Run| [&first, &second].map(|it| run.solve(it, &weight(it), 1e-6));
        assert!(solves(&mut unbroken) == Pool::new(3).run(|| solves(&mut resumed)), "{method:?}");
        assert_eq!(resumed.stats, unbroken.stats);
    }
}
