//! Arithmetic on several elements at once, with the instruction set chosen at run time.
//!
//! A formula is written once over [`Real`], which `f64` implements too. [`run`] compiles a [`Task`]
//! for each [`Level`] and takes the best that the processor has; a
//! [`Schedule`](crate::schedule::Schedule) does so for the elements of a mesh.
//!
//! Mark every function and closure that is generic over the lanes `#[inline(always)]`, and prefer
//! `for` to iterator adapters. Code that is not inlined gives the same result, many times slower.
//!
//! ```
//! use mech_core::simd::{self, Lanes, Task};
//!
//! struct Logarithms<'a>(&'a mut [f64; simd::MAX_WIDTH]);
//!
//! impl Task for Logarithms<'_> {
//!     type Output = ();
//!
//!     #[inline(always)]
//!     fn run<R: Lanes>(self) {
//!         for lanes in self.0.chunks_exact_mut(R::WIDTH) {
//!             R::load(lanes).ln().store(lanes);
//!         }
//!     }
//! }
//!
//! let mut numbers = [2.0; simd::MAX_WIDTH];
//! simd::run(Logarithms(&mut numbers));
//! assert!((numbers[7] - std::f64::consts::LN_2).abs() < 1e-15);
//! ```

#[doc(hidden)]
pub use mech_simd::{Dual, Pack, native, prefetch, read_ahead};
pub use mech_simd::{Lanes, Level, MAX_WIDTH, Matrix, Real, Symmetric, Task, Vector, run};
