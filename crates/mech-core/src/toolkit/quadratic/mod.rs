//! Quadratic cells and faces, for the element that brings them and for the masses and loads on it.
//!
//! An element declares a [`QuadraticMesh`] for its state. Any component of the stack then finds it,
//! with its slots, through [`Context::quadratic_body`](crate::Context::quadratic_body).
//!
//! A *node* is a point of the state, by its own number, or an inner point, numbered after those.

mod basis;
mod body;
mod mesh;
mod rules;
#[cfg(test)]
mod tests;

pub use basis::{Basis, Sample};
pub use body::QuadraticBody;
pub use mesh::QuadraticMesh;
