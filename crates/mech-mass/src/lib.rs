//! Uniform, diagonal, consistent and rigid-body mass for mech.
//!
//! Each component gives the points of the nearest state their inertia, and their weight under the
//! node's gravity. Several on one state add up. On the quadratic cells of a `SolidForceField` the
//! mid-side points get their share.
//!
//! ```
//! use mech_core::{MechanicalObject, Node};
//! use mech_mass::UniformMass;
//!
//! let point = MechanicalObject::default().position([0.0, 0.0, 0.0]).velocity([3.0, 0.0, 0.0]);
//! let ball = Node::new("ball").with(point).with(UniformMass::default().total_mass(2.0));
//! assert_eq!(ball.children.len(), 2);
//! ```

#![forbid(unsafe_code)]

mod cells;
mod diagonal;
mod fem;
mod frames;
mod lumped;
mod mesh_matrix;
mod nodal_density;
mod quadratic;
mod rigid_body;
mod rigid_file;
mod sparse;
mod uniform;

pub use diagonal::DiagonalMass;
pub use fem::FEMMass;
pub use frames::MassList;
pub use mesh_matrix::MeshMatrixMass;
pub use nodal_density::NodalMassDensity;
pub use rigid_body::RigidBodyMass;
pub use uniform::UniformMass;

use mech_core::{Context, Diagnostic};

/// The first of `names` that the scene gives, with a warning for each later one that it gives too.
fn first_given(context: &mut Context, names: &[&'static str]) -> Option<&'static str> {
    let given: Vec<_> = names.iter().copied().filter(|name| context.is_set(name)).collect();
    for name in given.iter().skip(1) {
        let warning = Diagnostic::new(format!("it gives way to {}, as in SOFA", given[0]));
        context.warn(warning.ignored(*name).help("give only one of them"));
    }
    given.first().copied()
}
