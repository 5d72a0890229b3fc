//! The stages of one Newton iteration, of which each solver makes its own loop.

use mech_core::matrix::BlockMatrix;
use mech_core::{Accuracy, Archive, Equations, Fault, Guess, LinearSolver, Log, Persist, Result};
use mech_core::{Stats, Vec3};

use crate::line_search::{Backtracking, Line, Point};
use crate::regularize::Regularizer;
use crate::reuse::ReusePolicy;
use crate::status::NewtonStatus;
use crate::stopping::{POOR_RATE, Progress, StoppingTest};

/// Iterations aim this far below what they must reach, so as to get there at the first try. On the
/// benchmark scenes 0.1 saved no iteration over this.
pub(crate) const SAFETY_FACTOR: f64 = 0.3;
/// The least relative residual that is asked of a linear solver, well above its rounding.
pub(crate) const MIN_FORCING_TERM: f64 = 1e-10;
/// A tangent that stays singular for this many iterations is reported. It is a bound.
const MAX_SHIFTS: u32 = 10;

/// What outlasts a solve.
#[derive(Default)]
pub(crate) struct Workspace {
    pub(crate) line: Line,
    pub(crate) reuse: ReusePolicy,
    regularizer: Regularizer,
    pub(crate) log: Log,
}

impl Persist for Workspace {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.reuse)?;
        archive.item(&mut self.regularizer)
    }
}

/// One solve of `equations`, whose estimate of the root is `x`.
pub(crate) struct Iteration<'a> {
    pub(crate) work: &'a mut Workspace,
    pub(crate) equations: &'a mut dyn Equations,
    linear: &'a mut dyn LinearSolver,
    pub(crate) x: &'a mut [Vec3],
    pub(crate) stats: &'a mut Stats,
    pub(crate) progress: Progress,
    /// The iterations that have been finished since the start.
    pub(crate) count: u32,
    /// Whether the tangent was assembled at the point where this iteration began.
    pub(crate) is_fresh: bool,
    /// Whether the tangent has given a good rate in this solve.
    is_proven: bool,
    /// The linear solver's complaint of a singular tangent, and how often it has been made.
    singular: Option<(Box<Fault>, u32)>,
}

impl<'a> Iteration<'a> {
    #[inline]
    pub(crate) fn new(
        work: &'a mut Workspace,
        equations: &'a mut dyn Equations,
        linear: &'a mut dyn LinearSolver,
        x: &'a mut [Vec3],
        stats: &'a mut Stats,
    ) -> Self {
        let Line { origin, direction, residual } = &mut work.line;
        for vector in [origin, direction, residual] {
            vector.resize(x.len(), Vec3::zeros());
        }
        let (progress, count, is_fresh, is_proven, singular) = Default::default();
        Self { work, equations, linear, x, stats, progress, count, is_fresh, is_proven, singular }
    }

    /// Sets `x` to a guess, and returns its kind, or `None` if it needs no iteration.
    #[inline]
    pub(crate) fn start(
        &mut self,
        wish: Guess,
        test: &impl StoppingTest,
    ) -> Result<Option<Guess>, Fault> {
        let guess = self.equations.start(wish, self.x, &mut self.work.line.residual)?;
        let residual = self.work.line.norm()?;
        self.work.log.line(format_args!("{guess:?} guess: residual {residual:.3e}"));
        self.progress = Progress { residual, initial: residual, ..Progress::default() };
        (self.count, self.is_proven, self.singular) = (0, false, None);
        let is_root = residual == 0.0 || guess == Guess::Customary && test.accepts_guess(residual);
        Ok((!is_root).then_some(guess))
    }

    /// Opens an iteration. It assembles the tangent unless there is one and it `may_reuse` that.
    #[inline]
    pub(crate) fn update_tangent<T: StoppingTest>(
        &mut self,
        guess: Guess,
        may_reuse: bool,
    ) -> Result<(), Fault> {
        self.is_fresh = false;
        let has_tangent = self.count > 0 || self.equations.has_tangent();
        if self.count == 0 {
            self.work.reuse.begin(has_tangent);
        }
        if !(has_tangent && may_reuse) {
            self.linearize()?;
        }
        if self.count == 0 && guess != Guess::Customary && T::USES_INITIAL_RESIDUAL {
            self.progress.initial =
                self.equations.customary_residual(self.x, &self.work.line.residual);
        }
        Ok(())
    }

    pub(crate) fn linearize(&mut self) -> Result<(), Fault> {
        self.work.reuse.renew();
        self.is_fresh = true;
        self.equations.linearize()
    }

    /// The fraction of the residual to aim for, if this iteration is to be the last.
    #[inline]
    pub(crate) fn target_reduction(&self, test: &impl StoppingTest) -> f64 {
        let reuse = &self.work.reuse;
        let gain = reuse.gain.max(reuse.compliance());
        let reduction = test.reduction(&self.progress, gain, self.equations, self.x);
        SAFETY_FACTOR * reduction.max(reuse.noise / self.progress.residual).max(MIN_FORCING_TERM)
    }

    /// Solves for the correction. A singular tangent is shifted, for a few iterations.
    #[inline]
    pub(crate) fn find_direction(&mut self, accuracy: Accuracy) -> Result<(), Fault> {
        self.stats.newton_iterations += 1;
        let Line { direction, residual, .. } = &mut self.work.line;
        let tangent = self.equations.tangent();
        let mut solve = |matrix: &BlockMatrix| {
            self.linear.solve(matrix, residual, direction, accuracy, self.stats)
        };
        if let Err(fault) = solve(tangent) {
            let (fault, count) = self.singular.get_or_insert_with(|| (Box::new(fault), 0));
            *count += 1;
            let shifted = self.work.regularizer.stiffen(tangent);
            if *count > MAX_SHIFTS || solve(&shifted).is_err() {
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
        self.work.reuse.record_gain(change, self.progress.residual);
        self.progress.compliance = self.work.reuse.compliance();
        Ok(())
    }

    /// Whether the last correction came from a shifted tangent.
    #[inline]
    pub(crate) fn is_shifted(&self) -> bool {
        self.singular.is_some()
    }

    /// The largest fraction of the correction that stays in the domain.
    #[inline]
    pub(crate) fn max_length(&mut self) -> f64 {
        self.equations.max_step(&self.work.line.direction)
    }

    /// Moves by `length` of the correction. Returns `None` if only rounding is left there.
    #[inline]
    pub(crate) fn try_step(&mut self, length: f64, reduction: f64) -> Result<Option<Point>, Fault> {
        self.work.line.origin.copy_from_slice(self.x);
        let point = self.work.line.visit(self.equations, length, self.x)?;
        if self.has_reached_rounding(point, reduction) {
            self.work.reuse.record_rounding(point.residual);
            return Ok(None);
        }
        if self.count == 0 {
            self.work.reuse.record_rate(point.residual / self.progress.residual);
        }
        Ok(Some(point))
    }

    /// Shortens a move that raised the residual, or undoes it if a reused tangent misled it.
    #[inline]
    pub(crate) fn backtrack(&mut self, search: Backtracking, point: Point) -> Result<Point, Fault> {
        let (line, before) = (&mut self.work.line, self.progress.residual);
        if point.residual < before {
            Ok(point)
        } else if self.is_fresh {
            line.backtrack(self.equations, search, point, before, self.x)
        } else {
            line.visit(self.equations, 0.0, self.x)
        }
    }

    /// Closes the iteration at `point`.
    #[inline]
    pub(crate) fn accept(&mut self, Point { length, residual }: Point) {
        (self.progress.rate, self.progress.residual) =
            (residual / self.progress.residual, residual);
        self.is_proven |= self.progress.rate < POOR_RATE;
        self.count += 1;
        self.work.log.line(format_args!(
            "iteration {}: residual {residual:.3e}, correction {:.3e}, length {length:.3}, {} tangent",
            self.count,
            self.progress.change,
            if self.is_fresh { "new" } else { "kept" },
        ));
    }

    /// The criterion that has been met by a move of `length`, if any.
    #[inline]
    pub(crate) fn converged<T: StoppingTest>(&self, test: &T, length: f64) -> Option<NewtonStatus> {
        let says_nothing = length == 0.0 || self.is_shifted() || T::ESTIMATES_ERROR && length < 1.0;
        if says_nothing { None } else { test.test(&self.progress, self.equations, self.x) }
    }

    /// Whether an iteration made little headway because only rounding is left.
    #[inline]
    fn has_reached_rounding(&self, point: Point, reduction: f64) -> bool {
        // Where the residual was small enough already, even a fair rate may mean rounding.
        let suspect_rate = if reduction >= POOR_RATE { 0.01 } else { POOR_RATE };
        if point.residual <= suspect_rate * self.progress.residual {
            return point.residual == 0.0;
        }
        let is_trusted = self.is_fresh
            || self.is_proven
            || self.progress.change <= self.equations.tolerance(self.x);
        is_trusted
            && point.length == 1.0
            && !self.is_shifted()
            && self.equations.is_rounding(self.x, point.residual, self.progress.change)
    }

    /// The status of a solve whose iterations have run out.
    pub(crate) fn give_up(&mut self) -> Result<NewtonStatus, Fault> {
        if let Some((fault, _)) = self.singular.take() {
            return Err(*fault);
        }
        let Progress { residual, change, rate, .. } = self.progress;
        Ok(if self.count > 0 && self.equations.is_rounding(self.x, residual, change) {
            NewtonStatus::ConvergedAbsoluteResidual
        } else if rate >= 1.0 {
            NewtonStatus::DivergedLineSearch
        } else {
            NewtonStatus::DivergedMaxIterations
        })
    }
}
