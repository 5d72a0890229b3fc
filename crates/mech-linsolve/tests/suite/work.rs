use mech_core::{Mat3, Quat, Vec3};
use mech_linsolve::LinearMethod;

use crate::model::Solid;
use crate::{Run, edit};

/// The iterations and factorisations of twenty solves, while the body twists at `speed`.
fn work(size: [usize; 3], density: f64, method: LinearMethod, speed: f64) -> (u64, u64) {
    let (mut solid, mut run) = (Solid::new(size, density), Run::new(method));
    for step in 0..20 {
        solid.twist(speed * f64::from(step));
        run.solve(&solid.matrix, &solid.load(step as u64), 1e-3);
    }
    (run.stats.linear_iterations, run.stats.factorizations)
}

#[test]
fn a_factor_is_kept_while_it_serves() {
    let at = |speed| work([12, 5, 5], 0.01, LinearMethod::Factor, speed);
    assert_eq!(at(0.0), (20, 1));
    let (slow, fast) = (at(2e-5), at(2e-3));
    assert!(slow.0 <= 50 && slow.1 <= 3, "{slow:?}");
    assert!(fast.0 <= 80 && (2..=6).contains(&fast.1), "{fast:?}");
}

#[test]
fn an_unsymmetric_factor_solves_in_one_iteration() {
    let (mut solid, mut run) = (Solid::new([12, 9, 9], 0.01), Run::new(LinearMethod::Automatic));
    edit(&mut solid.matrix, |row, column, block| *block *= if row < column { 0.9 } else { 1.0 });
    solid.matrix.hints.is_symmetric = false;
    run.solve(&solid.matrix, &solid.load(1), 1e-3);
    assert_eq!((run.stats.linear_iterations, run.stats.factorizations), (1, 1));
}

#[test]
fn multilevel_iterations_stay_flat_under_refinement() {
    let iterations = [8, 14, 22].map(|n| {
        let (solid, mut run) = (Solid::new([n; 3], 0.0), Run::new(LinearMethod::Multilevel));
        run.solve(&solid.matrix, &solid.load(1), 1e-4);
        run.stats.linear_iterations
    });
    assert!(iterations.iter().all(|&count| count <= 14), "{iterations:?}");
}

/// The larger body has three levels.
#[test]
fn multilevel_iterations_stay_few_on_a_stiff_body_that_only_its_mass_holds() {
    for (size, density) in [(12, 1e-5), (12, 1e-8), (24, 1e-7)] {
        let (mut solid, mut run) =
            (Solid::new([size; 3], density), Run::new(LinearMethod::Multilevel));
        solid.matrix.hints.free_axes.fill([true; 3]);
        solid.twist(0.0);
        (0..3).for_each(|seed| drop(run.solve(&solid.matrix, &solid.load(seed), 1e-4)));
        let work = (run.stats.linear_iterations, run.stats.factorizations);
        assert!(work.0 <= 70 && work.1 <= 2, "{size} points a side, density {density}: {work:?}");
    }
}

#[test]
fn the_automatic_choice_follows_the_stiffness() {
    let (iterations, set_ups) = work([9; 3], 100.0, LinearMethod::Automatic, 1e-3);
    assert!(iterations <= 70 && set_ups == 0, "block Jacobi took {iterations} and {set_ups}");
    let (iterations, set_ups) = work([10; 3], 1e-3, LinearMethod::Automatic, 1e-3);
    assert!(
        iterations <= 205 && (1..=2).contains(&set_ups),
        "multilevel took {iterations} and {set_ups}"
    );
    let (iterations, set_ups) = work([100, 2, 2], 1e-3, LinearMethod::Automatic, 0.0);
    assert!(iterations <= 50 && set_ups <= 2, "the factor took {iterations} and {set_ups}");
}

#[test]
fn a_kept_factor_follows_a_turning_body_only_if_the_tangent_does() {
    for tangent_turns in [true, false] {
        let (mut solid, mut run) = (Solid::new([12, 5, 5], 0.01), Run::new(LinearMethod::Factor));
        solid.matrix.hints.free_axes.fill([true; 3]);
        solid.twist(0.0);
        let turn = Quat::from_scaled_axis(Vec3::new(0.1, 0.2, -0.1)).to_rotation_matrix();
        let of_tangent = if tangent_turns { turn } else { Default::default() };
        for step in 0..8 {
            run.solve(&solid.matrix, &solid.load(step), 1e-2);
            solid.matrix.hints.position.iter_mut().for_each(|x| *x = turn * *x);
            edit(&mut solid.matrix, |_, _, block| {
                *block = of_tangent * *block * of_tangent.transpose()
            });
        }
        assert!(
            run.stats.linear_iterations <= 20 && run.stats.factorizations == 1,
            "{:?}",
            run.stats
        );
    }
}

#[test]
fn a_matrix_that_is_solved_with_many_times_earns_a_factor() {
    let (solid, mut run) = (Solid::new([12; 3], 0.0), Run::new(LinearMethod::Automatic));
    let counts = [0..12, 12..24].map(|seeds| {
        run.stats = Default::default();
        seeds.for_each(|seed| drop(run.solve(&solid.matrix, &solid.load(seed), 1e-11)));
        run.stats.linear_iterations
    });
    assert!(counts[0] > 200 && counts[1] <= 48, "{counts:?}");
}

#[test]
fn an_old_factor_tells_the_inertia_until_the_matrix_has_changed_much() {
    let (mut solid, mut run) = (Solid::new([10; 3], 0.0), Run::new(LinearMethod::Factor));
    run.solve(&solid.matrix, &solid.load(1), 1e-3);
    solid.twist(1e-3);
    assert_eq!((run.inertia(&solid.matrix).unwrap().negative, run.stats.factorizations), (0, 1));
    edit(&mut solid.matrix, |row, column, block| {
        *block -= Mat3::identity() * (0.05 * f64::from(row == column && row % 10 > 0))
    });
    assert!(run.inertia(&solid.matrix).unwrap().negative > 0 && run.stats.factorizations == 2);
}
