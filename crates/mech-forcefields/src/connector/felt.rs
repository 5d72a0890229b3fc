//! `Felt`.

use mech_core::{Build, Context, Fault, Result};

use super::law::{Law, Stroke};

connector! {
    /// The felt of a piano hammer: a one-sided spring with a power law, and a damper that grows with it.
    ///
    /// Its elongation `q` is how far it is crushed, so the second marker is the hammer and the first
    /// is what the hammer strikes. With `c = q / L`,
    ///
    /// ```text
    /// f = F c^B + (A L / B) c^(B - 1) dq/dt    for q > 0, and otherwise 0
    /// ```
    ///
    /// Its elongation and outputs are those of a [`SaturatingSpring`](super::SaturatingSpring).
    #[component(kind = ForceField)]
    pub struct Felt {
        /// The felt's thickness at rest.
        #[param(name = "L", default = 0.01, unit = "m", above = 0)]
        thickness: f64,
        /// The elastic force when it is crushed by its thickness.
        #[param(name = "F", default = 10.0, unit = "N", min = 0)]
        force: f64,
        /// The strength of the damper.
        #[param(name = "A", default = 100.0, unit = "N s/m^2", min = 0)]
        damping: f64,
        /// The power of the law; raising it softens the first touch.
        #[param(name = "B", default = 2.5, above = 0)]
        exponent: f64,
    }
}

impl Build for Felt {
    fn build(&self, context: &mut Context) -> Result<()> {
        let Self { thickness: l, force: f, damping: a, exponent: b, .. } = *self;
        self.placement().connect(Crush { l, f, a, b }, context)
    }
}

struct Crush {
    l: f64,
    f: f64,
    a: f64,
    b: f64,
}

impl Crush {
    /// `c^(B - 1)`, and 0 out of contact.
    fn hardness(&self, q: f64) -> f64 {
        if q > 0.0 { (q / self.l).powf(self.b - 1.0) } else { 0.0 }
    }

    fn viscosity(&self, q: f64) -> f64 {
        self.a * self.l / self.b * self.hardness(q)
    }
}

impl Law for Crush {
    fn energy(&self, q: f64) -> f64 {
        self.spring(q)[0] * q / (self.b + 1.0)
    }

    fn spring(&self, q: f64) -> [f64; 2] {
        let secant = self.f / self.l * self.hardness(q);
        [secant * q.max(0.0), secant * self.b]
    }

    fn mean_spring(&self, from: f64, to: f64) -> f64 {
        let (low, high) = (from.min(to), from.max(to));
        if low == high || high <= 0.0 {
            return self.spring(high)[0];
        }
        // 1 - (low / high)^(B + 1), without the cancellation.
        let released = -((self.b + 1.0) * ((low.max(0.0) - high) / high).ln_1p()).exp_m1();
        self.energy(high) * released / (high - low)
    }

    fn drive(&self, stroke: &Stroke) -> Result<f64, Fault> {
        Ok(self.viscosity(stroke.q) * stroke.rate)
    }

    fn drive_slopes(&self, &Stroke { q, rate, .. }: &Stroke) -> Result<[f64; 2], Fault> {
        let viscosity = self.viscosity(q);
        Ok([if q > 0.0 { (self.b - 1.0) * viscosity / q * rate } else { 0.0 }, viscosity])
    }

    fn is_damped(&self) -> bool {
        self.a != 0.0
    }

    fn dissipation(&self, stroke: &Stroke) -> f64 {
        self.viscosity(stroke.q) * stroke.rate * stroke.rate
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_law_is_consistent_in_and_out_of_contact() {
        let law = super::Crush { l: 0.01, f: 10.0, a: 100.0, b: 2.5 };
        super::super::law::check(&law, &[-1e-3, 1e-12, 2e-3, 0.03]);
    }
}
