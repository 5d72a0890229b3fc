//! The forces of a cell: minus the integral of `P grad N` on a node, and of `(theta - p/K) L` on a pressure.

use mech_core::quadratic::Sample;
use mech_core::schedule::{Elements, Forces, Kernel};
use mech_core::simd::{Lanes, Matrix, Vector};
use mech_core::{Fault, Vec3};

use super::layout::{Layout, Pose, interpolate};
use crate::point::{Response, mean_response};

/// Which force is wanted.
#[derive(Clone, Copy)]
pub(crate) enum Force<'a> {
    /// That at the pose.
    Plain,
    /// `weight` times that, plus `factor` times its derivative along `direction`.
    Changed { weight: f64, factor: f64, direction: &'a [Vec3] },
    /// The mean over a step from these positions to the pose.
    MeanSince(&'a [Vec3]),
}

pub(super) struct ForceKernel<'a> {
    pub(super) layout: &'a Layout,
    pub(super) pose: Pose<'a>,
    pub(super) which: Force<'a>,
}

impl<const N: usize> Kernel<N, Forces> for ForceKernel<'_> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, cells: &mut Elements<R, N, Forces>) -> Result<(), Fault> {
        let Self { layout, pose, which } = self;
        let (shared, values) =
            (layout.shared(cells, pose), layout.gather(cells, pose.position, None));
        let others = match *which {
            Force::Plain => &values,
            Force::Changed { factor, direction, .. } => {
                &layout.gather(cells, direction, Some(factor))
            }
            Force::MeanSince(start) => &layout.gather(cells, start, None),
        };
        let mut forces = [Vector::zero(); N];
        for (number, sample) in layout.patch.rule.iter().enumerate() {
            let ((inverse, volume), site) = (layout.metric(cells, number), shared.site(number));
            let point = interpolate(sample, &values, &inverse);
            let response = match *which {
                Force::Plain => pose.moment.response(&point, &site),
                Force::Changed { weight, .. } => {
                    let change = interpolate(sample, others, &inverse);
                    pose.moment.changed_response((weight, &point), &change, &site)
                }
                Force::MeanSince(_) => mean_response(
                    pose.moment,
                    [&interpolate(sample, others, &inverse), &point],
                    &site,
                ),
            };
            let response = response.map_err(|failure| layout.blame(cells, failure))?;
            distribute(sample, &response, (&inverse, &volume), &mut forces);
        }
        for (slot, force) in
            forces[..layout.nodes + layout.patch.basis.corners()].iter_mut().enumerate()
        {
            if slot >= layout.nodes {
                force[0] = force[0] * layout.scale(cells, slot);
            }
            cells.add_force(slot, *force);
        }
        Ok(())
    }
}

/// Adds the share of one point to the forces.
#[inline(never)]
fn distribute<R: Lanes>(
    sample: &Sample,
    response: &Response<R>,
    (inverse, volume): (&Matrix<R>, &R),
    forces: &mut [Vector<R>],
) {
    R::vectorize(
        #[inline(always)]
        || {
            let (nodes, pressures) = forces.split_at_mut(sample.gradients.len());
            let Matrix([x, y, z]) = response.piola * inverse.transpose() * -*volume;
            for node in 0..nodes.len() {
                let Vector([a, b, c]) = Vector::splat(&sample.gradients[node]);
                nodes[node] = x.mul_add(a, y.mul_add(b, z.mul_add(c, nodes[node])));
            }
            let excess = response.excess * -*volume;
            for corner in 0..pressures.len() {
                pressures[corner][0] = pressures[corner][0] + excess * sample.linear[corner];
            }
        },
    );
}
