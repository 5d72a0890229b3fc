//! What a connector's tension is, apart from where the connector is.

use mech_core::Fault;

/// The motion along a connector.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stroke {
    pub(super) time: f64,
    /// The distance between the markers.
    pub(super) length: f64,
    /// The elongation `q`.
    pub(super) q: f64,
    /// `dq/dt`.
    pub(super) rate: f64,
}

/// A tension `f = H'(q) + g(t, q, dq/dt)`: a spring with the energy `H`, and a drive `g` that stores
/// nothing. Either part may be left out.
pub(super) trait Law: Send + Sync + 'static {
    /// `H(q)`.
    fn energy(&self, _q: f64) -> f64 {
        0.0
    }

    /// `H'(q)` and `H''(q)`.
    fn spring(&self, _q: f64) -> [f64; 2] {
        [0.0; 2]
    }

    /// `(H(to) - H(from)) / (to - from)`, to full precision however near the two are.
    fn mean_spring(&self, _from: f64, _to: f64) -> f64 {
        0.0
    }

    /// `|q|` must stay below this.
    fn limit(&self) -> f64 {
        f64::INFINITY
    }

    /// `g`.
    fn drive(&self, _: &Stroke) -> Result<f64, Fault> {
        Ok(0.0)
    }

    /// The derivatives of `g` by `q` and by `dq/dt`.
    fn drive_slopes(&self, _: &Stroke) -> Result<[f64; 2], Fault> {
        Ok([0.0; 2])
    }

    /// Whether `g` depends on `dq/dt`.
    fn is_damped(&self) -> bool {
        false
    }

    /// The power that `g` turns into heat. The rest of its power counts as supplied.
    fn dissipation(&self, _: &Stroke) -> f64 {
        0.0
    }

    /// `[k, c, b]`, if the law is `f = k q + c dq/dt + b`.
    fn linear(&self) -> Option<[f64; 3]> {
        None
    }

    /// `f`.
    #[inline]
    fn tension(&self, stroke: &Stroke) -> Result<f64, Fault> {
        self.admit(stroke.q)?;
        Ok(self.spring(stroke.q)[0] + self.drive(stroke)?)
    }

    /// `f`, and its derivatives by `q` and by `dq/dt`.
    #[inline]
    fn linearize(&self, stroke: &Stroke) -> Result<[f64; 3], Fault> {
        self.admit(stroke.q)?;
        let ([force, stiffness], [by_q, by_rate]) =
            (self.spring(stroke.q), self.drive_slopes(stroke)?);
        Ok([force + self.drive(stroke)?, stiffness + by_q, by_rate])
    }

    /// Refuses an elongation outside the range.
    #[inline]
    fn admit(&self, q: f64) -> Result<(), Fault> {
        const OUTSIDE: Fault = Fault::new(
            "the spring's elongation is outside its range of plus or minus xsat",
            "start it within xsat of referenceLength; if a step took it there, lower dt or use an implicit integrator",
        );
        if q.abs() >= self.limit() && self.limit().is_finite() { Err(OUTSIDE) } else { Ok(()) }
    }
}

/// The law of a connector that is switched off.
pub(super) struct Inactive;

impl Law for Inactive {
    fn linear(&self) -> Option<[f64; 3]> {
        Some([0.0; 3])
    }
}

/// Holds a law's functions against each other at each of `elongations`.
#[cfg(test)]
pub(super) fn check(law: &impl Law, elongations: &[f64]) {
    let is_near =
        |a: f64, b: f64, tolerance: f64| (a - b).abs() <= tolerance * a.abs().max(b.abs());
    for &q in elongations {
        let ([force, stiffness], h) = (law.spring(q), 1e-6 * q.abs().min(law.limit() - q.abs()));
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
