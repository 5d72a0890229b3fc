//! What the explicit integrators share.

use mech_core::seam::Features;
use mech_core::{Accuracy, Archive, Context, Fault, Integrator, LinearSolver, Link, Log, Rayleigh};
use mech_core::{Result, State, Stats, System, Vec3, vector};

use crate::mass_solver::MassSolver;
use crate::stability::{Limits, StabilityWatch};
use crate::update::StepUpdate;

const NO_MASS: Fault = Fault::new(
    "a force acts on a point with no mass, which an explicit integrator cannot move",
    "give it a mass, or use an implicit integrator such as BDFOdeSolver",
);

/// An explicit formula.
pub(crate) trait Scheme: Send + 'static {
    /// Gives `state` its new velocity, and sets `mean` to its displacement divided by `dt`.
    ///
    /// The acceleration at `state` is in `rates` already.
    fn advance(
        &mut self,
        rates: &mut Rates,
        state: &mut State,
        dt: f64,
        mean: &mut [Vec3],
    ) -> Result<(), Fault>;

    /// See [`Integrator::order`].
    fn order(&self) -> usize {
        2
    }

    /// Whether the constraints act on the state before its first evaluation, too.
    fn settles_first(&self) -> bool {
        false
    }

    /// The damping that it adds.
    fn rayleigh(&self) -> Rayleigh {
        Rayleigh::NONE
    }
}

/// Evaluates accelerations during one step.
pub(crate) struct Rates<'a> {
    pub(crate) system: &'a mut dyn System,
    /// The one that was evaluated last.
    pub(crate) acceleration: &'a mut [Vec3],
    mass_solver: &'a mut MassSolver,
    linear: &'a mut dyn LinearSolver,
    stats: &'a mut Stats,
}

impl Rates<'_> {
    pub(crate) fn evaluate(&mut self, state: &State) -> Result<(), Fault> {
        self.system.force(state, Rayleigh::NONE, self.acceleration)?;
        let Self { system, acceleration, mass_solver, linear, stats } = self;
        let unsupported =
            mass_solver.accelerate(*system, state, *linear, Accuracy::Own, acceleration, stats)?;
        unsupported.map_or(Ok(()), |slot| Err(NO_MASS.at_slot(slot).without_retry()))
    }
}

/// Adds the integrator that steps by `scheme`. The linear solver serves a mass that is not diagonal.
pub(crate) fn add_explicit(
    context: &mut Context,
    linear: &Link,
    limits: Limits,
    scheme: impl Scheme,
) -> Result<()> {
    let (linear, log, watch) =
        (context.linear_solver(linear)?, context.log(), StabilityWatch::new(limits));
    let (mass_solver, update, acceleration, mean) = Default::default();
    context.add_integrator(Explicit {
        scheme,
        linear,
        log,
        watch,
        mass_solver,
        update,
        acceleration,
        mean,
    });
    Ok(())
}

struct Explicit<S> {
    scheme: S,
    linear: Box<dyn LinearSolver>,
    log: Log,
    watch: StabilityWatch,
    mass_solver: MassSolver,
    update: StepUpdate,
    acceleration: Vec<Vec3>,
    mean: Vec<Vec3>,
}

impl<S: Scheme> Integrator for Explicit<S> {
    fn order(&self) -> usize {
        self.scheme.order()
    }

    fn step(
        &mut self,
        system: &mut dyn System,
        state: &mut State,
        dt: f64,
        stats: &mut Stats,
    ) -> Result<f64, Fault> {
        let Self { scheme, linear, log, watch, mass_solver, update, acceleration, mean } = self;
        acceleration.resize(state.slots(), Vec3::zeros());
        mean.resize(state.slots(), Vec3::zeros());
        if scheme.settles_first() {
            system.settle(state.time, state);
        }
        update.begin(state);
        let mut rates = Rates { system, acceleration, mass_solver, linear: &mut **linear, stats };
        rates.evaluate(state)?;
        if log.is_on() {
            let size = vector::norm(rates.acceleration);
            log.line(format_args!("t = {}: acceleration {size:.3e}", state.time));
        }
        watch.check(rates.system, state, rates.acceleration, dt)?;
        scheme.advance(&mut rates, state, dt, mean)?;
        update.finish(system, state, dt, mean)
    }

    fn restart(&mut self) {
        self.mass_solver.restart();
        self.watch.restart();
    }

    fn rayleigh(&self) -> Rayleigh {
        self.scheme.rayleigh()
    }

    fn features(&self) -> Features {
        Features { transient_blocks: true, ..Features::NONE }
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.mass_solver)?;
        archive.item(&mut self.watch)?;
        self.linear.persist(archive)
    }
}
