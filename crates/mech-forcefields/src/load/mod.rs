//! Forces from outside a body: gravity, given forces, obstacles, drag, pressures and tractions.

mod constant;
mod curved;
mod damping;
mod dead;
mod faces;
mod facet;
mod gravity;
mod input;
mod keyframed;
mod obstacle;
mod plane;
mod pressure_field;
mod pulse;
mod sphere;
mod surface;
mod surface_pressure;
mod traction;
mod triangle_pressure;
mod volume;

pub use constant::ConstantForceField;
pub use damping::{DiagonalVelocityDampingForceField, UniformVelocityDampingForceField};
pub use gravity::Gravity;
pub use keyframed::LinearForceField;
pub use plane::PlaneForceField;
pub use sphere::SphereForceField;
pub use surface_pressure::SurfacePressureForceField;
pub use traction::TractionForceField;
pub use triangle_pressure::TrianglePressureForceField;
