//! The tangent of a box of Taylor-Hood cells, for tests.

use std::sync::Arc;

use mech_core::matrix::{BlockMatrix, Pattern};
use mech_core::quadratic::Basis;
use mech_core::seam::UnknownKind;
use mech_core::{Couplings, Mat3, Vec3};

use crate::model::noise;

/// Which faces are clamped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Support {
    None,
    OneEnd,
    All,
}

/// A box of unit cells, in small strains.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rubber {
    pub(crate) basis: Basis,
    pub(crate) cells: [usize; 3],
    pub(crate) support: Support,
    pub(crate) shear: f64,
    pub(crate) bulk: f64,
    pub(crate) density: f64,
    /// A prestress along `x`, which buckles the box if it is negative enough.
    pub(crate) stress: f64,
    /// What the volume's equations are multiplied by.
    pub(crate) coupling: f64,
}

impl Rubber {
    pub(crate) fn new(basis: Basis, cells: [usize; 3]) -> Self {
        let (support, bulk) = (Support::OneEnd, f64::INFINITY);
        Self { basis, cells, support, shear: 1.0, bulk, density: 0.0, stress: 0.0, coupling: 1.0 }
    }

    /// The corners of the cells that fill a unit cube.
    fn shapes(&self) -> Vec<Vec<Vec3>> {
        let corner = |bits: usize| Vec3::from_fn(|axis, _| (bits >> axis & 1) as f64);
        let paths = [[1, 3], [1, 5], [2, 3], [2, 6], [4, 5], [4, 6]];
        match self.basis {
            Basis::Hexahedron => vec![(0..8).map(|node| self.basis.place(node)).collect()],
            _ => paths.iter().map(|&[a, b]| [0, a, b, 7].map(corner).to_vec()).collect(),
        }
    }

    /// The blocks of one cell, row by row: its points, then the pressures at its corners.
    fn cell_matrix(&self, nodes: &[Vec3]) -> Vec<Mat3> {
        let (points, size) = (nodes.len(), nodes.len() + self.basis.corners());
        let mut blocks = vec![Mat3::zeros(); size * size];
        for sample in self.basis.rule(4) {
            let jacobian = sample.jacobian(nodes.iter().copied());
            let (inverse, volume) =
                (jacobian.try_inverse().unwrap(), sample.weight * jacobian.determinant().abs());
            let gradients: Vec<_> =
                sample.gradients.iter().map(|g| inverse.transpose() * g).collect();
            for (i, g) in gradients.iter().enumerate() {
                for (j, h) in gradients.iter().enumerate() {
                    let shear = h * g.transpose() - g * h.transpose() * (2.0 / 3.0)
                        + Mat3::identity() * g.dot(h);
                    let rest = self.density * sample.values[i] * sample.values[j]
                        + self.stress * g.x * h.x;
                    blocks[i * size + j] += (shear * self.shear + Mat3::identity() * rest) * volume;
                }
                for (a, weight) in (points..).zip(&sample.linear) {
                    let block = g * Vec3::x().transpose() * (self.coupling * weight * volume);
                    blocks[i * size + a] += block;
                    blocks[a * size + i] += block.transpose();
                }
            }
            for (a, u) in (points..).zip(&sample.linear) {
                for (b, v) in (points..).zip(&sample.linear) {
                    blocks[a * size + b].m11 -= self.coupling.powi(2) * u * v * volume / self.bulk;
                }
            }
        }
        blocks
    }

    pub(crate) fn matrix(&self) -> BlockMatrix {
        let grid =
            |[x, y, z]: [usize; 3]| (0..x * y * z).map(move |i| [i % x, i / x % y, i / (x * y)]);
        let number = |at: Vec3, [x, y, _]: [usize; 3]| {
            at.x as usize + x * (at.y as usize + y * at.z as usize)
        };
        let (fine, coarse) = (self.cells.map(|n| 2 * n + 1), self.cells.map(|n| n + 1));
        let (points, pressures) = (fine.iter().product(), coarse.iter().product::<usize>());
        let (mut couplings, mut locals) = (Couplings::default(), Vec::new());
        for corners in self.shapes() {
            let middle = |of: &[_]| of.iter().map(|&i| corners[i]).sum::<Vec3>() / of.len() as f64;
            let nodes: Vec<_> = self.basis.nodes().iter().map(|of| middle(of)).collect();
            locals.push(self.cell_matrix(&nodes));
            for origin in grid(self.cells).map(|at| Vec3::from(at.map(|i| i as f64))) {
                let motion = nodes.iter().map(|at| number((origin + at) * 2.0, fine));
                couplings.add(
                    motion.chain(corners.iter().map(|at| points + number(origin + at, coarse))),
                );
            }
        }
        let mut matrix = BlockMatrix::new(Arc::new(Pattern::new(points + pressures, &couplings)));
        let hints = &mut matrix.hints;
        hints.is_symmetric = true;
        hints.kinds =
            [vec![UnknownKind::Motion; points], vec![UnknownKind::Inner; pressures]].concat();
        hints.free_axes[points..].fill([true, false, false]);
        for (slot, at) in grid(fine).enumerate() {
            hints.position[slot] = Vec3::from(at.map(|i| 0.5 * i as f64));
            hints.free_axes[slot] = [match self.support {
                Support::None => true,
                Support::OneEnd => at[0] > 0,
                Support::All => (0..3).all(|axis| (1..fine[axis] - 1).contains(&at[axis])),
            }; 3];
        }
        let free = hints.free_axes.clone();
        let (pattern, blocks) = matrix.parts_mut();
        for (cell, slots) in couplings.groups().enumerate() {
            let local = &locals[cell / self.cells.iter().product::<usize>()];
            let pairs =
                slots.iter().flat_map(|&i| slots.iter().map(move |&j| (i as usize, j as usize)));
            for ((i, j), block) in pairs.zip(local).filter(|((i, j), _)| free[*i][0] && free[*j][0])
            {
                blocks[pattern.find(i, j).unwrap()] += block;
            }
        }
        for (slot, free) in free.iter().enumerate() {
            blocks[pattern.diagonal(slot)] +=
                Mat3::from_diagonal(&free.map(|it| f64::from(!it)).into());
        }
        matrix
    }
}

/// A weight with some noise on the free points, and nothing on the pressures.
pub(crate) fn weight(matrix: &BlockMatrix) -> Vec<Vec3> {
    let (mut noise, hints) = (noise(3), &matrix.hints);
    let load = |slot: usize| {
        let is_loaded = hints.free_axes[slot][0] && !hints.is_algebraic(slot);
        Vec3::from_fn(|axis, _| f64::from(axis == 1) + 0.3 * noise()) * f64::from(is_loaded)
    };
    (0..matrix.slots()).map(load).collect()
}
