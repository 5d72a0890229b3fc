//! `CubicSpring`.

use mech_core::{Build, Context, Result};

use super::law::Law;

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
        let law = Cubic { k1: self.f1 / self.xref, k3: self.f3 / self.xref.powi(3) };
        self.placement().connect(law, context)
    }
}

/// `f = k1 q + k3 q^3`.
struct Cubic {
    k1: f64,
    k3: f64,
}

impl Law for Cubic {
    fn energy(&self, q: f64) -> f64 {
        q * q * (0.5 * self.k1 + 0.25 * self.k3 * q * q)
    }

    fn spring(&self, q: f64) -> [f64; 2] {
        [q * (self.k1 + self.k3 * q * q), self.k1 + 3.0 * self.k3 * q * q]
    }

    fn mean_spring(&self, from: f64, to: f64) -> f64 {
        (from + to) * (0.5 * self.k1 + 0.25 * self.k3 * (from * from + to * to))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_law_is_consistent() {
        super::super::law::check(&super::Cubic { k1: 5e3, k3: 8e7 }, &[1e-12, -3e-3, 0.02]);
    }
}
