//! Preconditioned conjugate gradients, with SOFA's start and stopping rule.

use mech_core::matrix::BlockMatrix;
use mech_core::seam::{Caution, Features, Inertia};
use mech_core::{Accuracy, Archive, Build, Component, Context, Fault, LinearSolver, Link, Log};
use mech_core::{Kind, Phase, Preconditioner, Result, Stats, Vec3, vector};

use super::cut_off::{self, Remainder, Watch};
use super::systems;
use crate::krylov::{Iterate, Memory};
use crate::symmetric::SymmetricPart;

/// How well a factor stands in for the inverse, as a relative residual.
const FACTOR_ACCURACY: f64 = 1e-7;
/// For an accuracy that is required, the cap gives way to this many iterations for each unknown.
const SWEEPS: u32 = 4;

const STOPPED_EARLY: Caution = Caution::new(
    Kind::LinearSolver,
    "`tolerance` is a threshold that depends on the units, and ends the solve with much of the force unbalanced, so the motion is wrong",
    "lower tolerance by many orders, or remove the PCGLinearSolver and its preconditioner",
);

/// Solves `A x = b` by conjugate gradients with a preconditioner `P`.
///
/// Under a linearised integrator it starts from the last solution and stops once
/// `r . P^-1 r <= tolerance b . b`, as in SOFA. Under Newton it starts from zero and stops at the
/// accuracy that Newton asks for; `iterations` caps it only if the scene names that Newton solver.
#[derive(Component)]
#[component(
    kind = LinearSolver,
    aliases = ["ShewchukPCGLinearSolver"],
    quiet = ["graph", "verbose", "parallelInverseProduct", "factorizationInvalidation", "build_precond"],
)]
pub struct PCGLinearSolver {
    /// The most iterations of one solve.
    #[param(default = 25)]
    iterations: u32,
    /// The value of `r . P^-1 r / b . b` at which it stops under a linearised integrator.
    #[param(default = 1e-5, min = 0)]
    tolerance: f64,
    /// The solver that stands in for `P^-1`. Without one this is plain conjugate gradients.
    #[param(aliases = ["preconditioners"])]
    preconditioner: Link,
    /// Whether to use the preconditioner.
    #[param(default = true, name = "use_precond")]
    use_preconditioner: bool,
    /// The solves between updates of the preconditioner, as older scenes give it.
    #[param(name = "update_step")]
    update_step: Option<u32>,
    /// The linear-system component that goes with the solver.
    linear_system: Link,
}

impl Build for PCGLinearSolver {
    fn build(&self, context: &mut Context) -> Result<()> {
        if cut_off::give_way(context) {
            return Ok(());
        }
        let preconditioner = context.preconditioner(&self.preconditioner)?;
        let rate = systems::assembling_rate(context, &self.linear_system)?;
        context.add_linear_solver(Pcg {
            iterations: self.iterations,
            tolerance: self.tolerance,
            preconditioner: preconditioner.filter(|_| self.use_preconditioner),
            rate: self.update_step.unwrap_or(rate).max(1).into(),
            iterate: Iterate::default(),
            preconditioned: Vec::new(),
            memory: Memory::default(),
            watch: Watch::default(),
            symmetric_part: SymmetricPart::default(),
            log: context.log(),
        });
        Ok(())
    }
}

struct Pcg {
    iterations: u32,
    tolerance: f64,
    preconditioner: Option<Box<dyn Preconditioner>>,
    rate: u64,
    iterate: Iterate,
    preconditioned: Vec<Vec3>,
    memory: Memory,
    watch: Watch,
    symmetric_part: SymmetricPart,
    log: Log,
}

impl Pcg {
    /// Returns the iterations, and what `tolerance` has left undone.
    fn run(
        &mut self,
        matrix: &BlockMatrix,
        b: &[Vec3],
        x: &mut [Vec3],
        accuracy: Accuracy,
    ) -> (u32, Option<Remainder>) {
        let (iterate, z) = (&mut self.iterate, &mut self.preconditioned);
        let matrix =
            if accuracy == Accuracy::Own { matrix } else { self.symmetric_part.of(matrix) };
        iterate.copy(matrix);
        let b_square = vector::dot(b, b);
        let (mut r_square, mut previous) = (b_square, f64::INFINITY);
        let most = match accuracy {
            Accuracy::Required(_) => self.iterations.max(SWEEPS.saturating_mul(3 * b.len() as u32)),
            _ => self.iterations,
        };
        for done in 0..most {
            if accuracy.fraction().is_some_and(|goal| r_square <= goal * goal * b_square) {
                return (done, None);
            }
            match &mut self.preconditioner {
                Some(preconditioner) => preconditioner.apply(matrix, &iterate.residual, z),
                None => z.copy_from_slice(&iterate.residual),
            }
            let rho = vector::dot(&iterate.residual, z);
            if rho == 0.0 || accuracy == Accuracy::Own && rho <= self.tolerance * b_square {
                // Without a preconditioner the rule is relative, whatever the units.
                let remainder = || [vector::norm(&iterate.residual), vector::norm(z)];
                return (done, self.preconditioner.is_some().then(remainder));
            }
            let curvature = iterate.update_direction(matrix, Some(z), rho / previous);
            (previous, r_square) = (rho, iterate.advance(x, rho / curvature));
        }
        (most, None)
    }
}

impl LinearSolver for Pcg {
    fn solve(
        &mut self,
        matrix: &BlockMatrix,
        b: &[Vec3],
        x: &mut [Vec3],
        accuracy: Accuracy,
        stats: &mut Stats,
    ) -> Result<(), Fault> {
        let (is_own, is_first) = (accuracy == Accuracy::Own, self.memory.solves == 0);
        let mut inverse = self.preconditioner.as_mut().and_then(|it| it.as_solver());
        if let Some(inverse) = inverse.as_mut().filter(|_| !is_own) {
            return inverse.solve(matrix, b, x, accuracy, stats);
        }
        self.iterate.start(matrix, b, x, is_own.then_some(&self.memory));
        self.preconditioned.resize(b.len(), Vec3::zeros());
        if let Some(inverse) = inverse {
            // With `P = A` the first iteration ends the solve, if the rule asks for one at all.
            let (residual, step) = (&self.iterate.residual, &mut self.preconditioned);
            inverse.solve(matrix, residual, step, Accuracy::Relative(FACTOR_ACCURACY), stats)?;
            let is_cut_off = vector::dot(residual, step) <= self.tolerance * vector::dot(b, b);
            if self.iterations > 0 && !is_cut_off {
                vector::add_scaled(x, 1.0, step);
            }
            let remainder = is_cut_off.then(|| [vector::norm(residual), vector::norm(step)]);
            self.watch.note(is_first, (matrix, b, x), remainder, STOPPED_EARLY, stats);
            return self.memory.keep(matrix, b, x);
        }
        if let Some(preconditioner) = &mut self.preconditioner
            && self.memory.solves.is_multiple_of(self.rate)
        {
            preconditioner
                .update(if is_own { matrix } else { self.symmetric_part.of(matrix) }, stats)?;
        }
        let stopwatch = stats.start();
        let (iterations, remainder) = self.run(matrix, b, x, accuracy);
        stats.linear_iterations += u64::from(iterations);
        stats.stop(Phase::Solves, stopwatch);
        self.log.line(format_args!("{iterations} iterations"));
        self.watch.note(is_first, (matrix, b, x), remainder, STOPPED_EARLY, stats);
        self.memory.keep(matrix, b, x)
    }

    fn features(&self) -> Features {
        cut_off::FEATURES
    }

    fn inertia(&mut self, matrix: &BlockMatrix, stats: &mut Stats) -> Option<Inertia> {
        self.preconditioner.as_mut()?.as_solver()?.inertia(matrix, stats)
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        self.symmetric_part.persist(archive)?;
        archive.item(&mut self.memory)?;
        self.watch.persist(archive)?;
        self.preconditioner.as_mut().map_or(Ok(()), |it| it.persist(archive))
    }
}
