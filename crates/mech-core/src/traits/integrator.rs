//! The top layer of a solver stack. It owns the solvers below it, which it takes from the
//! [`Context`](crate::Context).

use crate::seam::Features;
use crate::{Archive, Fault, Rayleigh, Result, State, Stats, System};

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

    /// What it can take beyond points and frames on a fixed pattern.
    #[doc(hidden)]
    fn features(&self) -> Features {
        Features::NONE
    }

    /// Saves or restores all that later steps depend on, the solvers' memory included.
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let _ = archive;
        Ok(())
    }
}
