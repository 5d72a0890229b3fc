//! The solvers and the memory with which an integrator takes implicit stages.

use super::equations::{StageEquations, Workspace};
use super::{Form, Formula};
use crate::{Archive, Context, Fault, LinearSolver, Link, NonlinearSolver, Outcome, Result};
use crate::{State, Stats, System, Vec3};

/// Solves one [`Formula`] after another, with a nonlinear and a linear solver that it owns.
///
/// It hands them a residual in units of momentum, in which the new velocity has the coefficient
/// `M`. It keeps every trial state inside the force fields' domains and on the constraints.
pub struct Stage {
    /// The nonlinear solver.
    pub nonlinear: Box<dyn NonlinearSolver>,
    /// The linear solver.
    pub linear: Box<dyn LinearSolver>,
    unknown: Vec<Vec3>,
    workspace: Workspace,
}

impl Stage {
    /// Takes the linked solvers, else those of the node, else the automatic ones.
    pub fn new(context: &mut Context, nonlinear: &Link, linear: &Link) -> Result<Self> {
        let nonlinear = context.nonlinear_solver(nonlinear)?;
        let linear = context.linear_solver(linear)?;
        Ok(Self { nonlinear, linear, unknown: Vec::new(), workspace: Workspace::default() })
    }

    /// Solves the stage from `start`, and leaves the result in [`end`](Self::end).
    #[inline]
    pub fn solve(
        &mut self,
        system: &mut dyn System,
        start: &State,
        formula: &Formula,
        stats: &mut Stats,
    ) -> Result<Outcome, Fault> {
        self.unknown.resize(start.slots(), Vec3::zeros());
        self.workspace.fit(start, formula.form == Form::Mean);
        self.workspace.norm.fit(system.matrix());
        let (workspace, allows_approximation) = (&mut self.workspace, true);
        let mut equations =
            StageEquations { system, start, formula, workspace, allows_approximation };
        let outcome =
            self.nonlinear.solve(&mut equations, &mut *self.linear, &mut self.unknown, stats)?;
        equations.place(&self.unknown);
        Ok(outcome)
    }

    /// The state that the last solve led to.
    #[inline]
    pub fn end(&self) -> &State {
        &self.workspace.end
    }

    /// The unknowns `x` that the last solve found.
    #[inline]
    pub fn solution(&self) -> &[Vec3] {
        &self.unknown
    }

    /// Forgets the tangent, because the state or the system has been changed from outside.
    pub fn restart(&mut self) {
        self.workspace.assembled_for = [0.0; 2];
    }

    /// Saves or restores what the solvers remember.
    pub fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.cache("stage 1", |archive| {
            archive.item(&mut self.workspace.assembled_for)?;
            archive.item(&mut self.workspace.revision)
        })?;
        self.nonlinear.persist(archive)?;
        self.linear.persist(archive)
    }
}
