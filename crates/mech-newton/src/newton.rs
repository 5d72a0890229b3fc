//! The solver: a quick attempt, and a strict one if that fails.

use mech_core::seam::Features;
use mech_core::sofa::StoppingRules;
use mech_core::{Archive, Equations, Fault, Guess, LinearSolver, Log, NonlinearSolver, Outcome};
use mech_core::{Result, Stats, Vec3};

use crate::attempt::{Attempt, Plan, Workspace};
use crate::criteria::Criteria;
use crate::line_search::LineSearch;
use crate::{NewtonRaphsonSolver, NewtonStatus};

/// Under a cap this low, the answer is that of the very iterations that SOFA takes.
const LOW_CAP: u32 = 2;

const NO_CONVERGENCE: Fault = Fault::new(
    "Newton's method does not converge",
    "lower dt, or look for a force that jumps, or a load that nothing can balance",
);

/// Newton's method at work, as made by [`NewtonRaphsonSolver`] or
/// [`AutomaticNewtonSolver`](crate::AutomaticNewtonSolver).
///
/// It first tries the quick way: from the integrator's prediction, with a kept tangent while that
/// serves, and with linear systems solved only as far as needed. If that does not converge, it
/// starts again the strict way, with a new tangent and a full solve in each iteration.
pub struct Newton {
    criteria: Criteria,
    status: NewtonStatus,
    /// Whether the last solve ran into the scene's cap, so that the next one may too.
    was_capped: bool,
    workspace: Workspace,
}

impl Newton {
    pub(crate) fn new(criteria: Criteria) -> Self {
        let (status, workspace) = Default::default();
        Self { criteria, status, was_capped: false, workspace }
    }

    pub(crate) fn with_log(mut self, log: Log) -> Self {
        self.workspace.log = log;
        self
    }

    /// How the last solve ended.
    pub fn status(&self) -> NewtonStatus {
        self.status
    }

    #[inline]
    fn quick_plan(&self, equations: &dyn Equations) -> Option<Plan> {
        let (iterations, search) = match self.criteria {
            // Whole steps: a stiff spring that turns raises the residual on the way to the root.
            Criteria::Automatic => (40, LineSearch::Residual { tries: 1, ratio: 0.5 }),
            Criteria::Named(named) if named.iterations <= LOW_CAP => return None,
            Criteria::Named(_) if self.was_capped || !equations.is_local() => return None,
            Criteria::Named(named) => (named.iterations, named.search),
        };
        Some(Plan { guess: Guess::Predicted, is_quick: true, iterations, search })
    }

    fn strict_plan(&self) -> Plan {
        let (guess, iterations, search) = match self.criteria {
            Criteria::Automatic => (Guess::Unmoved, 200, LineSearch::Slope),
            Criteria::Named(named) => (Guess::Customary, named.iterations, named.search),
        };
        Plan { guess, is_quick: false, iterations, search }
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
        let (quick, strict) = (self.quick_plan(equations), self.strict_plan());
        let (criteria, workspace) = (&self.criteria, &mut self.workspace);
        let mut attempt = Attempt::new(criteria, workspace, equations, linear, x, stats);
        self.status = match quick.map(|plan| attempt.run(&plan)) {
            Some(Ok(status)) if status.has_converged() => status,
            Some(Err(fault)) if fault.is_final => return Err(fault),
            _ => attempt.run(&strict)?,
        };
        self.workspace.log.line(format_args!("{:?}", self.status));
        self.was_capped = !self.status.has_converged();
        match self.criteria {
            _ if !self.was_capped => Ok(Outcome::Converged),
            Criteria::Named(_) => Ok(Outcome::Capped),
            Criteria::Automatic => Err(self.workspace.line.blame(NO_CONVERGENCE)),
        }
    }

    fn adopt(&mut self, rules: &StoppingRules) -> bool {
        let is_automatic = matches!(self.criteria, Criteria::Automatic);
        if is_automatic {
            self.criteria = NewtonRaphsonSolver::with_rules(rules).solver().criteria;
        }
        is_automatic
    }

    fn features(&self) -> Features {
        Features::ALL
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.cache("newton 1", |archive| {
            archive.item(&mut self.was_capped)?;
            archive.item(&mut self.workspace.contraction)?;
            archive.item(&mut self.workspace.regularizer)
        })
    }
}
