//! What every law of a connector provides.

use mech_core::Fault;
use mech_core::simd::Real;

/// The motion along a connector.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AxialState<R = f64> {
    pub(crate) time: f64,
    /// The distance between the markers.
    pub(crate) length: R,
    /// The elongation `q`.
    pub(crate) q: R,
    /// `dq/dt`.
    pub(crate) rate: R,
}

/// A built-in law. It may leave out the drive.
pub(crate) trait Formulas<R: Real> {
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
    fn drive(&self, _: &AxialState<R>) -> [R; 3] {
        [R::splat(0.0); 3]
    }

    /// The power that `g` turns into heat. The rest of its power counts as supplied.
    #[inline(always)]
    fn dissipation(&self, _: &AxialState<R>) -> R {
        R::splat(0.0)
    }
}

/// A drive that the user writes, which is evaluated for one connector at a time.
pub(crate) trait Drive: Send + Sync + 'static {
    /// `g`.
    fn tension(&self, axial: &AxialState) -> Result<f64, Fault>;

    /// The derivatives of `g` by `q` and by `dq/dt`.
    fn slopes(&self, _: &AxialState) -> Result<[f64; 2], Fault> {
        Ok([0.0; 2])
    }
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
