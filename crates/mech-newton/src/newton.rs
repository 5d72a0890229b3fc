//! The public face of both solvers.

use mech_core::seam::Features;
use mech_core::sofa::StoppingRules;
use mech_core::{Archive, Equations, Fault, LinearSolver, Log, NonlinearSolver, Outcome};
use mech_core::{Result, Stats, Vec3};

use crate::automatic::{self, NO_CONVERGENCE};
use crate::freezing::FreezeWatch;
use crate::iteration::{Iteration, Workspace};
use crate::raphson::Thresholds;
use crate::status::NewtonStatus;

/// Newton's method at work, as made by [`NewtonRaphsonSolver`](crate::NewtonRaphsonSolver) or
/// [`AutomaticNewtonSolver`](crate::AutomaticNewtonSolver).
///
/// It first tries an inexact Newton method: from the integrator's prediction, with a kept tangent while
/// that serves, and with linear systems solved only as far as needed. If that does not converge, it
/// starts again with a new tangent and a full solve in each iteration.
pub struct Newton {
    /// Those of SOFA's solver; `None` for the automatic one.
    thresholds: Option<Thresholds>,
    status: NewtonStatus,
    /// Whether the last solve ran into the cap on iterations.
    was_capped: bool,
    watch: FreezeWatch,
    workspace: Workspace,
}

impl Newton {
    pub(crate) fn automatic() -> Self {
        let (status, watch, workspace) = Default::default();
        Self { thresholds: None, status, was_capped: false, watch, workspace }
    }

    pub(crate) fn raphson(thresholds: Thresholds) -> Self {
        Self { thresholds: Some(thresholds), ..Self::automatic() }
    }

    pub(crate) fn with_log(mut self, log: Log) -> Self {
        self.workspace.log = log;
        self
    }

    /// How the last solve ended.
    pub fn status(&self) -> NewtonStatus {
        self.status
    }
}

impl NonlinearSolver for Newton {
    fn solve(
        &mut self,
        equations: &mut dyn Equations,
        linear: &mut dyn LinearSolver,
        x: &mut [Vec3],
        stats: &mut Stats,
    ) -> Result<Outcome, Fault> {
        self.status = NewtonStatus::Running;
        let mut newton = Iteration::new(&mut self.workspace, equations, linear, x, stats);
        self.status = match &self.thresholds {
            Some(thresholds) => {
                let status = thresholds.solve(&mut newton, self.was_capped)?;
                self.watch.check(&mut newton, status);
                status
            }
            None => automatic::solve(&mut newton)?,
        };
        self.workspace.log.line(format_args!("{:?}", self.status));
        self.was_capped = !self.status.has_converged();
        match self.thresholds {
            _ if !self.was_capped => Ok(Outcome::Converged),
            Some(_) => Ok(Outcome::Capped),
            None => Err(self.workspace.line.blame(NO_CONVERGENCE)),
        }
    }

    fn adopt(&mut self, rules: &StoppingRules) -> bool {
        let is_automatic = self.thresholds.is_none();
        self.thresholds.get_or_insert_with(|| Thresholds::with_rules(rules));
        is_automatic
    }

    fn is_automatic(&self) -> bool {
        self.thresholds.is_none()
    }

    fn features(&self) -> Features {
        Features::ALL
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.cache("newton 1", |archive| {
            archive.item(&mut self.was_capped)?;
            archive.item(&mut self.workspace)
        })?;
        archive.optional_cache("freeze watch", |archive| archive.item(&mut self.watch))
    }
}
