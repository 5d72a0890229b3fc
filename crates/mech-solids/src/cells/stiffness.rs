//! The tangent of a cell.
//!
//! At each point the second derivative of the potential is pulled back to the local coordinates, as
//! blocks `A[i][j]`. The block of two nodes is then the sum of `A[i][j] dN_a/di dN_b/dj` over the
//! points, in which the slopes of the shape functions are the same numbers in every lane.

use mech_core::quadratic::Sample;
use mech_core::schedule::{Derivatives, Elements, Kernel};
use mech_core::simd::{Lanes, Matrix, Symmetric, Vector};
use mech_core::{Fault, Vec3};

use super::layout::{Layout, Pose, interpolate};
use crate::point::{Linearized, doubled_shears};

pub(super) struct StiffnessKernel<'a> {
    pub(super) layout: &'a Layout,
    pub(super) pose: Pose<'a>,
    /// The start of the step, if the derivatives are those of its mean force.
    pub(super) start: Option<&'a [Vec3]>,
    pub(super) weight: f64,
}

/// The weighted derivatives of the forces at one point, in local coordinates.
#[derive(Clone, Copy)]
struct Local<R> {
    /// `A[i][j]` for `i <= j`, column after column. `A[j][i]` is its transpose.
    blocks: [Matrix<R>; 6],
    /// Takes a node's slope to the force that a unit of pressure puts on it.
    by_pressure: Matrix<R>,
    /// How the force on a pressure follows the pressure.
    compliance: R,
}

impl<const N: usize> Kernel<N, Derivatives> for StiffnessKernel<'_> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, cells: &mut Elements<R, N, Derivatives>) -> Result<(), Fault> {
        let Self { layout, pose, start, weight } = self;
        let (rule, compliance) = (&layout.patch.rule[..], pose.moment.medium.compliance);
        let (shared, values) =
            (layout.shared(cells, pose), layout.gather(cells, pose.position, None));
        let starts = start.map(|start| layout.gather(cells, start, None));
        // In an incompressible material the mean force has the end's pressure and the end's
        // constraint, which move twice as far as the middle.
        let coupling = if start.is_some() && compliance == 0.0 { 2.0 } else { 1.0 };

        // No rule has more points than its cell has slots.
        let zero = Matrix([Vector::zero(); 3]);
        let mut locals =
            [Local { blocks: [zero; 6], by_pressure: zero, compliance: R::splat(0.0) }; N];
        for (number, sample) in rule.iter().enumerate() {
            let (inverse, volume) = layout.metric(cells, number);
            let point = interpolate(sample, &values, &inverse);
            let before = starts.as_ref().map(|values| interpolate(sample, values, &inverse));
            let linearized = pose.moment.linearize(&point, before.as_ref(), &shared.site(number));
            let linearized = linearized.map_err(|failure| layout.blame(cells, failure))?;
            let weights =
                [volume * -weight, volume * (-weight * coupling), volume * (weight * compliance)];
            pull_back(&linearized, &inverse, &weights, &mut locals[number]);
        }

        let (mut scratch, mut blocks) = ([[zero; 3]; N], [zero; N]);
        for column in 0..layout.nodes + layout.patch.basis.corners() {
            let blocks = &mut blocks[..=column];
            if column < layout.nodes {
                node_column(rule, &locals, &mut scratch, blocks);
            } else {
                pressure_column(rule, &locals, blocks);
            }
            for (row, block) in blocks.iter_mut().enumerate() {
                for slot in [row, column] {
                    if slot >= layout.nodes {
                        block[0] = block[0] * layout.scale(cells, slot);
                    }
                }
                cells.add_block(row, column, *block);
                if row < column {
                    cells.add_block(column, row, block.transpose());
                }
            }
        }
        Ok(())
    }
}

/// `weights` are those of the three parts of a [`Local`].
#[inline(never)]
fn pull_back<R: Lanes>(
    at: &Linearized<R>,
    inverse: &Matrix<R>,
    weights: &[R; 3],
    out: &mut Local<R>,
) {
    R::vectorize(
        #[inline(always)]
        || {
            // The gradient of each local coordinate, and the rows of the frame.
            let (gradients, rows) = (inverse.transpose(), at.frame.transpose());
            for j in 0..3 {
                let gradient = gradients[j] * weights[0];
                let mut changes = [at.stress; 3];
                for axis in 0..3 {
                    let strain = Symmetric::part_of(rows[axis].outer(gradient));
                    changes[axis] = at.elasticity.times(doubled_shears(strain));
                }
                let ([x, y, z], traction) = (changes, at.prestress.matrix() * gradient);
                for i in 0..=j {
                    let g = gradients[i];
                    let block = at.frame * Matrix([x.matrix() * g, y.matrix() * g, z.matrix() * g]);
                    out.blocks[j * (j + 1) / 2 + i] = block.plus_diagonal(traction.dot(g));
                }
            }
            out.by_pressure = at.frame * (at.dilation_slope * weights[1]).matrix() * gradients;
            out.compliance = weights[2];
        },
    );
}

/// The blocks of a node's column, from the first row down to the diagonal, which ends `blocks`.
#[inline(never)]
fn node_column<R: Lanes>(
    rule: &[Sample],
    locals: &[Local<R>],
    scratch: &mut [[Matrix<R>; 3]],
    blocks: &mut [Matrix<R>],
) {
    R::vectorize(
        #[inline(always)]
        || {
            let (locals, scratch) = (&locals[..rule.len()], &mut scratch[..rule.len()]);
            for point in 0..rule.len() {
                let slope = Vector::splat(&rule[point].gradients[blocks.len() - 1]);
                let [xx, xy, yy, xz, yz, zz] = &locals[point].blocks;
                let zero = Matrix([Vector::zero(); 3]);
                scratch[point][0] = combine([xx, xy, xz], slope, zero);
                scratch[point][1] = combine([&xy.transpose(), yy, yz], slope, zero);
                scratch[point][2] = combine([&xz.transpose(), &yz.transpose(), zz], slope, zero);
            }
            // Two rows at a time, so that each number that is loaded serves twice.
            for first in (0..blocks.len()).step_by(2) {
                let second = (first + 1).min(blocks.len() - 1);
                let [mut a, mut b] = [Matrix([Vector::zero(); 3]); 2];
                for point in 0..rule.len() {
                    let ([x, y, z], slopes) = (&scratch[point], &rule[point].gradients);
                    a = combine([x, y, z], Vector::splat(&slopes[first]), a);
                    b = combine([x, y, z], Vector::splat(&slopes[second]), b);
                }
                (blocks[first], blocks[second]) = (a, b);
            }
        },
    );
}

#[inline(always)]
fn combine<R: Lanes>([x, y, z]: [&Matrix<R>; 3], by: Vector<R>, sum: Matrix<R>) -> Matrix<R> {
    z.mul_add(by[2], y.mul_add(by[1], x.mul_add(by[0], sum)))
}

/// The same for a pressure, before it is scaled. Only the first column of each block is used.
#[inline(never)]
fn pressure_column<R: Lanes>(rule: &[Sample], locals: &[Local<R>], blocks: &mut [Matrix<R>]) {
    R::vectorize(
        #[inline(always)]
        || {
            let nodes = rule[0].gradients.len();
            let corner = blocks.len() - 1 - nodes;
            for row in 0..blocks.len() {
                let mut sum = Vector::zero();
                for point in 0..rule.len() {
                    let (sample, local) = (&rule[point], &locals[point]);
                    let share = sample.linear[corner];
                    if row < nodes {
                        let force = local.by_pressure * Vector::splat(&sample.gradients[row]);
                        sum = force.mul_add(R::splat(share), sum);
                    } else {
                        sum[0] = sum[0] + local.compliance * (share * sample.linear[row - nodes]);
                    }
                }
                blocks[row] = Matrix([sum, Vector::zero(), Vector::zero()]);
            }
        },
    );
}
