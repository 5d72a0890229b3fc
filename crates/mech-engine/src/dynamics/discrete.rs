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
    let frame = |slot: usize| middle.rotation_slots().binary_search(&(slot as u32)).ok();
    let moved = |slot: usize| match frame(slot) {
        Some(frame) => log_rotation(&(end.orientation[frame] * start.orientation[frame].inverse())),
        None => end.position[slot] - start.position[slot],
    };
    // Sums over the translations and over the rotations. The body's size is measured from one of its own
    // points, so that the origin does not matter.
    let (mut squared_moves, mut squared_forces) = ([0.0; 2], [0.0; 2]);
    let (mut work, mut squared_size, mut corner) = (0.0, 0.0, None);
    for slot in (0..force.len()).filter(|&slot| force[slot] != Vec3::zeros()) {
        let (change, kind) = (moved(slot), usize::from(frame(slot).is_some()));
        work += force[slot].dot(&change);
        squared_moves[kind] += change.norm_squared();
        squared_forces[kind] += force[slot].norm_squared();
        if kind == 0 {
            let position = middle.position[slot];
            squared_size += (position - *corner.get_or_insert(position)).norm_squared();
        }
    }
    // A turn counts as the move that it gives at the forces' mean lever, so that the units do not matter.
    let squared_lever =
        if squared_forces[0] > 0.0 { squared_forces[1] / squared_forces[0] } else { 1.0 };
    let squared_move = squared_moves[0] + squared_lever * squared_moves[1];
    let missing = before - after + dt * (power.supplied - power.dissipated) - work;
    let is_rounding = missing.abs() <= 4.0 * f64::EPSILON * (before.abs() + after.abs());
    if is_rounding || squared_move <= TINY_MOVE * TINY_MOVE * squared_size {
        return Ok(());
    }
    for (slot, force) in force.iter_mut().enumerate().filter(|(_, force)| **force != Vec3::zeros())
    {
        let weight = if frame(slot).is_some() { squared_lever } else { 1.0 };
        *force += moved(slot) * (weight * missing / squared_move);
    }
    Ok(())
}
