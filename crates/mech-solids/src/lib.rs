//! Quadratic mixed finite elements for rubber and soft tissue, for mech.
//!
//! ```
//! use mech_core::Node;
//! use mech_solids::SolidForceField;
//!
//! let silicone = SolidForceField::default()
//!     .material("Yeoh")
//!     .parameters("C1=0.11e6 C2=0.02e6 C3=0")
//!     .bulk_modulus(f64::INFINITY);
//! assert_eq!(Node::new("finger").with(silicone).children.len(), 1);
//! ```

#![forbid(unsafe_code)]

mod cells;
mod component;
mod field;
mod geometry;
mod input;
mod material;
mod point;
mod pressure;
mod stress;

pub use component::SolidForceField;
pub use input::BulkModulus;
