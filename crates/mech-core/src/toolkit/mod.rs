//! Tools for the authors of components. The traits need none of them.

pub mod fuzz;
pub mod implicit;
pub mod material;
pub mod memory;
pub(crate) mod potential;
pub mod quadratic;
pub mod schedule;
pub mod simd;
