//! Direct solvers: dense LU for tiny systems, and a sparse factor that is kept for later matrices.

mod assembly;
mod dense;
mod factor;
mod front;
mod kept;
mod kernel;
mod merged;
mod numeric;
mod ordering;
mod pivoting;
mod pivots;
mod precise;
mod substitution;
mod symbolic;
mod tree;

pub(crate) use dense::Dense;
pub(crate) use factor::Factor;
pub(crate) use kept::KeptFactor;
pub(crate) use merged::MergedFactor;
pub(crate) use ordering::Ordering;
