use mech_core::Accuracy;

use crate::Run;
use crate::model::Solid;

#[test]
fn warm_solves_and_renewals_allocate_nothing() {
    for (size, method, is_symmetric) in
        crate::cases().flat_map(|(s, m)| [(s, m, true), (s, m, false)])
    {
        let (mut solid, mut run) = (Solid::new(size, 0.01), Run::new(method));
        solid.matrix.hints.is_symmetric = is_symmetric;
        let b = solid.load(1);
        let mut x = run.solve(&solid.matrix, &b, 1e-3);
        for step in 1..6 {
            solid.twist(0.03 * f64::from(step));
            let counted = allocation_counter::measure(|| {
                run.solver.solve(&solid.matrix, &b, &mut x, Accuracy::Own, &mut run.stats).unwrap();
            });
            assert_eq!(counted.count_total, 0, "{size:?} {method:?} {is_symmetric}");
        }
    }
}
