//! The three layers of a solver stack: integrator, nonlinear solver and linear solver.
//!
//! Each layer owns the one below it, which it takes from the [`Context`](crate::Context).

use crate::matrix::BlockMatrix;
use crate::{Archive, Fault, Rayleigh, Result, State, Stats, System, Vec3, vector};

/// Advances the state of one stack in time.
pub trait Integrator: Send {
    /// Takes one step of at most `dt` from `state.time`, and returns its length.
    ///
    /// `state` ends at the new time with its constraints applied. After a shorter step the engine
    /// calls again for the rest. After a [`Fault`] it restores `state` and tries half the step, so
    /// a fault must leave the integrator's own history as it was.
    fn step(
        &mut self,
        system: &mut dyn System,
        state: &mut State,
        dt: f64,
        stats: &mut Stats,
    ) -> Result<f64, Fault>;

    /// Forgets past steps, because the caller has moved the state or changed the system.
    fn restart(&mut self) {}

    /// The damping that the integrator adds, for the energy ledger and the reactions.
    fn rayleigh(&self) -> Rayleigh {
        Rayleigh::NONE
    }

    /// The highest order of its steps, which the energy ledger matches. It is 0 for a static solver,
    /// whose steps take no time for dampers to act in.
    fn order(&self) -> usize {
        2
    }

    /// Whether the last step only let points with no mass jump into balance. The energy ledger counts
    /// what they released as dissipated, as it would be by a damper too weak to matter otherwise.
    #[doc(hidden)]
    fn has_jumped(&self) -> bool {
        false
    }

    /// Whether steps use [`System::discrete_force`], so that the ledger must sum work likewise.
    fn is_discrete_gradient(&self) -> bool {
        false
    }

    /// Saves or restores all that later steps depend on, the solvers' memory included.
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let _ = archive;
        Ok(())
    }
}

/// Equations `r(x) = 0` that an integrator hands to a [`NonlinearSolver`].
///
/// The functions with defaults let a solver save work, and tell rounding from error.
pub trait Equations {
    /// Sets `out` to `r(x)`, zero in constrained directions, and makes `x` the current point.
    fn residual(&mut self, x: &[Vec3], out: &mut [Vec3]) -> Result<(), Fault>;

    /// Assembles `dr/dx` at the current point.
    fn linearize(&mut self) -> Result<(), Fault>;

    /// The `dr/dx` that was assembled last.
    fn tangent(&self) -> &BlockMatrix;

    /// Sets `x` to a guess inside the domain, then does as [`residual`](Self::residual).
    ///
    /// Returns the kind of guess that it gave, which may not be the one that was wished for.
    fn start(&mut self, wish: Guess, x: &mut [Vec3], out: &mut [Vec3]) -> Result<Guess, Fault> {
        let _ = wish;
        x.fill(Vec3::zeros());
        self.residual(x, out).map(|()| Guess::Customary)
    }

    /// The largest fraction of `change` from the current point, at most 1, that stays in the domain.
    fn max_step(&mut self, change: &[Vec3]) -> f64 {
        let _ = change;
        1.0
    }

    /// Removes the constrained directions from a change of `x`.
    fn project(&self, change: &mut [Vec3]) {
        let _ = change;
    }

    /// Whether [`tangent`](Self::tangent) is that of these equations, or of like ones a step ago.
    fn has_tangent(&self) -> bool {
        false
    }

    /// Whether the guess is so near a root that any way to it gives the same answer.
    #[doc(hidden)]
    fn is_local(&self) -> bool {
        false
    }

    /// About how large the residual is at the customary guess, given that at `x` and a tangent.
    #[doc(hidden)]
    fn customary_residual(&mut self, x: &[Vec3], residual: &[Vec3]) -> f64 {
        let _ = x;
        vector::norm(residual)
    }

    /// The size of what `x` stands for, against which a scene's relative threshold on its change holds.
    fn magnitude(&self, x: &[Vec3]) -> f64 {
        vector::norm(x)
    }

    /// The error in `x` that is of no account, for a solver that was given no tolerance.
    fn tolerance(&self, x: &[Vec3]) -> f64 {
        1e-10 * self.magnitude(x)
    }

    /// Whether rounding alone can explain these norms of a residual at `x` and of its correction.
    fn is_rounding(&self, x: &[Vec3], residual: f64, change: f64) -> bool {
        let _ = residual;
        change <= 16.0 * f64::EPSILON * self.magnitude(x)
    }
}

/// Where a nonlinear solve starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guess {
    /// The integrator's best prediction.
    Predicted,
    /// Where SOFA starts, on which the answer depends if a scene cuts the iterations short.
    Customary,
    /// The positions of the last step, which are known to be inside the domain.
    Unmoved,
}

/// Stopping rules that an older scene gives to the integrator, in place of a nonlinear solver.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StoppingRules {
    /// The cap on iterations.
    pub iterations: Option<u32>,
    /// The residual that is small enough.
    pub absolute_residual: Option<f64>,
    /// The correction that is small enough.
    pub absolute_change: Option<f64>,
    /// The correction that is small enough, as a fraction of the unknowns.
    pub relative_change: Option<f64>,
}

/// How a nonlinear solve ended, if it left a usable answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// A stopping criterion was met.
    Converged,
    /// It ran into a cap that the scene set. The step is kept, and counted as unconverged.
    Capped,
}

/// Finds a root of [`Equations`]. It knows no mechanics.
pub trait NonlinearSolver: Send {
    /// Overwrites `x` with the root. It need not be the equations' current point afterwards.
    fn solve(
        &mut self,
        equations: &mut dyn Equations,
        linear: &mut dyn LinearSolver,
        x: &mut [Vec3],
        stats: &mut Stats,
    ) -> Result<Outcome, Fault>;

    /// Offers rules to a solver that the scene did not name. Returns whether it takes them.
    #[doc(hidden)]
    fn adopt(&mut self, rules: &StoppingRules) -> bool {
        let _ = rules;
        false
    }

    /// Saves or restores all that later solves depend on, most of it as a [cache](Archive::cache).
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let _ = archive;
        Ok(())
    }
}

/// How well a linear system must be solved.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Accuracy {
    /// The solution is the step itself, as under a linearised integrator. An iterative solver that
    /// the scene names follows its own stopping rules exactly; any other solves in full.
    Own,
    /// The solution is a Newton correction, and serves once `|b - A x|` is this fraction of `|b|`.
    /// A solver that the scene names may stop sooner, by its own rules.
    Relative(f64),
    /// The same, but no rule of the solver's own may leave it unmet: the root must be found whatever
    /// the units.
    Required(f64),
}

impl Accuracy {
    /// The `|b - A x| / |b|` that serves, unless it is left to the solver.
    #[inline]
    pub fn fraction(self) -> Option<f64> {
        match self {
            Self::Own => None,
            Self::Relative(fraction) | Self::Required(fraction) => Some(fraction),
        }
    }
}

/// Solves `A x = b` for a stack's tangent.
pub trait LinearSolver: Send {
    /// Overwrites `x` with the solution, which is zero in constrained directions.
    ///
    /// The matrix's [`hints`](BlockMatrix::hints) tell whether it has changed since the last call.
    /// A singular matrix is regularised or is a [`Fault`] with the slot; it never gives NaN.
    fn solve(
        &mut self,
        matrix: &BlockMatrix,
        b: &[Vec3],
        x: &mut [Vec3],
        accuracy: Accuracy,
        stats: &mut Stats,
    ) -> Result<(), Fault>;

    /// Saves or restores all that later solves depend on, most of it as a [cache](Archive::cache).
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let _ = archive;
        Ok(())
    }
}

/// An approximate inverse, for an iterative [`LinearSolver`].
pub trait Preconditioner: Send {
    /// Shows the matrix of the next solve.
    fn update(&mut self, matrix: &BlockMatrix, stats: &mut Stats) -> Result<(), Fault>;

    /// Sets `out` to about `matrix^-1 residual`.
    fn apply(&mut self, matrix: &BlockMatrix, residual: &[Vec3], out: &mut [Vec3]);

    /// The preconditioner as a solver, if it can reach any accuracy by itself, as a factor can.
    #[doc(hidden)]
    fn as_solver(&mut self) -> Option<&mut dyn LinearSolver> {
        None
    }

    /// Saves or restores all that later solves depend on, most of it as a [cache](Archive::cache).
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let _ = archive;
        Ok(())
    }
}
