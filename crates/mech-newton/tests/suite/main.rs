//! Newton's method on equations of one unknown, whose iterates are known.

mod automatic;
mod named;
mod scalar;
