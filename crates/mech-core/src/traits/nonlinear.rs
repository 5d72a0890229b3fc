//! The middle layer of a solver stack: equations, and the solver that finds their root.

use crate::matrix::BlockMatrix;
use crate::seam::Features;
use crate::sofa::StoppingRules;
use crate::{Archive, Fault, LinearSolver, Result, Stats, Vec3, vector};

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

    /// The size of a change of `x`, in which each kind of unknown has its own scale.
    #[doc(hidden)]
    fn norm(&self, change: &[Vec3]) -> f64 {
        vector::norm(change)
    }

    /// Says whether later tangents must be the true derivatives, or may be cheaper ones near those.
    #[doc(hidden)]
    fn require_exact_tangent(&mut self, is_required: bool) {
        let _ = is_required;
    }

    /// Whether these are the equations of one increment of a continuation, which is better cut than
    /// solved at any cost: a root that is far from the guess may lie on another branch.
    #[doc(hidden)]
    fn is_increment(&self) -> bool {
        false
    }

    /// The norm of the weight and the loads in the units of the residual, as a scale for that.
    #[doc(hidden)]
    fn applied_load(&mut self) -> f64 {
        0.0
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

    /// Whether it stops only at [`Equations::tolerance`], with no threshold or cap of the scene's.
    #[doc(hidden)]
    fn is_automatic(&self) -> bool {
        false
    }

    /// What it can take beyond points and frames on a fixed pattern.
    #[doc(hidden)]
    fn features(&self) -> Features {
        Features::NONE
    }

    /// Saves or restores all that later solves depend on, most of it as a [cache](Archive::cache).
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let _ = archive;
        Ok(())
    }
}
