//! Identity, subset, barycentric and rigid mappings for mech.
//!
//! A mapping makes the state or surface of its node follow another state. Forces and mass on the
//! follower act on that state through the transpose of the mapping's Jacobian.
//!
//! ```
//! use mech_core::{MechanicalObject, Node, Template};
//! use mech_mappings::RigidMapping;
//!
//! // Two points that ride on a frame.
//! let tips = Node::new("tips")
//!     .with(MechanicalObject::default().position([1.0, 0.0, 0.0, -1.0, 0.0, 0.0]))
//!     .with(RigidMapping::default());
//! let body = Node::new("body").with(MechanicalObject::default().template(Template::Rigid3)).child(tips);
//! assert_eq!(body.children.len(), 2);
//! ```

#![forbid(unsafe_code)]

mod barycentric;
mod box_tree;
mod ends;
mod identity;
mod rigid;
mod subset;

pub use barycentric::BarycentricMapping;
pub use identity::IdentityMapping;
pub use rigid::{GeometricStiffness, RigidMapping};
pub use subset::SubsetMapping;
