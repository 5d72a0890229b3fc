//! Telling when an explicit step is past its stability limit, before the motion is lost.

use mech_core::{Archive, Fault, Persist, Result, State, System, TangentKind, Vec3, vector};

/// This far past the limit, a single step is of no use.
const HOPELESS: f64 = 25.0;
/// Nearer to it a stiff contact may come and go, so a vibration must also grow this much,
const TELLING_GROWTH: f64 = 30.0;
/// and over at least this many steps.
const TELLING_STEPS: u32 = 4;

const UNSTABLE: Fault = Fault::new(
    "the explicit step is past its stability limit: dt is too long for this stiffness or damping",
    "lower dt, or use an implicit integrator such as BDFOdeSolver",
);

/// How long a step a method can take, for a vibration of angular frequency `w` and for a decay at
/// the rate `c`.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// The largest `(w dt)^2`.
    pub(crate) vibration: f64,
    /// The largest `c dt`.
    pub(crate) decay: f64,
}

impl Limits {
    pub(crate) const EULER: Self = Self { vibration: 4.0, decay: 2.0 };
}

/// Watches for an acceleration that grows while it jumps about from step to step. Its Rayleigh
/// quotient, which is below the highest frequency, then shows whether the step is too long.
pub(crate) struct StabilityWatch {
    limits: Limits,
    last: Vec<Vec3>,
    product: Vec<Vec3>,
    /// For how many steps the limit has been seen to be passed, and the acceleration at the first.
    strikes: u32,
    onset: f64,
    /// For how many steps the acceleration has changed smoothly.
    calm: u32,
}

impl StabilityWatch {
    pub(crate) fn new(limits: Limits) -> Self {
        Self { limits, last: Vec::new(), product: Vec::new(), strikes: 0, onset: 0.0, calm: 0 }
    }

    pub(crate) fn restart(&mut self) {
        self.last.clear();
        self.strikes = 0;
    }

    /// Looks at the acceleration with which a step of `dt` from `state` begins.
    pub(crate) fn check(
        &mut self,
        system: &mut dyn System,
        state: &State,
        acceleration: &[Vec3],
        dt: f64,
    ) -> Result<(), Fault> {
        self.last.resize(acceleration.len(), Vec3::zeros());
        let (now, before) = (vector::norm(acceleration), vector::norm(&self.last));
        vector::add_scaled(&mut self.last, -1.0, acceleration);
        let is_rough = vector::norm(&self.last) > 0.5 * before;
        self.last.copy_from_slice(acceleration);
        // A vibration may give two like samples in a row, but not more.
        self.calm = if is_rough { 0 } else { self.calm.saturating_add(1) };
        if self.calm > 1 {
            self.strikes = 0;
        }
        if !is_rough || now <= before {
            return Ok(());
        }

        let excess = self.excess(system, state, dt)?;
        if self.strikes == 0 {
            self.onset = now;
        }
        self.strikes = if excess > 1.0 { self.strikes + 1 } else { 0 };
        if excess > HOPELESS || self.strikes >= TELLING_STEPS && now > TELLING_GROWTH * self.onset {
            let size = |slot: &usize| acceleration[*slot].amax();
            let worst = (0..acceleration.len()).max_by(|a, b| size(a).total_cmp(&size(b)));
            return Err(UNSTABLE.at_slot(worst.unwrap_or(0)).without_retry());
        }
        Ok(())
    }

    /// How many times too stiff for `dt` the system is along the last acceleration.
    fn excess(&mut self, system: &mut dyn System, state: &State, dt: f64) -> Result<f64, Fault> {
        let weights = [-dt * dt / self.limits.vibration, -dt / self.limits.decay];
        self.product.clear();
        self.product.resize(self.last.len(), Vec3::zeros());
        system.add_tangent_product(
            state,
            TangentKind::Exact,
            weights,
            &self.last,
            &mut self.product,
        )?;
        let resistance = vector::dot(&self.last, &self.product);
        self.product.fill(Vec3::zeros());
        system.add_mass_product(state, 1.0, &self.last, &mut self.product);
        Ok(resistance / vector::dot(&self.last, &self.product))
    }
}

impl Persist for StabilityWatch {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.last)?;
        archive.item(&mut self.strikes)?;
        archive.item(&mut self.calm)?;
        archive.item(&mut self.onset)
    }
}
