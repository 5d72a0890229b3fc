//! The numbers that cells give besides forces: sums over all points, and records of each.

use mech_core::schedule::{Each, Elements, Kernel, Sum};
use mech_core::simd::Lanes;
use mech_core::{Fault, Vec3};

use super::layout::{Layout, Pose, interpolate};
use crate::point::Failure;

/// What is summed over all points.
#[derive(Clone, Copy)]
pub(crate) enum Measure<'a> {
    Energy,
    /// The mean power of relaxation up to the pose, once that is moved by a multiple of a direction.
    Dissipation(f64, &'a [Vec3]),
    /// Nothing, but it fails if such a move leaves the material's domain, or leaves a point less than
    /// the share `kept` of its volume.
    Room {
        fraction: f64,
        direction: &'a [Vec3],
        kept: f64,
    },
}

pub(super) struct SumKernel<'a> {
    pub(super) layout: &'a Layout,
    pub(super) pose: Pose<'a>,
    pub(super) measure: Measure<'a>,
}

impl<const N: usize> Kernel<N, Sum> for SumKernel<'_> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, cells: &mut Elements<R, N, Sum>) -> Result<(), Fault> {
        let Self { layout, pose, measure } = self;
        let (shared, values) =
            (layout.shared(cells, pose), layout.gather(cells, pose.position, None));
        let changes = match *measure {
            Measure::Energy => None,
            Measure::Dissipation(fraction, direction)
            | Measure::Room { fraction, direction, .. } => {
                Some(layout.gather(cells, direction, Some(fraction)))
            }
        };
        for (number, sample) in layout.patch.rule.iter().enumerate() {
            let (inverse, volume) = layout.metric(cells, number);
            let unmoved = interpolate(sample, &values, &inverse);
            let mut point = unmoved;
            if let Some(changes) = &changes {
                point.gradient = point.gradient + interpolate(sample, changes, &inverse).gradient;
            }
            if let Measure::Room { kept, .. } = *measure {
                let spare = point.swelling() + 1.0 - (unmoved.swelling() + 1.0) * kept;
                Failure::unless_positive(spare).map_err(|it| layout.blame(cells, it))?;
                if !pose.moment.medium.may_be_bounded {
                    continue;
                }
            }
            let found = pose.moment.energy(&point, &shared.site(number), &mut |_, _| ());
            let [energy, power] = found.map_err(|failure| layout.blame(cells, failure))?;
            cells.add(if let Measure::Dissipation(..) = measure { power } else { energy } * volume);
        }
        Ok(())
    }
}

/// The numbers of one point in a record of [tensors](Record::Tensors).
pub(crate) const TENSORS: usize = 12;

/// What is written for each point.
#[derive(Clone, Copy)]
pub(crate) enum Record {
    /// What it remembers once the pose is accepted.
    History,
    /// Its Cauchy stress and its strain, each as `xx yy zz yz xz xy`.
    Tensors,
}

pub(super) struct RecordKernel<'a> {
    pub(super) layout: &'a Layout,
    pub(super) pose: Pose<'a>,
    pub(super) record: Record,
}

impl<const N: usize> Kernel<N, Each<Box<[f64]>>> for RecordKernel<'_> {
    #[inline(always)]
    fn evaluate<R: Lanes>(
        &self,
        cells: &mut Elements<R, N, Each<Box<[f64]>>>,
    ) -> Result<(), Fault> {
        let Self { layout, pose, record } = self;
        let (shared, values) =
            (layout.shared(cells, pose), layout.gather(cells, pose.position, None));
        for (number, sample) in layout.patch.rule.iter().enumerate() {
            let point = interpolate(sample, &values, &layout.metric(cells, number).0);
            let site = shared.site(number);
            let outcome = match record {
                Record::History => {
                    let keep = &mut |at, numbers: &[R]| write(cells, site.past.first + at, numbers);
                    pose.moment.energy(&point, &site, keep).map(drop)
                }
                Record::Tensors => pose.moment.tensors(&point, &site).map(|[stress, strain]| {
                    write(cells, TENSORS * number, [stress.0, strain.0].as_flattened());
                }),
            };
            outcome.map_err(|failure| layout.blame(cells, failure))?;
        }
        Ok(())
    }
}

#[inline(never)]
fn write<R: Lanes, const N: usize>(
    cells: &mut Elements<R, N, Each<Box<[f64]>>>,
    first: usize,
    numbers: &[R],
) {
    R::vectorize(
        #[inline(always)]
        || {
            for lane in cells.live() {
                let row = &mut cells.value(lane)[first..];
                for column in 0..numbers.len() {
                    row[column] = numbers[column].lane(lane);
                }
            }
        },
    );
}
