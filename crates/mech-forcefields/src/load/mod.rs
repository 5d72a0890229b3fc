//! Forces from outside a body: gravity, given forces, obstacles, drag and pressure.

mod constant;
mod damping;
mod facet;
mod gravity;
mod keyframed;
mod obstacle;
mod plane;
mod pressure_field;
mod pulse;
mod sphere;
mod surface_pressure;
mod triangle_pressure;

pub use constant::ConstantForceField;
pub use damping::{DiagonalVelocityDampingForceField, UniformVelocityDampingForceField};
pub use gravity::Gravity;
pub use keyframed::LinearForceField;
pub use plane::PlaneForceField;
pub use sphere::SphereForceField;
pub use surface_pressure::SurfacePressureForceField;
pub use triangle_pressure::TrianglePressureForceField;

use mech_core::{Body, Error, Result, Vec3};

/// The slot of a point, or the two of a frame.
fn slots(body: &Body, point: usize) -> impl Iterator<Item = usize> + use<> {
    let rotation = body.template.is_rigid().then(|| body.rotation_slot(point));
    std::iter::once(body.slot(point)).chain(rotation)
}

/// The forces that an attribute lists, each with its torque, which is zero on a point.
fn wrenches(body: &Body, attribute: &str, numbers: &[f64]) -> Result<Vec<[Vec3; 2]>> {
    let vectors =
        body.template.read_vectors(numbers).map_err(|error| error.attribute(attribute))?;
    let (forces, torques) = vectors.split_at(numbers.len() / body.template.freedoms());
    let torque = |i: usize| torques.get(i).copied().unwrap_or_default();
    Ok(forces.iter().enumerate().map(|(i, &force)| [force, torque(i)]).collect())
}

/// A place or a direction that an attribute gives, in as many numbers as the body's space has or in three.
fn vector(body: &Body, attribute: &str, numbers: &[f64]) -> Result<Vec3> {
    let dimension = body.template.dimension();
    if ![dimension, 3, body.template.freedoms(), body.template.coordinates()]
        .contains(&numbers.len())
    {
        let message = format!("expected {dimension} numbers, found {}", numbers.len());
        return Err(Error::input(message).attribute(attribute).help("give one for each axis"));
    }
    Ok(Vec3::from_fn(|axis, _| if axis < dimension { numbers[axis] } else { 0.0 }))
}
