//! The ways in which a linear solve fails.

use mech_core::matrix::BlockMatrix;
use mech_core::{Fault, Vec3, vector};

/// The share of the load that may be left unbalanced along the null directions of a singular
/// matrix before the solve is a fault.
pub(crate) const NEGLIGIBLE_IMBALANCE: f64 = 1e-2;

pub(crate) fn singular(slot: usize) -> Fault {
    let reason = "the tangent is singular: a force acts where no mass or stiffness resists it";
    Fault::new(reason, "hold the body with a constraint or a spring, or give it mass").at_slot(slot)
}

/// Why a solve found no answer: a number that is not finite, or else slow convergence.
pub(crate) fn unsolved(matrix: &BlockMatrix, b: &[Vec3]) -> Fault {
    let is_broken = |&row: &usize| matrix.row(row).any(|(_, a)| a.iter().any(|v| !v.is_finite()));
    match (0..matrix.slots()).find(is_broken).or_else(|| vector::first_non_finite(b)) {
        Some(slot) => Fault::new("the linear system is not finite", "lower dt").at_slot(slot),
        None => Fault::new(
            "the linear solver does not converge: the tangent is singular or far from definite",
            "lower dt, and check that mass or a constraint holds every body",
        )
        .at_slot(weakest_slot(matrix)),
    }
}

/// The slot with the least diagonal entry on a free axis.
fn weakest_slot(matrix: &BlockMatrix) -> usize {
    let least = |slot: usize| {
        let diagonal = matrix.blocks()[matrix.pattern().diagonal(slot)].diagonal();
        let free = (0..3).filter(|&axis| matrix.hints.free_axes[slot][axis]);
        free.map(|axis| diagonal[axis]).fold(f64::INFINITY, f64::min)
    };
    (0..matrix.slots()).min_by(|&a, &b| least(a).total_cmp(&least(b))).unwrap_or(0)
}
