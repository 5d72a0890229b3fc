//! The tangent of a clamped elastic box, for tests and benchmarks.

use std::sync::Arc;

use mech_core::matrix::{BlockMatrix, Pattern};
use mech_core::{Couplings, Mat3, Quat, Vec3};

/// A reproducible stream of numbers between -1 and 1.
pub(crate) fn noise(mut seed: u64) -> impl FnMut() -> f64 {
    move || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed as i64) as f64 / 2f64.powi(63)
    }
}

/// Linear tetrahedra on a jittered grid of unit cells, held on the face `x = 0`.
pub(crate) struct Solid {
    rest: Vec<Vec3>,
    tetrahedra: Vec<[usize; 4]>,
    /// The mass density, for a shear modulus of 1 and a Poisson ratio of 0.4.
    density: f64,
    pub(crate) matrix: BlockMatrix,
}

impl Solid {
    pub(crate) fn new([nx, ny, nz]: [usize; 3], density: f64) -> Self {
        let grid = (0..nx * ny * nz).map(|i| [i % nx, i / nx % ny, i / (nx * ny)]);
        let mut jitter = noise(1);
        let mut point = |at: [usize; 3]| Vec3::from(at.map(|i| i as f64 + 0.1 * jitter()));
        let rest: Vec<_> = grid.clone().map(&mut point).collect();
        let mut tetrahedra = Vec::new();
        for cell in grid.filter(|&[x, y, z]| x + 1 < nx && y + 1 < ny && z + 1 < nz) {
            // Neighbouring cells mirror each other, so the points have from 6 to 26 neighbours.
            let corner = |bits: usize| {
                let [x, y, z] =
                    [0, 1, 2].map(|axis| cell[axis] + ((bits >> axis ^ cell[axis]) & 1));
                x + nx * (y + ny * z)
            };
            let paths = [[1, 3], [1, 5], [2, 3], [2, 6], [4, 5], [4, 6]];
            tetrahedra.extend(paths.map(|[a, b]| [0, a, b, 7].map(corner)));
        }
        let mut couplings = Couplings::default();
        tetrahedra.iter().for_each(|&tetrahedron| couplings.add(tetrahedron));
        let mut matrix = BlockMatrix::new(Arc::new(Pattern::new(rest.len(), &couplings)));
        matrix.hints.is_symmetric = true;
        matrix.hints.free_axes.iter_mut().step_by(nx).for_each(|axes| *axes = [false; 3]);
        let mut solid = Self { rest, tetrahedra, density, matrix };
        solid.twist(0.0);
        solid
    }

    /// Assembles the matrix anew, for a body twisted by `rate` radians per unit of `x`.
    pub(crate) fn twist(&mut self, rate: f64) {
        let turned = |p: &Vec3| Quat::from_scaled_axis(Vec3::x() * (rate * p.x)) * p;
        let points: Vec<_> = self.rest.iter().map(turned).collect();
        let free = self.matrix.hints.free_axes.clone();
        let mask = |slot: usize| Mat3::from_diagonal(&free[slot].map(f64::from).into());
        self.matrix.clear();
        let (pattern, blocks) = self.matrix.parts_mut();
        for slots in &self.tetrahedra {
            let edges = Mat3::from_columns(&[1, 2, 3].map(|i| points[slots[i]] - points[slots[0]]));
            let [b, c, d] = edges.try_inverse().unwrap().transpose().data.0.map(Vec3::from);
            let (gradients, volume) = ([-b - c - d, b, c, d], edges.determinant().abs() / 6.0);
            for (&i, g) in slots.iter().zip(&gradients) {
                for (&j, h) in slots.iter().zip(&gradients) {
                    let mass = if i == j { self.density / 4.0 } else { 0.0 };
                    let block = 4.0 * g * h.transpose() + h * g.transpose();
                    let block = block + Mat3::identity() * (g.dot(h) + mass);
                    blocks[pattern.find(i, j).unwrap()] += mask(i) * block * mask(j) * volume;
                }
            }
        }
        (0..free.len()).for_each(|i| blocks[pattern.diagonal(i)] += Mat3::identity() - mask(i));
        self.matrix.hints.position = points;
        self.matrix.hints.revision += 1;
    }

    /// A weight with some noise on it, zero where the body is held.
    pub(crate) fn load(&self, seed: u64) -> Vec<Vec3> {
        let mut noise = noise(seed);
        let mut entry = |axis: usize, is_free: bool| {
            f64::from(is_free) * (f64::from(axis == 1) + 0.3 * noise())
        };
        let axes = self.matrix.hints.free_axes.iter();
        axes.map(|free| Vec3::from_fn(|axis, _| entry(axis, free[axis]))).collect()
    }
}
