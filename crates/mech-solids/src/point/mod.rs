//! The material at one point of quadrature, in one cell for each lane.
//!
//! The potential per rest volume is `P = W_iso(E) + p theta(E) - p² / (2 K)`, where `theta` is the
//! change of volume, `K` the bulk modulus, and `p` the mean stress, which is positive in tension.
//!
//! The long formulas here are not inlined, so that each is compiled once for all kinds of cell.

mod discrete;
mod elastic;
mod medium;
mod relaxation;
mod strain;
#[cfg(test)]
mod tests;

pub(crate) use discrete::mean_response;
pub(crate) use elastic::Elastic;
pub(crate) use medium::{Linearized, Medium, Moment, Response, Site};
pub(crate) use relaxation::{Past, Prony};
pub(crate) use strain::{Failure, Point, doubled_shears};
