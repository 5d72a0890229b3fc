//! A spring with a linear and a cubic term.

use mech_core::simd::Real;

use super::formulas::Formulas;

/// `k1` and `k3` of `f = k1 q + k3 q^3`.
pub(crate) struct CubicLaw<R>(pub(crate) [R; 4]);

impl<R: Real> Formulas<R> for CubicLaw<R> {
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
        super::super::formulas::check(
            &super::CubicLaw([5e3, 8e7, 0.0, 0.0]),
            &[1e-12, -3e-3, 0.02],
        );
    }
}
