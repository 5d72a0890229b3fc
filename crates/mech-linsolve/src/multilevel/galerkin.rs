//! The coarse matrix `P^T A P`, where `P` blends the rigid motions of the aggregates.
//!
//! An aggregate is a rigid frame: a slot for its translation `t` and one for its rotation `r`.
//! A point at `x` moves by the weighted sum of `t + r × (x - centre)`, and a frame turns by that of `r`.

use fearless_simd::{Level, dispatch};
use mech_core::{Mat3, Vec3};

use super::aggregation::Aggregation;
use crate::graph::{Graph, NONE};
use crate::layout::Layout;

/// Where a slot is, or `None` if it is a rotation.
pub(super) type Site = Option<Vec3>;

/// Three rows of six columns, for translation and rotation.
type Wide = [f64; 18];

pub(super) struct Galerkin {
    /// The lower triangle of the coarse matrix, by aggregates.
    lower: Graph,
    /// Its blocks about a common origin: the rows of force, then those of torque.
    sums: Vec<[Wide; 2]>,
    /// Which of them each term goes to, in the order in which the terms arise.
    targets: Vec<u32>,
    /// The aggregates in each row of `A P`.
    reach: Graph,
    /// One row of `A P`, by aggregate.
    row: Vec<Wide>,
    members: Vec<f64>,
}

impl Galerkin {
    /// Also returns which aggregates the coarse matrix couples.
    pub(super) fn new(fine: &Graph, aggregation: &Aggregation) -> (Self, Graph) {
        let (count, blend) = (aggregation.count, &aggregation.blend);
        let reach = fine.times(blend, count);
        let coupled = blend.transposed(count).0.times(&reach, count);
        let up_to =
            |a: usize| coupled.neighbours(a).iter().copied().filter(move |&b| b as usize <= a);
        let lower = Graph::from_rows(count, count, up_to);
        let mut targets = Vec::new();
        for slot in 0..fine.len() {
            for &b in reach.neighbours(slot) {
                let rows = blend.neighbours(slot).iter().rev().take_while(|&&a| a >= b);
                targets.extend(rows.map(|&a| lower.edge(a as usize, b) as u32));
            }
        }
        let (sums, row) = (vec![[[0.0; 18]; 2]; lower.edges()], vec![[0.0; 18]; count]);
        (Self { lower, sums, targets, reach, row, members: vec![0.0; count] }, coupled)
    }

    /// Sets the sites of the coarse slots: each aggregate's centre, then its rotation.
    pub(super) fn place(&mut self, aggregation: &Aggregation, fine: &[Site], coarse: &mut [Site]) {
        coarse.as_chunks_mut().0.fill([Some(Vec3::zeros()), None]);
        self.members.fill(0.0);
        for (site, &aggregate) in fine.iter().zip(&aggregation.of_slot).filter(|&(_, &a)| a != NONE)
        {
            if let (Some(position), Some(centre)) = (site, &mut coarse[2 * aggregate as usize]) {
                self.members[aggregate as usize] += 1.0;
                *centre += (position - *centre) / self.members[aggregate as usize];
            }
        }
    }

    /// Sets `out`, the blocks of `coarse`, from the fine matrix and the sites of both levels.
    pub(super) fn project(
        &mut self,
        aggregation: &Aggregation,
        (layout, blocks, sites): (&Layout, &[Mat3], &[Site]),
        (coarse, out, centres): (&Graph, &mut [Mat3], &[Site]),
    ) {
        let origin = centres.first().copied().flatten().unwrap_or_default();
        self.sums.fill([[0.0; 18]; 2]);
        dispatch!(Level::new(), _simd => {
            let mut term = 0;
            for slot in 0..layout.graph.len() {
                self.gather_row(aggregation, layout, blocks, slot, sites, &origin);
                self.scatter_row(aggregation, slot, sites[slot].map(|x| x - origin), &mut term);
            }
        });
        let arm =
            |aggregate: usize| (centres[2 * aggregate].unwrap_or_default() - origin).cross_matrix();
        for a in 0..self.lower.len() {
            for edge in self.lower.edges_of(a) {
                let b = self.lower.targets()[edge] as usize;
                let quarters = about_centres(&self.sums[edge], &arm(a), &arm(b), a == b);
                let (below, above) =
                    (coarse.edge(2 * a, 2 * b as u32), coarse.edge(2 * b, 2 * a as u32));
                let (row_a, row_b) =
                    (coarse.neighbours(2 * a).len(), coarse.neighbours(2 * b).len());
                for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    out[below + i * row_a + j] = quarters[i][j];
                    out[above + j * row_b + i] = quarters[i][j].transpose();
                }
            }
        }
    }

    /// Works out one row of `A P`.
    #[inline(always)]
    fn gather_row(
        &mut self,
        aggregation: &Aggregation,
        layout: &Layout,
        blocks: &[Mat3],
        slot: usize,
        sites: &[Site],
        origin: &Vec3,
    ) {
        for edge in layout.graph.edges_of(slot) {
            let column = layout.graph.targets()[edge] as usize;
            let [u, v, w] = blocks[layout.blocks[edge] as usize].data.0;
            let mut wide = [[0.0; 3]; 6];
            match sites[column] {
                Some(x) => {
                    let turned = moment(&(x - origin), [u, v, w]);
                    wide = [u, v, w, turned[0], turned[1], turned[2]];
                }
                None => wide[3..].copy_from_slice(&[u, v, w]),
            }
            for edge in aggregation.blend.edges_of(column) {
                let sum = &mut self.row[aggregation.blend.targets()[edge] as usize];
                add_scaled(sum, aggregation.weights[edge], wide.as_flattened());
            }
        }
    }

    /// Adds that row to the aggregates that move the slot, and clears it.
    #[inline(always)]
    fn scatter_row(&mut self, aggregation: &Aggregation, slot: usize, arm: Site, term: &mut usize) {
        for &b in self.reach.neighbours(slot) {
            let row = std::mem::take(&mut self.row[b as usize]);
            let mut rows = [[0.0; 18], row];
            if let Some(x) = arm {
                rows[0] = row;
                for (torque, &[u, v, w]) in
                    rows[1].as_chunks_mut().0.iter_mut().zip(row.as_chunks().0)
                {
                    *torque = [x.y * w - x.z * v, x.z * u - x.x * w, x.x * v - x.y * u];
                }
            }
            for edge in aggregation.blend.edges_of(slot).rev() {
                if aggregation.blend.targets()[edge] < b {
                    break;
                }
                let sum = &mut self.sums[self.targets[*term] as usize];
                *term += 1;
                add_scaled(&mut sum[0], aggregation.weights[edge], &rows[0]);
                add_scaled(&mut sum[1], aggregation.weights[edge], &rows[1]);
            }
        }
    }
}

/// The columns by which a block with columns `u v w` responds to a rotation about the origin.
#[inline(always)]
fn moment(x: &Vec3, [u, v, w]: [[f64; 3]; 3]) -> [[f64; 3]; 3] {
    let mut out = [[0.0; 3]; 3];
    for i in 0..3 {
        out[0][i] = x.y * w[i] - x.z * v[i];
        out[1][i] = x.z * u[i] - x.x * w[i];
        out[2][i] = x.x * v[i] - x.y * u[i];
    }
    out
}

#[inline(always)]
fn add_scaled(sum: &mut Wide, weight: f64, values: &[f64]) {
    let mut copy = *sum;
    for (sum, value) in copy.iter_mut().zip(&values[..18]) {
        *sum += weight * value;
    }
    *sum = copy;
}

/// Moves a 6x6 block from the origin to the centres, whose cross-product matrices are given.
fn about_centres(
    sum: &[Wide; 2],
    row_arm: &Mat3,
    column_arm: &Mat3,
    is_diagonal: bool,
) -> [[Mat3; 2]; 2] {
    let [force, torque] = sum.each_ref().map(|wide| {
        let by_translation = Mat3::from_column_slice(&wide[..9]);
        [by_translation, Mat3::from_column_slice(&wide[9..]) + by_translation * column_arm]
    });
    let mut torque = [0, 1].map(|j| torque[j] - row_arm * force[j]);
    if is_diagonal {
        // Points on a line leave the rotation about it free.
        torque[1] += Mat3::identity() * (1e-7 * torque[1].trace());
    }
    [force, torque]
}
