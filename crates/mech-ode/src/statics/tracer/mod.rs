//! Moving along a load path by a predictor and a corrector, and counting the unstable modes on it.

mod relief;
mod stability;

use mech_core::implicit::Stage;
use mech_core::seam::Inertia;
use mech_core::{
    Accuracy, Archive, Equations, Fault, LinearSolver, Log, Result, State, Stats, System, Vec3,
    vector,
};

use super::increment::{Increment, Workspace};
use super::load_path::LoadPath;
use super::ray::Ray;
use super::solver::{Responses, Shared, StaticLinearSolver};

/// The relative residual of a prediction. The corrector removes the rest.
const PREDICTOR_ACCURACY: f64 = 1e-4;
/// A corrector may move a point further than the predictor did, but then by at most this share of the
/// structure's size. A larger move has left the branch.
const NEARBY: f64 = 0.02;
/// A correction below this share of the prediction shows that the path is smooth. The first increment can be so
/// long that the two agree by chance.
const SMOOTH: f64 = 0.05;
/// A move below this share of the size tells nothing about the stiffness on its way.
const NO_MOVE: f64 = 1e-6;
/// The springs that keep a tangent with neutral modes regular, as a share of its diagonal. That is far
/// above rounding, and below the stiffness of all but the most slender structures.
const SHIFT: f64 = 1e-11;
/// What a converged solve may leave of the forces.
const IN_BALANCE: f64 = 1e-9;
const OTHER_BRANCH: Fault = Fault::new("the next balance lies far off", "");

/// The equations of a stack and its counters, during one step.
pub(super) struct Step<'a> {
    pub(super) system: &'a mut dyn System,
    pub(super) stats: &'a mut Stats,
}

/// Follows a [`LoadPath`].
pub(super) struct Tracer {
    pub(super) stage: Stage,
    spare: Option<Box<dyn LinearSolver>>,
    pub(super) log: Log,
    pub(super) path: LoadPath,
    /// The last state that was accepted, and its share of the path.
    pub(super) state: State,
    pub(super) share: f64,
    /// The diagonal of the box about the points at the start.
    pub(super) size: f64,
    /// The force that the last prediction answered, and the move that it gave.
    pub(super) force: Vec<Vec3>,
    pub(super) prediction: Vec<Vec3>,
    /// Whether the springs pull towards `state`, as artificial damping does.
    is_damped: bool,
    free: Shared,
    responses: Responses,
    work: Workspace,
    correction: Vec<Vec3>,
}

impl Tracer {
    pub(super) fn new(stage: Stage, spare: Option<Box<dyn LinearSolver>>, log: Log) -> Self {
        let (path, state, share, size, force, prediction, is_damped, work, correction) =
            Default::default();
        let (free, responses) = Default::default();
        Self {
            stage,
            free,
            responses,
            spare,
            log,
            path,
            state,
            share,
            size,
            force,
            prediction,
            is_damped,
            work,
            correction,
        }
    }

    /// Starts on the path from `state` to the time `end`.
    pub(super) fn begin(&mut self, step: &mut Step, state: &State, end: f64) -> Result<(), Fault> {
        self.path.lay(step.system, state, end, step.stats.steps == 0)?;
        self.responses.revision = None;
        let Workspace { guess, trial, offset, scratch, .. } = &mut self.work;
        for copy in [&mut self.state, guess, trial] {
            copy.copy_from(&self.path.start);
        }
        for vector in [&mut self.force, &mut self.prediction, &mut self.correction, offset, scratch]
        {
            vector.resize(state.slots(), Vec3::zeros());
        }
        let mut points = points(step.system, state).map(|slot| state.position[slot]);
        let first = points.next().unwrap_or_default();
        let (low, high) =
            points.fold((first, first), |(low, high), it| (low.inf(&it), high.sup(&it)));
        (self.share, self.size) = (0.0, (high - low).norm());
        self.undamp(step)
    }

    /// Takes the damping away, and assembles the tangent at `state`.
    pub(super) fn undamp(&mut self, step: &mut Step) -> Result<(), Fault> {
        self.is_damped = false;
        self.work.springs.clear();
        self.assemble(step)?;
        self.free.get().find(step.system, &self.state);
        self.free.get().update(step.system.matrix(), &[], &self.state);
        if self.free.get().exist() { self.shift(step) } else { Ok(()) }
    }

    /// Adds very weak springs to the tangent at `state`, which must be the one that was assembled last.
    pub(super) fn shift(&mut self, step: &mut Step) -> Result<(), Fault> {
        let tangent = step.system.matrix();
        let diagonal = |slot| tangent.blocks()[tangent.pattern().diagonal(slot)].amax();
        let spring =
            |slot| if tangent.hints.is_algebraic(slot) { 0.0 } else { SHIFT * diagonal(slot) };
        self.work.springs.clear();
        self.work.springs.extend((0..tangent.slots()).map(spring));
        self.assemble(step)?;
        self.free.get().update(step.system.matrix(), &self.work.springs, &self.state);
        Ok(())
    }

    /// Ties each point to `state` with a spring of `stiffness`, and each frame's rotation at `lever`.
    pub(super) fn damp(
        &mut self,
        step: &mut Step,
        stiffness: f64,
        lever: f64,
    ) -> Result<(), Fault> {
        let (hints, springs) = (&step.system.matrix().hints, &mut self.work.springs);
        springs.clear();
        springs.extend(
            (0..self.state.slots()).map(|slot| stiffness * f64::from(!hints.is_algebraic(slot))),
        );
        hints.rotation_slots.iter().for_each(|&slot| springs[slot as usize] *= lever * lever);
        self.is_damped = true;
        self.assemble(step)
    }

    /// Assembles the tangent at `state`.
    pub(super) fn assemble(&mut self, step: &mut Step) -> Result<(), Fault> {
        self.path.assemble(step.system, &self.state, self.share, &self.work.springs)?;
        self.work.norm.fit(step.system.matrix());
        Ok(())
    }

    /// Sets `force` to what is out of balance at `share`, if only the constrained points move there.
    pub(super) fn measure_force(&mut self, step: &mut Step, share: f64) -> Result<f64, Fault> {
        self.path.force(step.system, &self.state, share, &mut self.force)?;
        self.path.add_force_of_motion(
            step.system,
            &self.state,
            [self.share, share],
            &mut self.force,
        )?;
        Ok(vector::norm(&self.force))
    }

    /// Whether `state` is the answer already, to rounding.
    pub(super) fn is_balanced(&mut self, step: &mut Step) -> Result<bool, Fault> {
        let left = self.measure_force(step, 1.0)?;
        Ok(!self.path.has_motion() && left <= IN_BALANCE * self.path.force_scale)
    }

    /// Predicts the move to `share` by the tangent at `state`, which must have been assembled last.
    ///
    /// So prescribed motion is spread through the body, and does not crush the cells beside it.
    pub(super) fn predict(&mut self, step: &mut Step, share: f64) -> Result<(), Fault> {
        let whole = self.measure_force(step, share)?;
        self.relieve_inertia(step, whole)?;
        let Step { system, stats } = step;
        let (accuracy, free) =
            (Accuracy::Required(PREDICTOR_ACCURACY), (!self.is_damped).then_some(&self.free));
        let (own, spare, responses) =
            (&mut *self.stage.linear, &mut self.spare, &mut self.responses);
        let mut linear = StaticLinearSolver { own, spare, free, responses };
        linear.solve(system.matrix(), &self.force, &mut self.prediction, accuracy, stats)?;
        system.project(&mut self.prediction);
        vector::add_scaled(&mut self.prediction, share - self.share, &self.path.motion);
        Ok(())
    }

    fn is_undeformed(&self, step: &Step) -> bool {
        step.stats.steps == 0 && self.share == 0.0
    }

    /// Finds the balance at `share`, from `fraction` of the prediction, and leaves its tangent assembled.
    pub(super) fn correct(
        &mut self,
        step: &mut Step,
        share: f64,
        fraction: f64,
    ) -> Result<Inertia, Fault> {
        self.work.guess.retract(&self.state, fraction, &self.prediction);
        self.solve(step, share)?;
        let predicted = fraction * self.reach(step.system, &self.prediction);
        let corrected = self.reach(step.system, &self.correction);
        if corrected > predicted.max(NEARBY * self.size) && self.size > 0.0 {
            return Err(OTHER_BRANCH);
        }
        let is_smooth = corrected <= SMOOTH * predicted && !self.is_undeformed(step);
        if !self.is_damped && !is_smooth && predicted > NO_MOVE * self.size {
            let Workspace { guess: probe, scratch: force, .. } = &mut self.work;
            let mut ray = Ray {
                from: &self.state,
                direction: &self.prediction,
                predicted: fraction,
                probe,
                force,
            };
            let length = fraction * (1.0 + corrected / predicted);
            if ray.snaps_through(step.system, &self.path, share, length) {
                return Err(OTHER_BRANCH);
            }
        }
        self.turn_free_bodies(step, share)?;
        let inertia = self.count_pivots(step);
        if inertia.negative > 0 {
            self.judge_free_bodies(step, inertia, Some(share))
        } else {
            Ok(inertia)
        }
    }

    fn solve(&mut self, step: &mut Step, share: f64) -> Result<(), Fault> {
        let Self { stage, spare, path, state, free, responses, work, correction, .. } = self;
        work.guess.displacement_from(&path.start, &mut work.offset);
        let (anchor, own) = (self.is_damped.then_some(&*state), &mut *stage.linear);
        let mut increment = Increment { system: step.system, path, share, anchor, free, work };
        let mut linear =
            StaticLinearSolver { own, spare, free: anchor.is_none().then_some(free), responses };
        stage.nonlinear.solve(&mut increment, &mut linear, correction, step.stats)?;
        increment.work.trial.retract(&increment.work.guess, 1.0, correction);
        increment.linearize()
    }

    pub(super) fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        self.stage.persist(archive)?;
        let Some(spare) = &mut self.spare else { return Ok(()) };
        archive.optional_cache("spare linear solver", |archive| spare.persist(archive))
    }

    /// Makes the balance that was found last the present state.
    pub(super) fn accept(&mut self, share: f64) {
        self.state.copy_from(&self.work.trial);
        self.share = share;
    }

    /// The furthest that the prediction moves a point, as a share of the structure's size; 0 if it has none.
    pub(super) fn relative_reach(&self, system: &dyn System) -> f64 {
        if self.size > 0.0 { self.reach(system, &self.prediction) / self.size } else { 0.0 }
    }

    /// The furthest that `change` moves a point. A rotation counts as at the structure's size.
    fn reach(&self, system: &dyn System, change: &[Vec3]) -> f64 {
        let moves = points(system, &self.state).map(|slot| change[slot].norm());
        moves.fold(self.size * self.turn(change), f64::max)
    }

    /// The largest angle by which `change` turns a frame.
    pub(super) fn turn(&self, change: &[Vec3]) -> f64 {
        self.state
            .rotation_slots()
            .iter()
            .map(|&slot| change[slot as usize].norm())
            .fold(0.0, f64::max)
    }
}

/// The slots that are translations.
pub(super) fn points(system: &dyn System, state: &State) -> impl Iterator<Item = usize> {
    let is_point = |slot: &usize| {
        !system.matrix().hints.is_algebraic(*slot)
            && state.rotation_slots().binary_search(&(*slot as u32)).is_err()
    };
    (0..state.slots()).filter(is_point)
}
