//! The ways in which a linear solve fails.

use std::sync::Arc;

use mech_core::matrix::BlockMatrix;
use mech_core::seam::Caution;
use mech_core::{Error, Fault, Kind, Vec3, vector};

/// The share of the load that may be left unbalanced along the null directions of a singular
/// matrix before the solve is a fault.
pub(crate) const NEGLIGIBLE_IMBALANCE: f64 = 1e-2;

pub(crate) fn singular(slot: usize) -> Fault {
    let reason = "the tangent is singular: a force acts where no mass or stiffness resists it";
    Fault::new(reason, "hold the body with a constraint or a spring, or give it mass").at_slot(slot)
}

/// The same, with the reason that suits what the slot holds.
pub(crate) fn singular_at(matrix: &BlockMatrix, slot: usize) -> Fault {
    if !matrix.hints.is_algebraic(slot) {
        return singular(slot);
    }
    let reason = "the tangent is singular: constraints contradict each other, or change the volume of an incompressible body";
    Fault::new(
        reason,
        "free a face of the body, give it a finite bulkModulus, or remove a constraint",
    )
    .at_slot(slot)
}

/// A factor is needed, and the memory for it has been refused with this `error`.
///
/// Shorter steps are not tried, or the motion would depend on how much memory is free.
pub(crate) fn too_large(error: Error) -> Fault {
    let mut fault = Fault::new(
        "the linear solver does not fit in memory",
        "use a coarser mesh, or AutomaticLinearSolver with method=\"multilevel\" and a lower dt",
    );
    fault.cause = Some(Arc::new(error));
    fault.without_retry()
}

/// Rounding has lost all or most of what holds a body in place.
pub(crate) const TOO_STIFF: Caution = Caution::new(
    Kind::LinearSolver,
    "a body is too stiff for its step: double precision loses its mass or its support beside its stiffness, so its motion as a whole is wrong",
    "lower dt or the greatest stiffness, or make the stiff part a rigid body",
);

/// The fault of a system with a number that is not finite, if it has one.
pub(crate) fn not_finite(matrix: &BlockMatrix, b: &[Vec3]) -> Option<Fault> {
    let is_broken = |block: &mech_core::Mat3| block.iter().any(|v| !v.is_finite());
    let in_pattern = (0..matrix.slots()).find(|&row| matrix.row(row).any(|(_, a)| is_broken(a)));
    let transient =
        matrix.transient().iter().find(|(_, a)| is_broken(a)).map(|it| it.0[0] as usize);
    let slot = in_pattern.or(transient).or_else(|| vector::first_non_finite(b))?;
    Some(Fault::new("the linear system is not finite", "lower dt").at_slot(slot))
}

/// Why a solve found no answer: a number that is not finite, or else slow convergence.
pub(crate) fn unsolved(matrix: &BlockMatrix, b: &[Vec3]) -> Fault {
    not_finite(matrix, b).unwrap_or_else(|| {
        Fault::new(
            "the linear solver does not converge: the tangent is singular or far from definite",
            "lower dt, and check that mass or a constraint holds every body",
        )
        .at_slot(weakest_slot(matrix))
    })
}

/// The slot of motion with the least diagonal entry on a free axis.
fn weakest_slot(matrix: &BlockMatrix) -> usize {
    let least = |slot: usize| {
        let diagonal = matrix.blocks()[matrix.pattern().diagonal(slot)].diagonal();
        let free = (0..3).filter(|&axis| matrix.hints.free_axes[slot][axis]);
        free.map(|axis| diagonal[axis]).fold(f64::INFINITY, f64::min)
    };
    (0..matrix.slots())
        .filter(|&slot| !matrix.hints.is_algebraic(slot))
        .min_by(|&a, &b| least(a).total_cmp(&least(b)))
        .unwrap_or(0)
}
