//! `CubicSpring`.

use mech_core::simd::Real;
use mech_core::{Build, Context, Result};

use super::law::{Family, Formulas, Law};

connector! {
    /// A spring with a linear and a cubic term.
    ///
    /// With `s` the elongation over `xref`, the tension is `f = F1 s + F3 s^3`. Its elongation and
    /// outputs are those of a [`SaturatingSpring`](super::SaturatingSpring).
    #[component(kind = ForceField, aliases = ["Springcubic"])]
    pub struct CubicSpring {
        /// The linear term's tension at `xref`.
        #[param(name = "F1", default = 10.0, unit = "N")]
        f1: f64,
        /// The cubic term's tension at `xref`.
        #[param(name = "F3", default = 10.0, unit = "N")]
        f3: f64,
        /// The elongation at which the two terms are given.
        #[param(default = 0.01, unit = "m", above = 0)]
        xref: f64,
    }
}

impl Build for CubicSpring {
    fn build(&self, context: &mut Context) -> Result<()> {
        let constants = [self.f1 / self.xref, self.f3 / self.xref.powi(3), 0.0, 0.0];
        self.placement().connect(Law::new(Family::Cubic, constants), context)
    }
}

/// `k1` and `k3` of `f = k1 q + k3 q^3`.
pub(super) struct Cubic<R>(pub(super) [R; 4]);

impl<R: Real> Formulas<R> for Cubic<R> {
    #[inline(always)]
    fn energy(&self, q: R) -> R {
        q * self.mean_spring(R::splat(0.0), q)
    }

    #[inline(always)]
    fn spring(&self, q: R) -> [R; 2] {
        let [k1, k3, ..] = self.0;
        [q * (k1 + k3 * q * q), k1 + k3 * q * q * 3.0]
    }

    #[inline(always)]
    fn mean_spring(&self, from: R, to: R) -> R {
        let [k1, k3, ..] = self.0;
        (from + to) * (k1 * 0.5 + k3 * 0.25 * (from * from + to * to))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_law_is_consistent() {
        super::super::law::check(&super::Cubic([5e3, 8e7, 0.0, 0.0]), &[1e-12, -3e-3, 0.02]);
    }
}
