//! The solvers of a stack, and whether they can take its equations.

use mech_core::seam::Features;
use mech_core::{Diagnostic, Kind};

/// A stack's integrator, nonlinear solver or linear solver.
pub(crate) struct Layer {
    pub(crate) object: usize,
    pub(crate) kind: Kind,
    pub(crate) features: Features,
}

impl Layer {
    /// Why it cannot serve equations that have `needed`, if it cannot.
    pub(crate) fn refusal(&self, needed: Features) -> Option<Diagnostic> {
        let lack = if needed.algebraic_unknowns && !self.features.algebraic_unknowns {
            "unknowns without inertia, such as the pressures of a mixed element"
        } else if needed.transient_blocks && !self.features.transient_blocks {
            "couplings that come and go, such as those of contact"
        } else {
            return None;
        };
        let remedy = match self.kind {
            Kind::Integrator => "use an implicit integrator such as BDFOdeSolver",
            _ => "remove it, and the automatic solver will serve",
        };
        Some(Diagnostic::new(format!("it cannot take the scene's {lack}")).help(remedy))
    }
}
