//! The place of a simulation that Python holds. Whoever works on it takes it out meanwhile.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

use mech::{Node, Result, Simulation};

#[derive(Default)]
pub(crate) struct Slot(Mutex<Option<Simulation>>);

impl Slot {
    pub(crate) fn holding(simulation: Simulation) -> Self {
        Self(Mutex::new(Some(simulation)))
    }

    /// Does `work` on the simulation, unless that is in use. It comes back even if `work` panics.
    pub(crate) fn with<T>(&self, work: impl FnOnce(&mut Simulation) -> T) -> Option<T> {
        let mut simulation = self.lock().take()?;
        let outcome = catch_unwind(AssertUnwindSafe(|| work(&mut simulation)));
        *self.lock() = Some(simulation);
        Some(outcome.unwrap_or_else(|panic| resume_unwind(panic)))
    }

    /// Holds `simulation` during `work`, and leaves `spare` in its place. It goes back even if `work` panics.
    pub(crate) fn lend<T>(
        &self,
        simulation: &mut Simulation,
        spare: &mut Option<Simulation>,
        work: impl FnOnce() -> T,
    ) -> Result<T> {
        let placeholder = spare.take().map_or_else(|| Simulation::new(Node::new("")), Ok)?;
        *self.lock() = Some(std::mem::replace(simulation, placeholder));
        let outcome = catch_unwind(AssertUnwindSafe(work));
        // Another thread may be reading it just now.
        loop {
            if let Some(returned) = self.lock().take() {
                *spare = Some(std::mem::replace(simulation, returned));
                return Ok(outcome.unwrap_or_else(|panic| resume_unwind(panic)));
            }
            std::thread::yield_now();
        }
    }

    fn lock(&self) -> MutexGuard<'_, Option<Simulation>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The workspace's suite runs these, since this crate needs an interpreter to link.
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_loses_no_simulation() {
        let marked = || Simulation::new(Node::new("root").dt(0.5)).unwrap();
        let fail = |slot: &Slot| slot.with(|_| panic!("a fault in a component"));
        let slot = Slot::holding(marked());
        assert!(catch_unwind(|| fail(&slot)).is_err());
        assert_eq!(slot.with(|it| (it.dt(), slot.with(|_| ()))), Some((0.5, None)));

        let (slot, mut lent) = (Slot::default(), marked());
        let lend = AssertUnwindSafe(|| slot.lend(&mut lent, &mut None, || fail(&slot)));
        assert!(catch_unwind(lend).is_err());
        assert_eq!(lent.dt(), 0.5);
    }
}
