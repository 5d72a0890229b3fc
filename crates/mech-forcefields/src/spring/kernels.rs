//! The kernels for the springs of one field, a spring in each lane.

use mech_core::schedule::{Blocks, Derivatives, Elements, Forces, Kernel, Sum, Table};
use mech_core::simd::{Lanes, Matrix, Vector};
use mech_core::{Fault, State, Vec3};

use super::law::{MeanSpring, SpringLaw, SpringState};
use crate::kernel::{Request, Total};

/// Evaluates the springs. The type of `job` selects what is computed.
pub(super) struct SpringKernel<'a, J> {
    pub(super) laws: &'a Table,
    pub(super) state: &'a State,
    pub(super) needs_velocity: bool,
    pub(super) job: J,
}

/// The force, with this coefficient of Rayleigh damping.
pub(super) struct DampedForce(pub(super) f64);

/// The product of the tangent with a direction.
pub(super) struct TangentProduct<'a>(pub(super) Request, pub(super) &'a [Vec3]);

/// The mean force of the step from the first state to the second. The kernel's own state is its middle.
pub(super) struct DiscreteForce<'a>(pub(super) [&'a State; 2]);

/// The derivatives of that force.
pub(super) struct DiscreteTangent<'a>(pub(super) Request, pub(super) [&'a State; 2]);

/// A job that gives a block for each spring: how its force follows its gap.
pub(super) trait Linearization: Sized + Sync {
    fn block<R: Lanes, O>(kernel: &SpringKernel<Self>, springs: &Elements<R, 2, O>) -> Matrix<R>;
}

impl Linearization for Request {
    #[inline(always)]
    fn block<R: Lanes, O>(kernel: &SpringKernel<Self>, springs: &Elements<R, 2, O>) -> Matrix<R> {
        kernel.stretch(springs).slope(kernel.job).matrix()
    }
}

impl Linearization for DiscreteTangent<'_> {
    #[inline(always)]
    fn block<R: Lanes, O>(kernel: &SpringKernel<Self>, springs: &Elements<R, 2, O>) -> Matrix<R> {
        let DiscreteTangent(request, ends) = kernel.job;
        let (mean, damper) = kernel.over_step(springs, ends);
        // The end moves twice as far as the middle.
        let weight = R::splat(2.0 * request.by_position);
        mean.slope.matrix().mul_add(weight, damper.slope(request).matrix())
    }
}

#[inline(always)]
fn difference<R: Lanes, O>(springs: &Elements<R, 2, O>, values: &[Vec3]) -> Vector<R> {
    springs.gather(1, values) - springs.gather(0, values)
}

#[inline(always)]
fn add_opposed<R: Lanes>(springs: &mut Elements<R, 2, Forces>, pull: Vector<R>) {
    springs.add_force(0, pull);
    springs.add_force(1, -pull);
}

impl<J> SpringKernel<'_, J> {
    #[inline(always)]
    fn law<R: Lanes, O>(&self, springs: &Elements<R, 2, O>) -> SpringLaw<R> {
        let Vector([stiffness, damping, length]) = springs.read_vector(self.laws, 0);
        SpringLaw::from_row([stiffness, damping, length, springs.read(self.laws, 3)])
    }

    #[inline(always)]
    fn stretch_by<R: Lanes, O>(
        &self,
        springs: &Elements<R, 2, O>,
        law: SpringLaw<R>,
    ) -> SpringState<R> {
        let State { position, velocity, .. } = self.state;
        let relative_velocity =
            if self.needs_velocity { difference(springs, velocity) } else { Vector::zero() };
        law.at(difference(springs, position), relative_velocity)
    }

    #[inline(always)]
    fn stretch<R: Lanes, O>(&self, springs: &Elements<R, 2, O>) -> SpringState<R> {
        self.stretch_by(springs, self.law(springs))
    }

    /// The spring over a step, and its damper at the middle.
    #[inline(always)]
    fn over_step<R: Lanes, O>(
        &self,
        springs: &Elements<R, 2, O>,
        [start, end]: [&State; 2],
    ) -> (MeanSpring<R>, SpringState<R>) {
        let law = self.law(springs);
        let gaps = [difference(springs, &start.position), difference(springs, &end.position)];
        (law.over(gaps), self.stretch_by(springs, law.damper()))
    }
}

impl Kernel<2, Forces> for SpringKernel<'_, DiscreteForce<'_>> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, springs: &mut Elements<R, 2, Forces>) -> Result<(), Fault> {
        let (mean, damper) = self.over_step(springs, self.job.0);
        add_opposed(springs, mean.force + damper.force(0.0));
        Ok(())
    }
}

impl Kernel<2, Forces> for SpringKernel<'_, DampedForce> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, springs: &mut Elements<R, 2, Forces>) -> Result<(), Fault> {
        add_opposed(springs, self.stretch(springs).force(self.job.0));
        Ok(())
    }
}

impl Kernel<2, Forces> for SpringKernel<'_, TangentProduct<'_>> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, springs: &mut Elements<R, 2, Forces>) -> Result<(), Fault> {
        let TangentProduct(request, direction) = self.job;
        let change = self.stretch(springs).slope(request).times(difference(springs, direction));
        add_opposed(springs, change);
        Ok(())
    }
}

impl<J: Linearization> Kernel<2, Blocks> for SpringKernel<'_, J> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, springs: &mut Elements<R, 2, Blocks>) -> Result<(), Fault> {
        springs.add_block(0, 1, J::block(self, springs));
        Ok(())
    }
}

impl<J: Linearization> Kernel<2, Derivatives> for SpringKernel<'_, J> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, springs: &mut Elements<R, 2, Derivatives>) -> Result<(), Fault> {
        let block = J::block(self, springs);
        for (row, column) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            springs.add_block(row, column, if row == column { -block } else { block });
        }
        Ok(())
    }
}

impl Kernel<2, Sum> for SpringKernel<'_, Total> {
    #[inline(always)]
    fn evaluate<R: Lanes>(&self, springs: &mut Elements<R, 2, Sum>) -> Result<(), Fault> {
        let stretch = self.stretch(springs);
        springs.add(if self.job == Total::Energy {
            stretch.energy()
        } else {
            stretch.dissipation()
        });
        Ok(())
    }
}
