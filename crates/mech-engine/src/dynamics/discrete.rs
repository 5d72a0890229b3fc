//! The mean force of the discrete-gradient method, for fields that do not give their own.
//!
//! Gonzalez, "Time integration and discrete Hamiltonian systems", Journal of Nonlinear Science 6, 1996.

use mech_core::math::log_rotation;
use mech_core::{Fault, ForceField, Rayleigh, State, Tangent, TangentKind, Vec3, vector};

use super::parts::Parts;

/// Below this ratio of the move to the body's size, the midpoint rule's error, which goes with its cube,
/// is lost in rounding.
const TINY_MOVE: f64 = 1e-6;

impl Parts {
    /// Adds every discrete force but the weight.
    #[inline]
    pub(super) fn add_discrete_force(
        &mut self,
        step: [&State; 3],
        rayleigh: Rayleigh,
        scratch: &mut [Vec3],
        out: &mut [Vec3],
    ) -> Result<(), Fault> {
        let middle = step[1];
        self.for_fields(|field| {
            if !field.law.add_discrete_force(step, out)? {
                scratch.fill(Vec3::zeros());
                field.law.add_force(middle, scratch)?;
                correct(&mut *field.law, step, scratch)?;
                vector::add_scaled(out, 1.0, scratch);
            }
            if rayleigh.stiffness == 0.0 {
                return Ok(());
            }
            let (kind, weights) = (TangentKind::Customary, [rayleigh.stiffness, 0.0]);
            field.law.add_tangent(
                middle,
                &mut Tangent::into_product(kind, weights, &middle.velocity, out),
            )
        })?;
        self.add_inertial_force(middle, rayleigh, out);
        Ok(())
    }
}

/// Gonzalez's correction: changes the force at the middle, along the move, by the work it misses.
fn correct(
    law: &mut dyn ForceField,
    [start, middle, end]: [&State; 3],
    force: &mut [Vec3],
) -> Result<(), Fault> {
    let (Some(before), Some(after)) = (law.energy(start), law.energy(end)) else { return Ok(()) };
    let power = law.power(middle)?;
    let dt = end.time - start.time;
    let moved = |slot: usize| match middle.rotation_slots().binary_search(&(slot as u32)) {
        Ok(frame) => log_rotation(&(end.orientation[frame] * start.orientation[frame].inverse())),
        Err(_) => end.position[slot] - start.position[slot],
    };
    let (mut work, mut squared_move, mut squared_size) = (0.0, 0.0, 0.0);
    // The size is measured from one of the body's own points, so that the origin does not matter.
    let mut corner = None;
    for slot in (0..force.len()).filter(|&slot| force[slot] != Vec3::zeros()) {
        let change = moved(slot);
        work += force[slot].dot(&change);
        squared_move += change.norm_squared();
        if middle.rotation_slots().binary_search(&(slot as u32)).is_err() {
            let position = middle.position[slot];
            squared_size += (position - *corner.get_or_insert(position)).norm_squared();
        }
    }
    let missing = before - after + dt * (power.supplied - power.dissipated) - work;
    let is_rounding = missing.abs() <= 4.0 * f64::EPSILON * (before.abs() + after.abs());
    if is_rounding || squared_move <= TINY_MOVE * TINY_MOVE * squared_size {
        return Ok(());
    }
    for (slot, force) in force.iter_mut().enumerate().filter(|(_, force)| **force != Vec3::zeros())
    {
        *force += moved(slot) * (missing / squared_move);
    }
    Ok(())
}
