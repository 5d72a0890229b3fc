//! What a connector's tension is, apart from where the connector is.
//!
//! It is `f = H'(q) + g(t, q, dq/dt)`: a spring with the energy `H`, and a drive `g` that stores
//! nothing. The built-in laws are [`Formulas`] on any number of lanes. A user's is a [`Drive`].

use mech_core::Fault;
use mech_core::simd::Real;

use super::cubic_spring::Cubic;
use super::felt::Crush;
use super::saturating_spring::Saturating;
use super::spring_damper::Linear;

/// The motion along a connector.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stroke<R = f64> {
    pub(super) time: f64,
    /// The distance between the markers.
    pub(super) length: R,
    /// The elongation `q`.
    pub(super) q: R,
    /// `dq/dt`.
    pub(super) rate: R,
}

/// A built-in law. It may leave out the drive.
pub(super) trait Formulas<R: Real> {
    /// `H(q)`.
    fn energy(&self, q: R) -> R;

    /// `H'(q)` and `H''(q)`.
    fn spring(&self, q: R) -> [R; 2];

    /// `(H(to) - H(from)) / (to - from)`, to full precision however near the two are.
    fn mean_spring(&self, from: R, to: R) -> R;

    /// What `|q|` must stay below.
    #[inline(always)]
    fn limit(&self) -> Option<R> {
        None
    }

    /// `g`, and its derivatives by `q` and by `dq/dt`.
    #[inline(always)]
    fn drive(&self, _: &Stroke<R>) -> [R; 3] {
        [R::splat(0.0); 3]
    }

    /// The power that `g` turns into heat. The rest of its power counts as supplied.
    #[inline(always)]
    fn dissipation(&self, _: &Stroke<R>) -> R {
        R::splat(0.0)
    }
}

/// A drive that the user writes, which is evaluated for one connector at a time.
pub(super) trait Drive: Send + Sync + 'static {
    /// `g`.
    fn tension(&self, stroke: &Stroke) -> Result<f64, Fault>;

    /// The derivatives of `g` by `q` and by `dq/dt`.
    fn slopes(&self, _: &Stroke) -> Result<[f64; 2], Fault> {
        Ok([0.0; 2])
    }
}

/// Which formulas a law has. A user's drive goes with a linear law of zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Family {
    #[default]
    Linear,
    Cubic,
    Saturating,
    Felt,
}

/// The law of one connector. By default it exerts nothing.
#[derive(Default)]
pub(super) struct Law {
    pub(super) family: Family,
    /// What the family's type wraps.
    pub(super) constants: [f64; 4],
    pub(super) drive: Option<Box<dyn Drive>>,
    /// Whether `g` depends on `dq/dt`.
    pub(super) is_damped: bool,
}

impl Law {
    pub(super) fn new(family: Family, constants: [f64; 4]) -> Self {
        Self { family, constants, ..Self::default() }
    }

    pub(super) fn driven(drive: impl Drive) -> Self {
        Self { drive: Some(Box::new(drive)), ..Self::default() }
    }

    pub(super) fn damped(self, is_damped: bool) -> Self {
        Self { is_damped, ..self }
    }
}

/// A family, with the constants of each lane.
pub(super) struct Laws<R>(pub(super) Family, pub(super) [R; 4]);

macro_rules! by_family {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {
        impl<R: Real> Formulas<R> for Laws<R> {$(
            #[inline(always)]
            fn $name(&self, $($argument: $type),*) -> $result {
                match self.0 {
                    Family::Linear => Linear(self.1).$name($($argument),*),
                    Family::Cubic => Cubic(self.1).$name($($argument),*),
                    Family::Saturating => Saturating(self.1).$name($($argument),*),
                    Family::Felt => Crush(self.1).$name($($argument),*),
                }
            }
        )*}
    };
}

by_family! {
    fn energy(q: R) -> R;
    fn spring(q: R) -> [R; 2];
    fn mean_spring(from: R, to: R) -> R;
    fn limit() -> Option<R>;
    fn drive(stroke: &Stroke<R>) -> [R; 3];
    fn dissipation(stroke: &Stroke<R>) -> R;
}

/// Holds a law's functions against each other at each of `elongations`.
#[cfg(test)]
pub(super) fn check(law: &impl Formulas<f64>, elongations: &[f64]) {
    let is_near =
        |a: f64, b: f64, tolerance: f64| (a - b).abs() <= tolerance * a.abs().max(b.abs());
    for &q in elongations {
        let ([force, stiffness], h) =
            (law.spring(q), 1e-6 * q.abs().min(law.limit().unwrap_or(f64::INFINITY) - q.abs()));
        let slope = |f: &dyn Fn(f64) -> f64| (f(q + h) - f(q - h)) / (2.0 * h);
        assert!(is_near(force, slope(&|q| law.energy(q)), 1e-6), "force at {q}");
        assert!(is_near(stiffness, slope(&|q| law.spring(q)[0]), 1e-6), "stiffness at {q}");
        for h in [0.0, 1e-9 * h, 1e-6 * h, 1e-3 * h] {
            assert!(is_near(law.mean_spring(q - h, q + h), force, 1e-12), "mean near {q}");
        }
        for &to in elongations {
            let (work, scale) = (law.mean_spring(q, to) * (to - q), law.energy(q) + law.energy(to));
            assert!((work - law.energy(to) + law.energy(q)).abs() <= 1e-14 * scale, "{q} to {to}");
        }
    }
}
