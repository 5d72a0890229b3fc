//! Linear springs: between points, and from points and frames to their rest shape.

mod bending;
mod field;
mod law;
mod list;
mod mesh;
mod regular_grid;
mod rest_shape;
mod rest_shape_field;

pub use bending::{QuadBendingSprings, QuadularBendingSprings};
pub use bending::{TriangleBendingSprings, TriangularBendingSprings};
pub use list::SpringForceField;
pub use mesh::MeshSpringForceField;
pub use regular_grid::RegularGridSpringForceField;
pub use rest_shape::RestShapeSpringsForceField;
