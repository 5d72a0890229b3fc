//! GMRES for the large saddle points `[A B^T; B -C]` of mixed elements, with a block preconditioner.
//!
//! With the exact `A` and Schur complement `S = C + B A^-1 B^T`, the block triangle `[A B^T; 0 -S]`
//! would give the solution in two iterations. Here a multilevel cycle stands in for `A`, which is only
//! as stiff as the shear modulus, and [`schur`] for `S`. So the iterations depend neither on the size
//! of the mesh nor on the bulk modulus.
//!
//! M. F. Murphy, G. H. Golub and A. J. Wathen, "A note on preconditioning for indefinite linear
//! systems", SIAM Journal on Scientific Computing 21, 2000.

mod scalar;
mod schur;
mod solver;

pub(crate) use solver::SaddleSolver;
