//! Reading the forces and places that attributes give.

use mech_core::{Body, Context, Diagnostic, Error, Result, Vec3};

/// The slot of a point, or the two of a frame.
pub(super) fn slots(body: &Body, point: usize) -> impl Iterator<Item = usize> + use<> {
    let rotation = body.template.is_rigid().then(|| body.rotation_slot(point));
    std::iter::once(body.slot(point)).chain(rotation)
}

/// The forces that an attribute lists, each with its torque, which is zero on a point.
pub(super) fn wrenches(body: &Body, attribute: &str, numbers: &[f64]) -> Result<Vec<[Vec3; 2]>> {
    let vectors =
        body.template.read_vectors(numbers).map_err(|error| error.attribute(attribute))?;
    let (forces, torques) = vectors.split_at(numbers.len() / body.template.freedoms());
    let torque = |i: usize| torques.get(i).copied().unwrap_or_default();
    Ok(forces.iter().enumerate().map(|(i, &force)| [force, torque(i)]).collect())
}

/// A place or a direction that an attribute gives, in as many numbers as the body's space has or in three.
pub(super) fn vector(body: &Body, attribute: &str, numbers: &[f64]) -> Result<Vec3> {
    let dimension = body.template.dimension();
    if ![dimension, 3, body.template.freedoms(), body.template.coordinates()]
        .contains(&numbers.len())
    {
        let message = format!("expected {dimension} numbers, found {}", numbers.len());
        return Err(Error::input(message).attribute(attribute).help("give one for each axis"));
    }
    Ok(Vec3::from_fn(|axis, _| if axis < dimension { numbers[axis] } else { 0.0 }))
}

/// Warns that the points in an attribute, which each get a force, cover faces of a quadratic solid.
pub(super) fn warn_of_point_forces(context: &mut Context, attribute: &str) {
    let message =
        "forces on the points of quadratic faces make no uniform load, so the faces dimple";
    let warning = Diagnostic::new(message).attribute(attribute);
    context.warn(warning.help("use a TractionForceField, or a totalForce on whole faces alone"));
}
