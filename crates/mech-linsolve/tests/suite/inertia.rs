use mech_core::seam::Inertia;
use mech_linsolve::LinearMethod;

use crate::model::Solid;
use crate::{Run, edit};

#[test]
fn a_slender_cantilever_is_stable_until_its_lowest_eigenvalue_is_crossed() {
    // By beam theory that eigenvalue is 12.4 E I / L^4 = 1.1e-10, and these cells are a few times too stiff.
    for (density, is_stable) in [(0.0, true), (-1e-10, true), (-1e-8, false)] {
        let inertia = Run::new(LinearMethod::Automatic)
            .inertia(&Solid::new([400, 2, 2], density).matrix)
            .unwrap();
        assert_eq!((inertia.negative == 0, inertia.null), (is_stable, 0), "{density}");
    }
}

#[test]
fn a_free_body_has_six_null_pivots_and_none_negative() {
    for size in [[2; 3], [3, 2, 2], [5, 4, 3], [9, 7, 7], [12; 3], [150, 3, 3], [30, 30, 2]] {
        let mut solid = Solid::free(size, 0.0);
        for rate in [0.0, 0.01] {
            solid.twist(rate);
            let inertia = Run::new(LinearMethod::Factor).inertia(&solid.matrix);
            assert_eq!(inertia, Some(Inertia { negative: 0, null: 6 }), "{size:?}");
        }
    }
}

#[test]
fn the_factor_that_gives_the_inertia_serves_the_next_solves() {
    for (density, is_skew) in [(0.0, false), (0.0, true), (-0.02, false)] {
        let (mut solid, mut run) =
            (Solid::new([10, 5, 5], density), Run::new(LinearMethod::Automatic));
        edit(&mut solid.matrix, |row, column, block| {
            *block *= 1.0 + 1e-3 * f64::from(is_skew) * f64::from(row.cmp(&column) as i8)
        });
        solid.matrix.hints.is_symmetric = !is_skew;
        assert_eq!(run.inertia(&solid.matrix).unwrap().negative > 0, density < 0.0);
        (0..3).for_each(|seed| drop(run.solve(&solid.matrix, &solid.load(seed), 1e-11)));
        assert_eq!(run.stats.factorizations, 1);
    }
}

#[test]
fn a_probe_finds_an_eigenvalue_just_below_zero_with_no_factor() {
    let is_stable = |method, density| {
        let mut run = Run::new(method);
        let inertia = run.inertia(&Solid::new([14, 7, 7], density).matrix).unwrap();
        (inertia.negative == 0, run.stats.linear_iterations, run.stats.factorizations)
    };
    let (mut stable, mut unstable) = (0.0, -0.01);
    for _ in 0..10 {
        let middle = 0.5 * (stable + unstable);
        *if is_stable(LinearMethod::Factor, middle).0 { &mut stable } else { &mut unstable } =
            middle;
    }
    for (density, expected) in [(0.0, true), (stable, true), (unstable, false), (-1.0, false)] {
        let found = is_stable(LinearMethod::Multilevel, density);
        assert!(found.0 == expected && found.1 <= 40 && found.2 == 1, "{density}: {found:?}");
    }
}
