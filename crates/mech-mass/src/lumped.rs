//! A mass matrix with one number for each point.

use mech_core::{Context, Mass, Mat3, State, Tangent, Vec3, parallel};

/// The points of one task of a product.
const CHUNK: usize = 16_384;

/// The masses of a run of slots.
struct Lumped {
    first_slot: usize,
    masses: Box<[f64]>,
}

/// Gives the points from `first_slot` on their masses.
pub(crate) fn add(context: &mut Context, first_slot: usize, masses: Vec<f64>) {
    let total: f64 = masses.iter().sum();
    context.log().line(format_args!("{total} kg on {} points", masses.len()));
    context.publish("totalMass", total);
    context.add_mass(Lumped { first_slot, masses: masses.into() });
}

impl Mass for Lumped {
    fn add_matrix(&self, _: &State, scale: f64, tangent: &mut Tangent) {
        let slots = (self.first_slot..).zip(&self.masses);
        let Some(matrix) = tangent.matrix() else {
            return slots.for_each(|(i, mass)| {
                tangent.add(i, i, Mat3::from_diagonal_element(scale * mass))
            });
        };
        let (pattern, blocks) = matrix.parts_mut();
        slots.for_each(|(slot, mass)| {
            add_to_diagonal(&mut blocks[pattern.diagonal(slot)], scale * mass)
        });
    }

    fn add_product(&self, _: &State, scale: f64, vector: &[Vec3], out: &mut [Vec3]) {
        let slots = self.first_slot..self.first_slot + self.masses.len();
        let vector = &vector[slots.clone()];
        parallel::for_chunks(&mut out[slots], CHUNK, |start, out| {
            for ((out, x), mass) in out.iter_mut().zip(&vector[start..]).zip(&self.masses[start..])
            {
                *out += x * (scale * mass);
            }
        });
    }
}

#[inline]
pub(crate) fn add_to_diagonal(block: &mut Mat3, value: f64) {
    (0..3).for_each(|axis| block[(axis, axis)] += value);
}
