//! How the unknowns of an implicit stage give its positions and accelerations.

use super::Differences;
use crate::{Rayleigh, Vec3};

/// The kind of equations that a [`Stage`](super::Stage) solves for `x`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// `M (x - base) = step F` at the end of the step, where `x` is the new velocity, and positions
    /// move by `offset + reach x`. On rotations this is of second order at most.
    Endpoint,
    /// The same, but frames turn by `offset + reach` [`turn_rate`](crate::math::turn_rate), which
    /// keeps any order.
    HighOrder,
    /// `M (x - base) = step F` with the discrete force, where `x` is the step's mean velocity.
    Mean,
    /// `F = 0` at the time of the start, where `x` is the displacement.
    Equilibrium,
}

/// One implicit stage. [`Form`] has the equations.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Formula<'a> {
    /// The kind of equations.
    pub form: Form,
    /// How far time advances.
    pub dt: f64,
    /// The weight of the force.
    pub step: f64,
    /// The velocity that the stage would end with under no force.
    pub base: &'a [Vec3],
    /// The displacement for each unit of `x`.
    pub reach: f64,
    /// The displacement at `x = 0`. Empty means none.
    pub offset: &'a [Vec3],
    /// The damping that the integrator adds.
    pub rayleigh: Rayleigh,
    /// The past values of `x`, from which it is predicted.
    pub history: Option<&'a Differences>,
    /// The fraction of the step's change to which a solver with no tolerance of its own resolves `x`.
    pub tolerance: f64,
    /// Whether SOFA has this very stage, so that a scene may rely on where its iterations start.
    #[doc(hidden)]
    pub is_customary: bool,
}

impl<'a> Formula<'a> {
    /// A stage with the weights of backward Euler, from the velocity `base`.
    #[inline]
    pub fn new(form: Form, dt: f64, base: &'a [Vec3], rayleigh: Rayleigh) -> Self {
        let (step, reach, offset, history) = (dt, dt, &[], None);
        let (tolerance, is_customary) = (1e-8, false);
        Self { form, dt, step, base, reach, offset, rayleigh, history, tolerance, is_customary }
    }
}
