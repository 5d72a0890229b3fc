//! An approximate inverse of the pressures' Schur complement `S = C + B A^-1 B^T`.
//!
//! Where stiffness dominates `A`, `B A^-1 B^T` is near the pressures' mass matrix over the shear modulus.
//! Where mass does, it is a Laplacian. The sum of their inverses serves in between. Both are made from
//! the matrix alone: the mass matrix from the pattern, and the Laplacian as `B diag(A)^-1 B^T`.
//!
//! J. Cahouet and J.-P. Chabard, "Some fast 3D finite element solvers for the generalized Stokes
//! problem", International Journal for Numerical Methods in Fluids 8, 1988.

use mech_core::matrix::BlockMatrix;
use mech_core::{Vec3, parallel};

use super::scalar::ScalarMatrix;
use crate::graph::{Graph, NONE};
use crate::layout::Layout;
use crate::{mixed, tuning};

pub(super) struct Schur {
    /// The slot of each pressure.
    pub(super) slots: Vec<u32>,
    /// `B`: the slots of motion that each pressure acts on, with the block and the entries of each edge.
    coupled: Graph,
    sources: Vec<u32>,
    divergence: Vec<Vec3>,
    /// The pressures that act on each slot, and the edge of `coupled` for each.
    transposed: (Graph, Vec<u32>),
    /// The mass matrix with a unit diagonal, on the edges of `mass`.
    shape: Vec<f64>,
    /// The square root of the diagonal of `B diag(A)^-1 B^T`.
    sizes: Vec<f64>,
    /// The inverse diagonal of `A`, by slot.
    compliance: Vec<Vec3>,
    /// Each of these two includes `C`.
    mass: ScalarMatrix,
    laplacian: Option<ScalarMatrix>,
    has_inertia: bool,
}

impl Schur {
    pub(super) fn new(slots: usize, layout: &Layout) -> Self {
        let nodes: Vec<_> = layout.algebraic_nodes().map(|node| node as u32).collect();
        let motion = |pressure: usize| {
            layout.row(nodes[pressure] as usize).filter(|it| !layout.is_algebraic(it.0))
        };
        let coupled =
            Graph::from_rows(nodes.len(), slots, |i| motion(i).map(|(node, _)| layout.slots[node]));
        let mut sources = vec![NONE; coupled.edges()];
        for pressure in 0..nodes.len() {
            motion(pressure).for_each(|(node, block)| {
                sources[coupled.edge(pressure, layout.slots[node])] = block as u32
            });
        }
        let mass = ScalarMatrix::new(layout.graph.induced(&nodes));
        Self {
            slots: nodes.iter().map(|&node| layout.slots[node as usize]).collect(),
            divergence: vec![Vec3::zeros(); sources.len()],
            transposed: coupled.transposed(slots),
            shape: mass_shape(layout, &nodes, &mass.graph),
            sizes: vec![0.0; nodes.len()],
            compliance: vec![Vec3::zeros(); slots],
            laplacian: None,
            has_inertia: false,
            coupled,
            sources,
            mass,
        }
    }

    /// Follows a new matrix.
    pub(super) fn update(&mut self, matrix: &BlockMatrix) {
        for (slot, compliance) in self.compliance.iter_mut().enumerate() {
            let diagonal = matrix.blocks()[matrix.pattern().diagonal(slot)].diagonal();
            *compliance =
                diagonal.map(|entry| if entry == 0.0 { 0.0 } else { entry.abs().recip() });
        }
        for (entries, &block) in self.divergence.iter_mut().zip(&self.sources) {
            *entries = matrix.blocks()[block as usize].row(0).transpose();
        }
        for pressure in 0..self.slots.len() {
            let terms =
                self.row(pressure).map(|(slot, b)| b.component_mul(b).dot(&self.compliance[slot]));
            self.sizes[pressure] = terms.sum::<f64>().sqrt();
        }
        // The Laplacian's inverse is greatest on the longest wave, where it grows as that length squared.
        let share = mass_share(matrix);
        self.has_inertia =
            share * (self.slots.len() as f64).powf(2.0 / 3.0) > tuning::MIN_LAPLACIAN_SHARE;
        self.set_mass(matrix, tuning::SCHUR_SCALE / (1.0 - 0.5 * share).max(0.1));
        if self.has_inertia {
            self.set_laplacian(matrix, share.recip());
        }
    }

    fn row(&self, pressure: usize) -> impl Iterator<Item = (usize, &Vec3)> {
        let slots = self.coupled.neighbours(pressure).iter().map(|&slot| slot as usize);
        slots.zip(&self.divergence[self.coupled.edges_of(pressure)])
    }

    /// Makes `mass` the sum of `C` and `weight` times the mass matrix.
    fn set_mass(&mut self, matrix: &BlockMatrix, weight: f64) {
        let ScalarMatrix { graph, values, .. } = &mut self.mass;
        for row in 0..graph.len() {
            for (edge, &column) in graph.edges_of(row).zip(graph.neighbours(row)) {
                values[edge] =
                    weight * self.shape[edge] * self.sizes[row] * self.sizes[column as usize];
            }
        }
        add_compressibility(&mut self.mass, &self.slots, matrix);
    }

    fn set_laplacian(&mut self, matrix: &BlockMatrix, weight: f64) {
        let ((columns, edges), count) = (&self.transposed, self.slots.len());
        let mut laplacian = self.laplacian.take().unwrap_or_else(|| {
            ScalarMatrix::new(Graph::from_rows(count, count, |pressure| {
                let slots = self.coupled.neighbours(pressure).iter();
                slots
                    .flat_map(|&slot| columns.neighbours(slot as usize))
                    .chain(self.mass.graph.neighbours(pressure))
                    .copied()
            }))
        });
        let ScalarMatrix { graph, values, .. } = &mut laplacian;
        values.fill(0.0);
        for pressure in 0..count {
            for (slot, b) in self.row(pressure) {
                let moved = b.component_mul(&self.compliance[slot]) * weight;
                for (&other, &edge) in
                    columns.neighbours(slot).iter().zip(&edges[columns.edges_of(slot)])
                {
                    values[graph.edge(pressure, other)] +=
                        moved.dot(&self.divergence[edge as usize]);
                }
            }
            // An enclosed body leaves a constant pressure undetermined.
            values[graph.edge(pressure, pressure as u32)] *= 1.0 + tuning::LAPLACIAN_SHIFT;
        }
        add_compressibility(&mut laplacian, &self.slots, matrix);
        self.laplacian = Some(laplacian);
    }

    /// Makes [`solve`](Self::solve) apply `(C + S / penalty)^-1`, until the next update.
    pub(super) fn become_penalty(&mut self, matrix: &BlockMatrix, penalty: f64) {
        self.has_inertia = false;
        self.set_mass(matrix, tuning::SCHUR_SCALE / penalty);
    }

    /// Sets `p` near `S^-1 g`.
    pub(super) fn solve(&mut self, g: &[f64], p: &mut [f64], tolerance: f64) {
        p.fill(0.0);
        self.mass.add_solution(g, p, tolerance);
        if let Some(laplacian) = self.laplacian.as_mut().filter(|_| self.has_inertia) {
            laplacian.add_solution(g, p, tolerance);
        }
    }

    /// `force += B^T p`.
    pub(super) fn add_force(&self, p: &[f64], force: &mut [Vec3]) {
        for (pressure, p) in p.iter().enumerate() {
            self.row(pressure).for_each(|(slot, b)| force[slot] += b * *p);
        }
    }
}

/// The pressures' mass matrix, but for the sizes of the cells, scaled to a unit diagonal.
///
/// A node between `n` corners has the value `1/n` in the shape function of each. Simpson's rule gives it
/// a weight in proportion to `n`.
fn mass_shape(layout: &Layout, nodes: &[u32], graph: &Graph) -> Vec<f64> {
    let dominated = mixed::dominated_nodes(layout);
    let of_pressure =
        |pressure: usize| dominated.neighbours(nodes[pressure] as usize).iter().copied();
    let (corners, _) = Graph::from_rows(nodes.len(), layout.graph.len(), of_pressure)
        .transposed(layout.graph.len());
    let mut shape = vec![0.0; graph.edges()];
    for corners in (0..corners.len()).map(|node| corners.neighbours(node)) {
        for &row in corners {
            corners.iter().for_each(|&column| {
                shape[graph.edge(row as usize, column)] += (corners.len() as f64).recip()
            });
        }
    }
    let roots: Vec<_> =
        (0..graph.len()).map(|row| shape[graph.edge(row, row as u32)].sqrt()).collect();
    for row in 0..graph.len() {
        for (edge, &column) in graph.edges_of(row).zip(graph.neighbours(row)) {
            let scale = tuning::MASS_OFF_DIAGONAL
                / (roots[row] * roots[column as usize]).max(f64::MIN_POSITIVE);
            shape[edge] = if column as usize == row { 1.0 } else { shape[edge] * scale };
        }
    }
    shape
}

/// Adds `C`.
fn add_compressibility(out: &mut ScalarMatrix, slots: &[u32], matrix: &BlockMatrix) {
    for (row, &slot) in slots.iter().enumerate() {
        for (edge, &column) in out.graph.edges_of(row).zip(out.graph.neighbours(row)) {
            let block = matrix.pattern().find(slot as usize, slots[column as usize] as usize);
            out.values[edge] -= block.map_or(0.0, |block| matrix.blocks()[block].m11);
        }
    }
}

/// The mass in `A` against its diagonal. Away from supports, only mass resists a translation.
fn mass_share(matrix: &BlockMatrix) -> f64 {
    let hints = &matrix.hints;
    let chunk = |rows: std::ops::Range<usize>| {
        let mut sums = (0.0, 0.0);
        for row in rows.filter(|&row| !hints.is_algebraic(row)) {
            let motion = || matrix.row(row).filter(|&(column, _)| !hints.is_algebraic(column));
            if motion().all(|(column, _)| hints.free_axes[column] == [true; 3]) {
                sums.0 += motion().map(|(_, block)| block.trace()).sum::<f64>();
                sums.1 += matrix.blocks()[matrix.pattern().diagonal(row)].trace();
            }
        }
        sums
    };
    let (mass, diagonal) =
        parallel::reduce(0..matrix.slots(), 4096, &chunk, &|a, b| (a.0 + b.0, a.1 + b.1));
    if diagonal > 0.0 { (mass / diagonal).max(0.0) } else { 0.0 }
}
