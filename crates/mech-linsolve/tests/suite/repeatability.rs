use mech_core::{Archive, Vec3};
use mech_linsolve::LinearMethod;

use crate::model::Solid;
use crate::{METHODS, Run};

/// Enough points for several tasks and three levels, in a number that fills no register.
const LARGE: [usize; 3] = [258, 5, 5];

/// The solution of each of some steps of a twisting body.
fn steps(run: &mut Run, solid: &mut Solid, steps: std::ops::Range<u32>) -> Vec<Vec<Vec3>> {
    let solve = |step: u32| {
        solid.twist(0.002 * f64::from(step));
        run.solve(&solid.matrix, &solid.load(step.into()), 1e-3)
    };
    steps.map(solve).collect()
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    for method in METHODS {
        let [one, two, four] = [1, 2, 4].map(|threads| {
            let mut pool = mech_core::parallel::Pool::new(threads);
            pool.run(|| steps(&mut Run::new(method), &mut Solid::new(LARGE, 0.1), 0..2))
        });
        assert!(one == two && one == four, "{method:?}");
    }
}

#[test]
fn a_restored_solver_goes_on_with_the_same_bits() {
    for (size, method) in crate::cases().chain([(LARGE, LinearMethod::Multilevel)]) {
        let (mut unbroken, mut solid) = (Run::new(method), Solid::new(size, 0.01));
        steps(&mut unbroken, &mut solid, 0..3);
        let (mut bytes, revision) = (Vec::new(), solid.matrix.hints.revision);
        unbroken.solver.persist(&mut Archive::saving(&mut bytes)).unwrap();
        let mut resumed = Run { stats: unbroken.stats.clone(), ..Run::new(method) };
        resumed.solver.persist(&mut Archive::restoring(&bytes)).unwrap();
        let expected = steps(&mut unbroken, &mut solid, 3..8);
        solid.matrix.hints.revision = revision;
        assert!(steps(&mut resumed, &mut solid, 3..8) == expected, "{method:?}");
        assert_eq!(resumed.stats, unbroken.stats);
    }
}

#[test]
fn a_factor_with_many_branches_has_the_same_bits_on_any_threads() {
    let solid = Solid::new([80, 12, 12], 0.1);
    let [one, three] = [1, 3].map(|threads| {
        let (mut pool, mut run) =
            (mech_core::parallel::Pool::new(threads), Run::new(LinearMethod::Factor));
        let x = pool.run(|| run.solve(&solid.matrix, &solid.load(1), 1e-4));
        assert_eq!((run.stats.linear_iterations, pool.has_forked()), (1, threads > 1));
        x
    });
    assert!(one == three);
}
