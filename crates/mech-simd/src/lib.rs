//! SIMD lanes, their small algebra, and loops over threads that give the same bits on any number.
//!
//! This crate knows no mechanics. Components use it through `mech_core::simd`,
//! `mech_core::parallel` and `mech_core::vector`, and only what those show is a stable interface.

mod algebra;
mod dual;
mod level;
mod memory;
pub mod parallel;
mod pool;
mod real;
mod symmetric;
mod task;
pub mod vector;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod wide;

pub use algebra::{Matrix, Vector};
pub use dual::Dual;
/// The processor's own vector types, for kernels in `f32` or on the columns of one block.
pub use fearless_simd as native;
pub use level::{Level, MAX_WIDTH};
pub use memory::{Pack, prefetch, read_ahead};
pub use real::{Lanes, Real};
pub use symmetric::Symmetric;
pub use task::{Task, run};

type Vec3 = nalgebra::Vector3<f64>;
type Mat3 = nalgebra::Matrix3<f64>;
