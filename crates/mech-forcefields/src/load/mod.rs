//! Forces from outside a body: gravity, given forces, obstacles, drag and pressure.

mod constant;
mod gravity;

pub use constant::ConstantForceField;
pub use gravity::Gravity;

use mech_core::{Body, Result, Vec3};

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
