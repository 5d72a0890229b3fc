//! What the solvers with SOFA's stopping rules share: where those rules cannot serve.

use mech_core::matrix::BlockMatrix;
use mech_core::seam::{Caution, Features};
use mech_core::{Archive, Context, Diagnostic, Result, Stats, Vec3, vector};

use crate::solver::Solver;
use crate::{LinearMethod, tuning};

/// What conjugate gradients can take.
pub(super) const FEATURES: Features =
    Features { algebraic_unknowns: false, transient_blocks: true };

/// Adds the automatic solver if the stack's matrix is a saddle point, and returns whether it has.
pub(super) fn give_way(context: &mut Context) -> bool {
    let is_saddle_point = context.features().algebraic_unknowns;
    if is_saddle_point {
        let message = "conjugate gradients cannot solve for pressures or multipliers, so the automatic linear solver is used";
        context.warn(Diagnostic::new(message).help("remove this solver from the scene"));
        context.add_linear_solver(Solver::new(LinearMethod::default(), context.log()));
    }
    is_saddle_point
}

/// Tells whether a rule that depends on the units has ended a solve too soon.
///
/// Such a rule also ends every solve of a body that has come to rest. So what is left undone is
/// compared with the largest load and the largest solution of the run so far.
#[derive(Default)]
pub(super) struct Watch {
    /// The norms of those two. A checkpoint of release 0.1.0 lacks them, and its run is not judged.
    largest: Option<[f64; 2]>,
}

/// What a solve has left undone: the norms of its residual, and of the step that it did not take.
pub(super) type Remainder = [f64; 2];

impl Watch {
    pub(super) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.optional_cache("cut-off watch", |archive| archive.item(&mut self.largest))
    }

    /// Notes a solve, and gives `caution` if its `remainder` is large.
    pub(super) fn note(
        &mut self,
        is_first: bool,
        (matrix, b, x): (&BlockMatrix, &[Vec3], &[Vec3]),
        remainder: Option<Remainder>,
        caution: Caution,
        stats: &mut Stats,
    ) {
        if is_first {
            self.largest = Some([0.0; 2]);
        }
        let Some([load, solution]) = &mut self.largest else { return };
        (*load, *solution) = (load.max(vector::norm(b)), solution.max(vector::norm(x)));
        let Some([residual, step]) = remainder.filter(|_| !stats.has_warned(&caution)) else {
            return;
        };
        // A body that starts at rest has only rounding for a load.
        if residual > tuning::CUT_OFF_SHARE * *load
            && step > tuning::CUT_OFF_SHARE * *solution
            && step > tuning::NEGLIGIBLE_STEP * vector::norm(&matrix.hints.position)
        {
            let most_loaded = (0..b.len()).max_by(|&i, &j| b[i].amax().total_cmp(&b[j].amax()));
            stats.warn(Caution { slot: most_loaded, ..caution });
        }
    }
}
