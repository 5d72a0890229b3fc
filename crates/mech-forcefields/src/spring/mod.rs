//! Linear springs: between points, and from points and frames to their rest shape.

/// Declares a component of springs whose constants depend on the kind of cell that they are in.
macro_rules! cell_springs {
    ($(#[$meta:meta])* pub struct $name:ident { $($fields:tt)* }) => {
        #[derive(mech_core::Component)]
        $(#[$meta])*
        pub struct $name {
            /// The stiffness for cells of every kind. It overrides those of edges, quads and hexahedra.
            #[param(unit = "N")]
            stiffness: Option<f64>,
            /// The damping for cells of every kind. It overrides that of hexahedra.
            #[param(unit = "N s")]
            damping: Option<f64>,
            /// The stiffness for edges.
            #[param(unit = "N")]
            lines_stiffness: Option<f64>,
            /// The damping for edges.
            #[param(unit = "N s")]
            lines_damping: Option<f64>,
            /// The stiffness for quads.
            #[param(unit = "N")]
            quads_stiffness: Option<f64>,
            /// The damping for quads.
            #[param(unit = "N s")]
            quads_damping: Option<f64>,
            /// The stiffness for hexahedra.
            #[param(unit = "N")]
            cubes_stiffness: Option<f64>,
            /// The damping for hexahedra.
            #[param(unit = "N s")]
            cubes_damping: Option<f64>,
            $($fields)*
            /// The state.
            #[param(aliases = ["object1", "object2"])]
            mstate: mech_core::Link,
        }
    };
}

mod bending;
mod field;
mod hinge;
mod kernels;
mod law;
mod list;
mod mesh;
mod regular_grid;
mod rest_shape;
mod rest_shape_field;

pub use bending::{QuadBendingSprings, QuadularBendingSprings};
pub use bending::{TriangleBendingSprings, TriangularBendingSprings};
pub use hinge::FastTriangularBendingSprings;
pub use list::SpringForceField;
pub use mesh::MeshSpringForceField;
pub use regular_grid::RegularGridSpringForceField;
pub use rest_shape::RestShapeSpringsForceField;
