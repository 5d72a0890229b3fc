//! Warnings that arise while a step is taken.

use crate::Kind;

/// A reason to doubt a step that has nevertheless been finished.
///
/// The engine turns it into a warning, once for each stack, or into a failure if the run is strict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Caution {
    /// Which layer of the stack the warning names: its integrator, nonlinear solver or linear solver.
    pub source: Kind,
    /// What is wrong, as a clause.
    pub reason: &'static str,
    /// What is likely to mend it.
    pub remedy: &'static str,
    /// The slot at which it shows most.
    pub slot: Option<usize>,
}

impl Caution {
    /// A caution with no slot.
    pub const fn new(source: Kind, reason: &'static str, remedy: &'static str) -> Self {
        Self { source, reason, remedy, slot: None }
    }

    /// Names the slot.
    #[must_use]
    pub fn at_slot(self, slot: usize) -> Self {
        Self { slot: Some(slot), ..self }
    }
}
