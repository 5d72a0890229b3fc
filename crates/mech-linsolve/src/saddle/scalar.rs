//! Definite sparse matrices with one number for each pressure, solved by conjugate gradients with
//! symmetric Gauss-Seidel.

use crate::graph::Graph;
use crate::tuning;

pub(super) struct ScalarMatrix {
    pub(super) graph: Graph,
    /// The entry of each edge.
    pub(super) values: Vec<f64>,
    diagonal: Vec<usize>,
    vectors: [Vec<f64>; 4],
}

impl ScalarMatrix {
    /// A matrix of zeros. The graph is symmetric, and has every diagonal entry.
    pub(super) fn new(graph: Graph) -> Self {
        let rows = graph.len();
        Self {
            values: vec![0.0; graph.edges()],
            diagonal: (0..rows).map(|row| graph.edge(row, row as u32)).collect(),
            vectors: [(); 4].map(|()| vec![0.0; rows]),
            graph,
        }
    }

    /// Adds to `x` the solution for `b`, to a relative `tolerance`. Empty rows are left out.
    pub(super) fn add_solution(&mut self, b: &[f64], x: &mut [f64], tolerance: f64) {
        let Self { graph, values, diagonal, vectors: [residual, z, direction, image] } = self;
        let product = |edges: std::ops::Range<usize>, v: &[f64]| -> f64 {
            let columns = &graph.targets()[edges.clone()];
            values[edges].iter().zip(columns).map(|(a, &column)| a * v[column as usize]).sum()
        };
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let inverse =
            |row: usize| Some(values[diagonal[row]]).filter(|&it| it > 0.0).map_or(0.0, f64::recip);
        residual.copy_from_slice(b);
        direction.fill(0.0);
        let (mut goal, mut previous) = (None, f64::INFINITY);
        for _ in 0..tuning::MAX_PRESSURE_ITERATIONS {
            for row in 0..b.len() {
                z[row] = (residual[row] - product(graph.edges_of(row).start..diagonal[row], z))
                    * inverse(row);
            }
            for row in (0..b.len()).rev() {
                z[row] -= product(diagonal[row] + 1..graph.edges_of(row).end, z) * inverse(row);
            }
            let rho = dot(residual, z);
            if rho.is_nan() || rho <= *goal.get_or_insert(tolerance * tolerance * rho) {
                return;
            }
            direction.iter_mut().zip(&*z).for_each(|(p, z)| *p = z + rho / previous * *p);
            (0..b.len()).for_each(|row| image[row] = product(graph.edges_of(row), direction));
            let step = rho / dot(direction, image);
            for row in 0..b.len() {
                x[row] += step * direction[row];
                residual[row] -= step * image[row];
            }
            previous = rho;
        }
    }
}
