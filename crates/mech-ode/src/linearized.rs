//! What the integrators share that take one linear solve a step.

use mech_core::{
    Accuracy, Archive, Context, Fault, LinearSolver, Link, Log, Rayleigh, Result, State, Stats,
    System,
};
use mech_core::{Vec3, Weights, vector};

use crate::linearization_error::{LinearizationWatch, Sample};
use crate::update::StepUpdate;

pub(crate) struct LinearStep {
    pub(crate) linear: Box<dyn LinearSolver>,
    /// The right-hand side.
    pub(crate) load: Vec<Vec3>,
    pub(crate) solution: Vec<Vec3>,
    /// The displacement divided by the step.
    pub(crate) mean_velocity: Vec<Vec3>,
    /// The rate at which velocities decay between steps.
    decay: f64,
    update: StepUpdate,
    watch: LinearizationWatch,
    log: Log,
}

impl LinearStep {
    pub(crate) fn new(context: &mut Context, linear: &Link, decay: f64) -> Result<Self> {
        let (linear, log) = (context.linear_solver(linear)?, context.log());
        let (load, solution, mean_velocity, update, watch) = Default::default();
        Ok(Self { linear, load, solution, mean_velocity, decay, update, watch, log })
    }

    pub(crate) fn begin(&mut self, state: &State) {
        self.update.begin(state);
        for vector in [&mut self.load, &mut self.solution, &mut self.mean_velocity] {
            vector.resize(state.slots(), Vec3::zeros());
        }
    }

    /// Solves for `load` with the matrix of `weights`, in the free directions.
    pub(crate) fn solve(
        &mut self,
        system: &mut dyn System,
        state: &State,
        weights: &Weights,
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        system.project(&mut self.load);
        system.assemble(state, weights)?;
        self.linear.solve(system.matrix(), &self.load, &mut self.solution, Accuracy::Own, stats)?;
        system.project(&mut self.solution);
        if self.log.is_on() {
            let [load, solution] = [&self.load, &self.solution].map(|it| vector::norm(it));
            self.log
                .line(format_args!("t = {}: load {load:.3e}, solution {solution:.3e}", state.time));
        }
        Ok(())
    }

    pub(crate) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        self.linear.persist(archive)?;
        archive.item(&mut self.watch)
    }

    /// Moves by `mean_velocity` and ends the step, given the new velocity.
    pub(crate) fn finish(
        &mut self,
        system: &mut dyn System,
        state: &mut State,
        (dt, rayleigh): (f64, Rayleigh),
        stats: &mut Stats,
    ) -> Result<f64, Fault> {
        let (start, mean_velocity, velocity) =
            (self.update.start(), &self.mean_velocity, &state.velocity);
        let sample =
            Sample { start, dt, mean_velocity, velocity, rayleigh_stiffness: rayleigh.stiffness };
        self.watch.check(system, &sample, stats);
        if self.decay != 0.0 {
            let kept = (-dt * self.decay).exp();
            state.velocity.iter_mut().for_each(|velocity| *velocity *= kept);
        }
        self.update.finish(system, state, dt, &self.mean_velocity)
    }
}
