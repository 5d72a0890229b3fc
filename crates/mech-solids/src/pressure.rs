//! The pressures of a solid: one at each corner, shared by the cells that meet there.

use std::ops::Range;

use mech_core::{Mesh, Vec3};

use crate::geometry::{Patch, cells_of};

/// A bound on the iterations of a fit. Scaled by its row sums, a mass matrix of linear functions has
/// a condition number of at most 27, with which conjugate gradients gain 14 digits in under 90.
const MOST_ITERATIONS: usize = 200;

/// The corners of a mesh's cells, in rising order.
pub(crate) fn corners_of(mesh: &Mesh) -> Vec<u32> {
    let mut corners: Vec<_> = cells_of(mesh).flat_map(|(_, _, corners)| corners).copied().collect();
    corners.sort_unstable();
    corners.dedup();
    corners
}

pub(crate) struct Pressures {
    pub(crate) slots: Range<usize>,
    /// For each point of the state that is a corner, the number of its pressure.
    numbers: Vec<u32>,
    /// The integral of each pressure's function.
    volumes: Vec<f64>,
    /// The pressure for each metre of its unknown: the shear modulus over the size of the cells. So
    /// its equation is a force, and the tangent's entries are all of one order.
    scales: Vec<f64>,
}

impl Pressures {
    pub(crate) fn new(mesh: &Mesh, slots: Range<usize>, patches: &[Patch], shear: f64) -> Self {
        let corners = corners_of(mesh);
        let mut numbers = vec![0; corners.last().map_or(0, |&last| last as usize + 1)];
        corners.iter().zip(0..).for_each(|(&corner, number)| numbers[corner as usize] = number);
        let mut this = Self { slots, numbers, volumes: Vec::new(), scales: Vec::new() };
        this.volumes = this.integrate(patches, &vec![1.0; corners.len()]);
        this.scales = this.volumes.iter().map(|volume| shear / volume.cbrt()).collect();
        this
    }

    pub(crate) fn slot(&self, corner: u32) -> usize {
        self.slots.start + self.numbers[corner as usize] as usize
    }

    pub(crate) fn scale(&self, corner: u32) -> f64 {
        self.scales[self.numbers[corner as usize] as usize]
    }

    /// The integral of each pressure's function times the field with the values `field`.
    fn integrate<'a>(
        &self,
        patches: impl IntoIterator<Item = &'a Patch>,
        field: &[f64],
    ) -> Vec<f64> {
        let mut sums = vec![0.0; field.len()];
        for patch in patches {
            for cell in &patch.cells {
                let numbers =
                    patch.corners(cell).iter().map(|&it| self.numbers[it as usize] as usize);
                for (sample, volume) in patch.rule.iter().zip(&cell.volumes) {
                    let shares = numbers.clone().zip(&sample.linear);
                    let value: f64 = shares.clone().map(|(at, share)| field[at] * share).sum();
                    shares.for_each(|(at, share)| sums[at] += volume * value * share);
                }
            }
        }
        sums
    }

    /// Changes the unknowns so that the forces on their slots vanish, by conjugate gradients.
    pub(crate) fn balance<'a>(
        &self,
        patches: impl Iterator<Item = &'a Patch> + Clone,
        compliance: f64,
        force: &[Vec3],
        unknowns: &mut [Vec3],
    ) {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let forces = force[self.slots.clone()].iter().zip(&self.scales);
        let mut residual: Vec<_> = forces.map(|(force, scale)| -force.x / scale).collect();
        let (mut direction, mut last) = (vec![0.0; residual.len()], 1.0);
        // The mean square of the strain that is unexplained ends at the square of rounding.
        let enough = self.volumes.iter().sum::<f64>() * f64::EPSILON * f64::EPSILON;
        for _ in 0..MOST_ITERATIONS {
            let strain: Vec<_> = residual.iter().zip(&self.volumes).map(|(r, v)| r / v).collect();
            let square = dot(&strain, &residual);
            if square <= enough {
                break;
            }
            direction
                .iter_mut()
                .zip(strain)
                .for_each(|(d, strain)| *d = strain + *d * square / last);
            let product = self.integrate(patches.clone(), &direction);
            let length = square / dot(&direction, &product);
            for i in 0..residual.len() {
                unknowns[i].x += length * direction[i] / (compliance * self.scales[i]);
                residual[i] -= length * product[i];
            }
            last = square;
        }
    }
}
