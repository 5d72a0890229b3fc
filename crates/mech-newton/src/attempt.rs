//! The iterations from one guess.

use mech_core::matrix::BlockMatrix;
use mech_core::{Accuracy, Equations, Fault, Guess, LinearSolver, Log, Stats, Vec3, vector};

use crate::NewtonStatus;
use crate::contraction::{Contraction, is_too_slow};
use crate::criteria::{Criteria, POOR_RATE, Progress};
use crate::line_search::{Line, LineSearch, Point};

use crate::regularize::Regularizer;

/// The quick way aims this far below what it must reach, so as to get there at the first try.
const AIM: f64 = 0.3;
/// The bounds on the relative residual that is asked of the linear solver.
const TIGHTEST_SOLVE: f64 = 1e-10;
const LOOSEST_SOLVE: f64 = 0.03;
/// The quick way is given up after this many iterations without a new lowest residual.
const PATIENCE: u32 = 6;
/// A tangent that stays singular for this many iterations is reported.
const MOST_STIFFENINGS: u32 = 10;

/// How to iterate.
pub(crate) struct Plan {
    pub(crate) guess: Guess,
    /// Whether tangents are kept, linear systems solved loosely, and sure residuals not evaluated.
    pub(crate) is_quick: bool,
    pub(crate) iterations: u32,
    pub(crate) search: LineSearch,
}

/// What outlasts a solve.
#[derive(Default)]
pub(crate) struct Workspace {
    pub(crate) line: Line,
    pub(crate) contraction: Contraction,
    pub(crate) regularizer: Regularizer,
    pub(crate) log: Log,
}

pub(crate) struct Attempt<'a> {
    criteria: &'a Criteria,
    work: &'a mut Workspace,
    equations: &'a mut dyn Equations,
    linear: &'a mut dyn LinearSolver,
    x: &'a mut [Vec3],
    stats: &'a mut Stats,
    progress: Progress,
    /// Whether the tangent was assembled at the point where this iteration began.
    is_fresh: bool,
    /// Whether the tangent has served well in this solve.
    is_proven: bool,
    /// The linear solver's complaint of a singular tangent, and how often it has been made.
    singular: Option<(Box<Fault>, u32)>,
}

impl<'a> Attempt<'a> {
    #[inline]
    pub(crate) fn new(
        criteria: &'a Criteria,
        work: &'a mut Workspace,
        equations: &'a mut dyn Equations,
        linear: &'a mut dyn LinearSolver,
        x: &'a mut [Vec3],
        stats: &'a mut Stats,
    ) -> Self {
        let Line { origin, direction, residual } = &mut work.line;
        for room in [origin, direction, residual] {
            room.resize(x.len(), Vec3::zeros());
        }

        let (progress, is_fresh, is_proven, singular) = Default::default();
        Self {
            criteria,
            work,
            equations,
            linear,
            x,
            stats,
            progress,
            is_fresh,
            is_proven,
            singular,
        }
    }

    /// Iterates as `plan` says, and leaves the last estimate in `x`.
    pub(crate) fn run(&mut self, plan: &Plan) -> Result<NewtonStatus, Fault> {
        let guess = self.equations.start(plan.guess, self.x, &mut self.work.line.residual)?;
        let residual = self.work.line.norm()?;
        self.work.log.line(format_args!("{guess:?} guess: residual {residual:.3e}"));
        if residual == 0.0 || guess == Guess::Customary && self.criteria.accept_guess(residual) {
            return Ok(NewtonStatus::ConvergedEquilibrium);
        }
        self.progress = Progress { residual, initial: residual, ..Progress::default() };
        (self.is_proven, self.singular) = (false, None);

        let (mut lowest, mut lowest_at) = (residual, 0);
        for iteration in 0..plan.iterations {
            let reduction = self.prepare(plan, iteration, guess)?;
            if let Some(status) = self.iterate(plan, iteration, reduction)? {
                return Ok(status);
            }
            if self.progress.residual < lowest {
                (lowest, lowest_at) = (self.progress.residual, iteration);
            } else if plan.is_quick && iteration >= lowest_at + PATIENCE {
                break;
            }
        }
        self.give_up(plan)
    }

    /// Assembles the tangent unless the old one serves. Returns the reduction to aim for.
    #[inline]
    fn prepare(&mut self, plan: &Plan, iteration: u32, guess: Guess) -> Result<f64, Fault> {
        self.is_fresh = false;
        let has_tangent = iteration > 0 || self.equations.has_tangent();
        if iteration == 0 {
            self.work.contraction.begin(has_tangent);
        }
        if !has_tangent || !plan.is_quick {
            self.linearize()?;
        }
        if iteration == 0
            && guess != Guess::Customary
            && matches!(self.criteria, Criteria::Named(_))
        {
            self.progress.initial =
                self.equations.customary_residual(self.x, &self.work.line.residual);
        }
        let Contraction { gain, noise, .. } = self.work.contraction;
        let gain = gain.max(self.work.contraction.softness());
        let reduction = self.criteria.reduction(&self.progress, gain, self.equations, self.x);
        let reduction = AIM * reduction.max(noise / self.progress.residual).max(TIGHTEST_SOLVE);
        let is_worn = match iteration {
            _ if self.is_fresh => false,
            0 => self.work.contraction.is_worn(reduction),
            _ => is_too_slow(self.progress.rate, reduction, (plan.iterations - iteration).min(2)),
        };
        if is_worn {
            self.linearize()?;
        }
        Ok(reduction)
    }

    fn linearize(&mut self) -> Result<(), Fault> {
        self.work.contraction.renew();
        self.is_fresh = true;
        self.equations.linearize()
    }

    /// Takes one correction, and returns the status if that ends the solve.
    #[inline]
    fn iterate(
        &mut self,
        plan: &Plan,
        iteration: u32,
        reduction: f64,
    ) -> Result<Option<NewtonStatus>, Fault> {
        self.stats.newton_iterations += 1;
        // Solving far below the residual that the nonlinearity will leave is wasted.
        let expected = match iteration {
            0 => self.work.contraction.expected(),
            _ if self.is_fresh => self.progress.rate.powi(2),
            _ => self.progress.rate,
        };
        let loose = reduction.max(AIM * expected).clamp(TIGHTEST_SOLVE, LOOSEST_SOLVE);
        self.find_direction(if plan.is_quick { loose } else { TIGHTEST_SOLVE })?;

        let is_by_slope = matches!(plan.search, LineSearch::Slope);
        let downhill = if is_by_slope { self.work.line.turn_downhill() } else { 0.0 };

        let length = self.equations.max_step(&self.work.line.direction);
        if plan.is_quick
            && length == 1.0
            && let Some(status) = self.foresee(iteration)
        {
            vector::add_scaled(self.x, 1.0, &self.work.line.direction);
            return Ok(Some(status));
        }
        self.work.line.origin.copy_from_slice(self.x);
        let mut point = self.work.line.visit(self.equations, length, self.x)?;
        if self.has_reached_rounding(point, reduction) {
            self.work.contraction.reach_rounding(point.residual);
            return Ok(Some(NewtonStatus::ConvergedAbsoluteResidual));
        }
        if iteration == 0 {
            self.work.contraction.observe(point.residual / self.progress.residual);
        }
        point = self.search(plan, point, downhill)?;
        self.judge(plan, iteration, point)
    }

    /// Shortens the move to `point` if it went too far, or undoes it if a kept tangent misled it.
    #[inline]
    fn search(&mut self, plan: &Plan, point: Point, downhill: f64) -> Result<Point, Fault> {
        let (line, equations, before) =
            (&mut self.work.line, &mut *self.equations, self.progress.residual);
        match plan.search {
            _ if point.residual < before => Ok(point),
            _ if !self.is_fresh => line.visit(equations, 0.0, self.x),
            LineSearch::Slope => line.descend(equations, point, downhill, self.x),
            LineSearch::Residual { tries, ratio } => {
                line.backtrack(equations, (tries, ratio), point, before, self.x)
            }
        }
    }

    /// Solves for the correction, to the relative residual `accuracy`.
    #[inline]
    fn find_direction(&mut self, accuracy: f64) -> Result<(), Fault> {
        let Line { direction, residual, .. } = &mut self.work.line;
        let accuracy = match self.criteria {
            Criteria::Named(_) => Accuracy::Relative(accuracy),
            Criteria::Automatic => Accuracy::Required(accuracy),
        };
        let tangent = self.equations.tangent();
        let mut solve = |matrix: &BlockMatrix| {
            self.linear.solve(matrix, residual, direction, accuracy, self.stats)
        };
        if let Err(fault) = solve(tangent) {
            let (fault, count) = self.singular.get_or_insert_with(|| (Box::new(fault), 0));
            *count += 1;
            let stiffened = self.work.regularizer.stiffen(tangent);
            if *count > MOST_STIFFENINGS || solve(&stiffened).is_err() {
                return Err((**fault).clone());
            }
        } else {
            self.singular = None;
        }
        direction.iter_mut().for_each(|slot| *slot = -*slot);
        self.equations.project(direction);
        let change = self.equations.norm(direction);
        self.progress.change_rate = change / self.progress.change;
        self.progress.change = change;
        self.work.contraction.measure(change, self.progress.residual);
        self.progress.softness = self.work.contraction.softness();
        Ok(())
    }

    /// The criterion that the whole correction is sure to meet, going by the rates so far.
    #[inline]
    fn foresee(&self, iteration: u32) -> Option<NewtonStatus> {
        if self.progress.residual <= self.work.contraction.noise {
            return Some(NewtonStatus::ConvergedAbsoluteResidual);
        }
        let rate = match self.criteria {
            _ if self.singular.is_some() => return None,
            _ if iteration == 0 => self.work.contraction.promised()?,
            Criteria::Automatic if self.progress.rate < POOR_RATE => {
                2.0 * self.progress.rate.max(self.progress.change_rate)
            }
            _ => return None,
        };
        let foreseen = Progress { residual: rate * self.progress.residual, rate, ..self.progress };
        self.criteria.test(&foreseen, self.equations, self.x)
    }

    /// Takes the move to `point`, and tests the criteria.
    fn judge(
        &mut self,
        plan: &Plan,
        iteration: u32,
        point: Point,
    ) -> Result<Option<NewtonStatus>, Fault> {
        let (line, equations) = (&mut self.work.line, &mut *self.equations);
        let (before, Point { length, residual }) = (self.progress.residual, point);

        (self.progress.residual, self.progress.rate) = (residual, residual / before);
        self.is_proven |= self.progress.rate < POOR_RATE;
        self.work.log.line(format_args!(
            "iteration {}: residual {residual:.3e}, correction {:.3e}, length {length:.3}, {} tangent",
            iteration + 1,
            self.progress.change,
            if self.is_fresh { "new" } else { "kept" },
        ));

        let is_automatic = matches!(self.criteria, Criteria::Automatic);
        let is_stuck = (0.999..4.0).contains(&self.progress.rate) && self.singular.is_none();
        if is_automatic && !plan.is_quick && is_stuck {
            let is_root = line.is_lost_in_rounding(equations, self.x)?;
            if is_root {
                self.work.contraction.reach_rounding(before);
                return Ok(Some(NewtonStatus::ConvergedAbsoluteResidual));
            }
            line.visit(equations, length, self.x)?;
        }
        let says_nothing = length == 0.0 || self.singular.is_some() || is_automatic && length < 1.0;
        Ok(if says_nothing { None } else { self.criteria.test(&self.progress, equations, self.x) })
    }

    /// Whether an iteration made little headway because only rounding is left.
    #[inline]
    fn has_reached_rounding(&self, point: Point, reduction: f64) -> bool {
        // A residual that was small enough already may have little to give but rounding.
        let suspect = if reduction >= POOR_RATE { 0.01 } else { POOR_RATE };
        if point.residual <= suspect * self.progress.residual {
            return point.residual == 0.0;
        }
        let is_trusted = self.is_fresh
            || self.is_proven
            || self.progress.change <= self.equations.tolerance(self.x);
        is_trusted
            && point.length == 1.0
            && self.singular.is_none()
            && self.equations.is_rounding(self.x, point.residual, self.progress.change)
    }

    fn give_up(&mut self, plan: &Plan) -> Result<NewtonStatus, Fault> {
        if let Some((fault, _)) = self.singular.take() {
            return Err(*fault);
        }
        let Progress { residual, change, .. } = self.progress;
        Ok(if plan.iterations > 0 && self.equations.is_rounding(self.x, residual, change) {
            NewtonStatus::ConvergedAbsoluteResidual
        } else if self.progress.rate >= 1.0 {
            NewtonStatus::DivergedLineSearch
        } else {
            NewtonStatus::DivergedMaxIterations
        })
    }
}
