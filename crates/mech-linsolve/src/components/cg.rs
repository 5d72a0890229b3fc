//! Conjugate gradients, with SOFA's stopping rules.

use mech_core::matrix::BlockMatrix;
use mech_core::seam::{Caution, Features, Inertia};
use mech_core::{
    Accuracy, Archive, Build, Component, Context, Fault, LinearSolver, Link, Log, Phase,
};
use mech_core::{Kind, Result, Stats, Vec3, vector};

use super::cut_off::{self, Remainder, Watch};
use super::systems;
use crate::LinearMethod;
use crate::krylov::{Iterate, Memory};
use crate::solver::Solver;
use crate::symmetric::SymmetricPart;

const STOPPED_EARLY: Caution = Caution::new(
    Kind::LinearSolver,
    "the absolute `threshold` ends the solve with much of the force unbalanced, so the motion is wrong",
    "set threshold=\"0\", or remove the CGLinearSolver",
);

/// Solves `A x = b` by conjugate gradients without a preconditioner, cut off as in SOFA.
///
/// It stops after `iterations`, once `|r| <= tolerance |b|`, or before a step whose direction has
/// `|p . A p| <= threshold`. The very first solve takes one iteration at least.
///
/// These rules shape the motion under a linearised integrator or a `NewtonRaphsonSolver`. The unnamed
/// Newton solver goes on to the root, so under it the automatic solver does the work.
#[derive(Component)]
#[component(
    kind = LinearSolver,
    aliases = ["CGSolver", "ConjugateGradient", "ParallelCGLinearSolver"],
    quiet = ["graph", "verbose", "parallelInverseProduct", "factorizationInvalidation"],
)]
pub struct CGLinearSolver {
    /// The most iterations of one solve.
    #[param(default = 25)]
    iterations: u32,
    /// The norm of the residual at which it stops, relative to that of the right-hand side.
    #[param(default = 1e-5, min = 0)]
    tolerance: f64,
    /// The value of `|p . A p|` at which it stops. This depends on the scene's units.
    #[param(default = 1e-5, min = 0)]
    threshold: f64,
    /// Whether to start from the last solution, and not from zero.
    warm_start: bool,
    /// The linear-system component that goes with the solver.
    linear_system: Link,
}

impl CGLinearSolver {
    /// The solver itself, for use outside a scene.
    pub fn solver(&self) -> Box<dyn LinearSolver> {
        Box::new(self.with_log(Log::default()))
    }

    fn with_log(&self, log: Log) -> Cg {
        let Self { iterations, tolerance, threshold, warm_start, .. } = *self;
        let rules = Rules { iterations, tolerance, threshold, warm_start };
        let (iterate, memory, watch, symmetric_part) = Default::default();
        let uncut = Solver::new(LinearMethod::default(), log.clone());
        Cg { rules, iterate, memory, watch, symmetric_part, uncut, log }
    }
}

impl Build for CGLinearSolver {
    fn build(&self, context: &mut Context) -> Result<()> {
        systems::linked(context, &self.linear_system)?;
        if !cut_off::give_way(context) {
            context.add_linear_solver(self.with_log(context.log()));
        }
        Ok(())
    }
}

struct Rules {
    iterations: u32,
    tolerance: f64,
    threshold: f64,
    warm_start: bool,
}

struct Cg {
    rules: Rules,
    iterate: Iterate,
    memory: Memory,
    watch: Watch,
    symmetric_part: SymmetricPart,
    uncut: Solver,
    log: Log,
}

impl Rules {
    /// Iterates from the start that `iterate` holds, and returns the count, what ended it, and what
    /// the threshold has left undone.
    fn run(
        &self,
        iterate: &mut Iterate,
        matrix: &BlockMatrix,
        b: &[Vec3],
        x: &mut [Vec3],
        is_first: bool,
    ) -> (u32, &'static str, Option<Remainder>) {
        let b_norm = vector::norm(b);
        if b_norm == 0.0 {
            return (0, "a right-hand side of zero", None);
        }
        let (mut rho, mut previous) =
            (vector::dot(&iterate.residual, &iterate.residual), f64::INFINITY);
        for done in 0..self.iterations {
            let may_stop = done > 0 || !is_first;
            if may_stop && rho.sqrt() / b_norm <= self.tolerance {
                return (done, "the tolerance", None);
            }
            let curvature = iterate.update_direction(matrix, None, rho / previous);
            if curvature == 0.0 || may_stop && curvature.abs() <= self.threshold {
                let step = (rho / curvature).abs() * iterate.direction_norm();
                return (done, "the threshold", (curvature != 0.0).then_some([rho.sqrt(), step]));
            }
            (previous, rho) = (rho, iterate.advance(x, rho / curvature));
        }
        (self.iterations, "the cap", None)
    }
}

impl LinearSolver for Cg {
    fn solve(
        &mut self,
        matrix: &BlockMatrix,
        b: &[Vec3],
        x: &mut [Vec3],
        accuracy: Accuracy,
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        if let Accuracy::Required(_) = accuracy {
            return self.uncut.solve(matrix, b, x, accuracy, stats);
        }
        let stopwatch = stats.start();
        let matrix =
            if accuracy == Accuracy::Own { matrix } else { self.symmetric_part.of(matrix) };
        let is_first = self.memory.solves == 0;
        self.iterate.start(matrix, b, x, self.rules.warm_start.then_some(&self.memory));
        self.iterate.copy(matrix);
        let (iterations, end, remainder) =
            self.rules.run(&mut self.iterate, matrix, b, x, is_first);
        stats.linear_iterations += u64::from(iterations);
        stats.stop(Phase::Solves, stopwatch);
        self.log.line(format_args!("{iterations} iterations, ended by {end}"));
        self.watch.note(is_first, (matrix, b, x), remainder, STOPPED_EARLY, stats);
        self.memory.keep(matrix, b, x)
    }

    fn features(&self) -> Features {
        cut_off::FEATURES
    }

    fn inertia(&mut self, matrix: &BlockMatrix, stats: &mut Stats) -> Option<Inertia> {
        self.uncut.inertia(matrix, stats)
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        LinearSolver::persist(&mut self.uncut, archive)?;
        self.symmetric_part.persist(archive)?;
        archive.item(&mut self.memory)?;
        self.watch.persist(archive)
    }
}
