//! The lowest eigenpairs of `K u = lambda M u`, by the shift-invert block Lanczos method.
//!
//! The operator `T = (K - shift M)^-1 M` is symmetric in the inner product of `M`, and has the
//! eigenvalues `theta = 1 / (lambda - shift)`. With the shift below all `lambda`, the lowest of those
//! are its largest. Directions with no mass, and those that algebraic unknowns forbid, have `theta = 0`.
//!
//! It follows R. G. Grimes, J. G. Lewis and H. D. Simon, "A shifted block Lanczos algorithm for
//! solving sparse symmetric generalized eigenproblems", SIAM Journal on Matrix Analysis and
//! Applications 15, 1994, but reorthogonalises in full and restarts after a few blocks. A block
//! is wider than the number of modes wanted, so a repeated frequency is found as often as it occurs.

mod lanczos;
mod pencil;
mod shift;
mod space;

pub(crate) use lanczos::{lowest_eigenpairs, memory_needed};
pub(crate) use pencil::{Pencil, blocks};
pub(crate) use space::Eigenpair;
