//! Python's controllers as one of the engine's.

use std::sync::Weak;

use mech::Controller;
use mech_core::{ErrorKind, Result};
use pyo3::prelude::*;

use crate::errors::carry;
use crate::slot::Slot;

/// Calls Python's controllers with `"Begin"` or `"End"`.
pub(crate) struct Callback {
    function: Py<PyAny>,
    slot: Weak<Slot>,
    spare: Option<mech::Simulation>,
}

impl Callback {
    pub(crate) fn new(function: Py<PyAny>, slot: Weak<Slot>) -> Self {
        Self { function, slot, spare: None }
    }

    fn call(&mut self, simulation: &mut mech::Simulation, moment: &str) -> Result<()> {
        let Some(slot) = self.slot.upgrade() else { return Ok(()) };
        let call = |py: Python<'_>| {
            self.function
                .call1(py, (moment,))
                .map(drop)
                .map_err(|e| carry(py, ErrorKind::Simulation, e))
        };
        slot.lend(simulation, &mut self.spare, || Python::attach(call))?
    }
}

impl Controller for Callback {
    fn before_step(&mut self, simulation: &mut mech::Simulation) -> Result<()> {
        self.call(simulation, "Begin")
    }

    fn after_step(&mut self, simulation: &mut mech::Simulation) -> Result<()> {
        self.call(simulation, "End")
    }
}
