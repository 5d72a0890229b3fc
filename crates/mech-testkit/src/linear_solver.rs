//! The check of a linear solver.

use std::sync::Arc;

use mech_core::matrix::{BlockMatrix, Pattern};
use mech_core::{Accuracy, Couplings, Mat3, Object, Stats, Tangent, TangentKind, Vec3};

use crate::failure::{Failure, compare, largest};
use crate::{probes, sample};

/// Checks that a linear solver leaves no entry of the residual above `tolerance` times the largest
/// of the right-hand side, on well-conditioned symmetric systems of three sizes.
///
/// `components` is the solver, then any preconditioner that it links to. It meets each size with
/// several matrices in turn, so one that keeps a stale factor fails.
pub fn check_linear_solver(
    components: impl IntoIterator<Item = impl Into<Object>>,
    tolerance: f64,
) -> Result<(), Failure> {
    let mut solver = probes::linear_solver(components.into_iter().map(Into::into).collect())?;
    let mut revision = 0;
    for slots in [2, 27, 343] {
        let mut matrix = lattice(slots);
        matrix.hints.structure = slots as u64;
        sample::for_all(3, 2 * slots, |noise| {
            revision += 1;
            fill(&mut matrix, &noise[..slots], revision);
            let mut b = noise[slots..].to_vec();
            b[0] = Vec3::zeros();
            for accuracy in
                [Accuracy::Own, Accuracy::Relative(0.1 * tolerance / (slots as f64).sqrt())]
            {
                let (mut x, mut product) = (vec![Vec3::repeat(1.0); slots], b.clone());
                solver.solve(&matrix, &b, &mut x, accuracy, &mut Stats::default())?;
                matrix.multiply(&x, &mut product);
                let what = format!("A x against b, for {slots} slots and {accuracy:?}");
                compare(&what, &product, &b, tolerance * largest(&b))?;
            }
            Ok(())
        })?;
    }
    Ok(())
}

/// The pairs of neighbours in a cube of points, but for the first point, which is held.
fn neighbours(slots: usize) -> impl Iterator<Item = [usize; 2]> {
    let side = (slots as f64).cbrt().round() as usize;
    (1..slots)
        .flat_map(move |a| [1, side, side * side].map(|stride| [a, a + stride]))
        .filter(move |pair| pair[1] < slots)
}

fn lattice(slots: usize) -> BlockMatrix {
    let mut couplings = Couplings::default();
    neighbours(slots).for_each(|pair| couplings.add(pair));
    let mut matrix = BlockMatrix::new(Arc::new(Pattern::new(slots, &couplings)));
    matrix.hints.is_symmetric = true;
    matrix.hints.free_axes[0] = [false; 3];
    let side = (slots as f64).cbrt().round() as usize;
    let place = |slot: usize| {
        Vec3::from([slot % side, slot / side % side, slot / side / side].map(|i| i as f64))
    };
    matrix.hints.position = (0..slots).map(place).collect();
    matrix
}

/// Unit masses on springs that point along `directions`.
fn fill(matrix: &mut BlockMatrix, directions: &[Vec3], revision: u64) {
    matrix.clear();
    matrix.hints.revision = revision;
    let mut tangent = Tangent::into_matrix(TangentKind::Exact, [0.0; 2], matrix);
    (0..directions.len()).for_each(|slot| {
        tangent.add(slot, slot, Mat3::identity() * (1.0 + directions[slot].norm()))
    });
    for [a, b] in neighbours(directions.len()) {
        tangent.add_pair(a, b, -0.5 * directions[a] * directions[a].transpose());
    }
}
