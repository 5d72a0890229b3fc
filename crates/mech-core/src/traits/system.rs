//! The equations of motion of one stack, as an integrator sees them.

use crate::matrix::BlockMatrix;
use crate::{Fault, Power, State, TangentKind, Vec3};

/// Rayleigh damping: the force `-mass M v + stiffness (dF/dq) v`, with the customary `dF/dq`.
///
/// It has these two terms by definition, and will gain no field.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rayleigh {
    /// The coefficient on the mass, in 1/s.
    pub mass: f64,
    /// The coefficient on the stiffness, in s.
    pub stiffness: f64,
}

impl Rayleigh {
    /// No damping.
    pub const NONE: Self = Self { mass: 0.0, stiffness: 0.0 };
}

/// The terms of the matrix `mass M + by_velocity dF/dv + by_position dF/dq`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Weights<'a> {
    /// Which derivatives to take.
    pub kind: TangentKind,
    /// The weight of `M`.
    pub mass: f64,
    /// The weight of `dF/dv`; usually negative.
    pub by_velocity: f64,
    /// The weight of `dF/dq`; usually negative.
    pub by_position: f64,
    /// Makes `F` include this damping. How the damping changes with position is left out.
    pub rayleigh: Rayleigh,
    /// Makes `dF/dq` include how `-M(q) acceleration` changes as frames turn.
    pub acceleration: Option<&'a [Vec3]>,
    /// Lets a field whose exact tangent is [costly](crate::seam::Exactness::Costly) give its customary one.
    #[doc(hidden)]
    pub allows_approximation: bool,
    /// The stiffness of a spring from each slot to the ground, which is added as it is. Empty means none.
    #[doc(hidden)]
    pub springs: &'a [f64],
}

impl<'a> Weights<'a> {
    /// The weight of `M`, and those of `dF/dq` and `dF/dv`, in the order that a [`Tangent`](crate::Tangent) has.
    #[inline]
    pub fn new(kind: TangentKind, mass: f64, [by_position, by_velocity]: [f64; 2]) -> Self {
        let (rayleigh, acceleration, allows_approximation) = (Rayleigh::NONE, None, false);
        Self {
            kind,
            mass,
            by_velocity,
            by_position,
            rayleigh,
            acceleration,
            allows_approximation,
            springs: &[],
        }
    }

    /// Sets [`rayleigh`](Self::rayleigh).
    #[inline]
    #[must_use]
    pub fn with_rayleigh(self, rayleigh: Rayleigh) -> Self {
        Self { rayleigh, ..self }
    }

    /// Sets [`acceleration`](Self::acceleration).
    #[inline]
    #[must_use]
    pub fn with_acceleration(self, acceleration: &'a [Vec3]) -> Self {
        Self { acceleration: Some(acceleration), ..self }
    }
}

/// `M(q) dv/dt = F(t, q, v)` on the independent slots of one stack, with its constraints.
///
/// Mapped and held states are dealt with behind it. Only the engine implements it, so it may grow.
pub trait System: crate::internal::Sealed + Send {
    /// Sets `out` to `F`: fields, weight, gyroscopic torques and Rayleigh damping. Not projected.
    ///
    /// A force that is not finite is a [`Fault`].
    fn force(&mut self, state: &State, rayleigh: Rayleigh, out: &mut [Vec3]) -> Result<(), Fault>;

    /// `out += scale * M vector`.
    fn add_mass_product(&mut self, state: &State, scale: f64, vector: &[Vec3], out: &mut [Vec3]);

    /// `out += (by_position dF/dq + by_velocity dF/dv) vector`, for `weights` in that order.
    fn add_tangent_product(
        &mut self,
        state: &State,
        kind: TangentKind,
        weights: [f64; 2],
        vector: &[Vec3],
        out: &mut [Vec3],
    ) -> Result<(), Fault>;

    /// Adds the damping that SOFA's Newmark method applies on top of the force: that of the fields
    /// that [repeat](crate::sofa::FieldQuirks::repeats_damping) theirs, and each component's own Rayleigh term.
    #[doc(hidden)]
    fn add_repeated_damping(&mut self, state: &State, out: &mut [Vec3]) -> Result<(), Fault>;

    /// Multiplies the weight and the [loads](crate::seam::FieldProperties::is_load) by `factor` in all
    /// later forces and tangents. Whoever sets it puts it back to 1 before the step ends.
    #[doc(hidden)]
    fn set_load_factor(&mut self, factor: f64);

    /// Assembles [`matrix`](Self::matrix), with the constraints applied.
    fn assemble(&mut self, state: &State, weights: &Weights) -> Result<(), Fault>;

    /// The matrix that was assembled last. It outlasts steps and checkpoints.
    fn matrix(&self) -> &BlockMatrix;

    /// Like [`force`](Self::force), for the mean force of the discrete-gradient method over the
    /// start, middle and end of a step. Rayleigh damping is taken at the middle.
    fn discrete_force(
        &mut self,
        step: [&State; 3],
        rayleigh: Rayleigh,
        out: &mut [Vec3],
    ) -> Result<(), Fault>;

    /// Like [`assemble`](Self::assemble), with the derivatives of the discrete force by the
    /// position and the velocity of the middle.
    fn assemble_discrete(&mut self, step: [&State; 3], weights: &Weights) -> Result<(), Fault>;

    /// Removes the constrained directions from a force, or from a change of velocity.
    fn project(&self, vector: &mut [Vec3]);

    /// Gives constrained points their positions and velocities at `state.time`.
    fn prescribe(&self, state: &mut State);

    /// Applies the constraints as SOFA does after a step that began at `start`.
    fn settle(&self, start: f64, state: &mut State);

    /// The largest fraction of the move `direction`, at most 1, that every field's domain allows.
    fn max_step(&mut self, state: &State, direction: &[Vec3]) -> f64;

    /// The energy that the fields and gravity store.
    fn potential_energy(&mut self, state: &State) -> f64;

    /// The power of the fields that is not stored. Rayleigh damping is not in it.
    fn power(&mut self, state: &State) -> Result<Power, Fault>;
}
