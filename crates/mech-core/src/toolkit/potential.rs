//! Force fields from their energy alone, by automatic differentiation.

use std::array::from_fn;

use crate::simd::{Dual, Real, Vector};
use crate::{
    Body, Context, Couplings, Fault, ForceField, Mat3, Result, State, Tangent, TangentKind, Vec3,
};

/// The energy of a group of `N` points. [`Context::add_potential`] makes a force field of it, with
/// exact derivatives.
///
/// ```
/// use mech_core::simd::{Real, Vector};
/// use mech_core::{Build, Component, Context, Link, Potential, Result};
///
/// /// Pairs of points that attract each other with a constant force.
/// #[derive(Clone, Component)]
/// #[component(kind = ForceField)]
/// pub struct Tethers {
///     /// The two points of each tether.
///     pairs: Vec<[u32; 2]>,
///     /// The force in each.
///     #[param(default = 1.0, unit = "N")]
///     tension: f64,
/// }
///
/// impl Potential<2> for Tethers {
///     fn energy<R: Real>(&self, _: usize, [a, b]: [Vector<R>; 2]) -> R {
///         (b - a).norm() * self.tension
///     }
/// }
///
/// impl Build for Tethers {
///     fn build(&self, context: &mut Context) -> Result<()> {
///         let body = context.body(&Link::NEAREST)?;
///         body.check_indices("pairs", self.pairs.as_flattened())?;
///         context.add_potential(&body, &self.pairs, self.clone())
///     }
/// }
/// ```
pub trait Potential<const N: usize>: Send + Sync + 'static {
    /// The energy in joules of the group with this number, whose points are at `points`.
    fn energy<R: Real>(&self, group: usize, points: [Vector<R>; N]) -> R;
}

impl Context<'_> {
    /// Adds the force field whose energy is the sum of `potential` over `groups` of a body's points.
    pub fn add_potential<const N: usize>(
        &mut self,
        body: &Body,
        groups: &[[u32; N]],
        potential: impl Potential<N>,
    ) -> Result<()> {
        body.check_indices("indices", groups.as_flattened())?;
        let groups =
            groups.iter().map(|group| group.map(|point| body.slot(point as usize))).collect();
        self.add_force_field(Differentiated { potential, groups });
        Ok(())
    }
}

struct Differentiated<P, const N: usize> {
    potential: P,
    groups: Vec<[usize; N]>,
}

/// One coordinate of a group: its point and its axis.
type Coordinate = (usize, usize);

impl<P: Potential<N>, const N: usize> Differentiated<P, N> {
    /// The energy of a group, with each coordinate made a number by `lift`.
    fn evaluate<R: Real>(
        &self,
        group: usize,
        state: &State,
        lift: impl Fn(f64, Coordinate) -> R,
    ) -> R {
        let point = |point: usize| {
            Vector(from_fn(|axis| {
                lift(state.position[self.groups[group][point]][axis], (point, axis))
            }))
        };
        self.potential.energy(group, from_fn(point))
    }

    fn first_derivative(&self, group: usize, state: &State, by: Coordinate) -> f64 {
        self.evaluate(group, state, |value, at| Dual { value, slope: f64::from(at == by) }).slope
    }

    fn second_derivative(&self, group: usize, state: &State, by: [Coordinate; 2]) -> f64 {
        let lift = |value, at| Dual {
            value: Dual { value, slope: f64::from(at == by[0]) },
            slope: Dual { value: f64::from(at == by[1]), slope: 0.0 },
        };
        self.evaluate(group, state, lift).slope.slope
    }
}

impl<P: Potential<N>, const N: usize> ForceField for Differentiated<P, N> {
    fn couplings(&self, couplings: &mut Couplings) {
        self.groups.iter().for_each(|&slots| couplings.add(slots));
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        for (group, slots) in self.groups.iter().enumerate() {
            for (point, &slot) in slots.iter().enumerate() {
                force[slot] -=
                    Vec3::from_fn(|axis, _| self.first_derivative(group, state, (point, axis)));
            }
        }
        Ok(())
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        for (group, slots) in self.groups.iter().enumerate() {
            for (a, b) in (0..N).flat_map(|a| (a..N).map(move |b| (a, b))) {
                let hessian =
                    Mat3::from_fn(|i, j| self.second_derivative(group, state, [(a, i), (b, j)]));
                let block = hessian * -tangent.by_position;
                tangent.add(slots[a], slots[b], block);
                if a != b {
                    tangent.add(slots[b], slots[a], block.transpose());
                }
            }
        }
        Ok(())
    }

    fn is_symmetric(&self, _: TangentKind) -> bool {
        true
    }

    fn energy(&self, state: &State) -> Option<f64> {
        Some(
            (0..self.groups.len()).map(|group| self.evaluate(group, state, |value, _| value)).sum(),
        )
    }
}
