//! Handing each warning to a program once, although `set` builds components and their warnings again.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;

use mech_core::Diagnostic;

use super::Simulation;
use crate::stack::Stack;

/// Which warnings [`Simulation::new_warnings`] has given.
#[derive(Default)]
pub(super) struct Told {
    /// How many at the start of the list have been looked at.
    count: Cell<usize>,
    identities: RefCell<HashSet<Identity>>,
}

impl Told {
    /// The same, for a list that was made anew.
    pub(super) fn rewound(self) -> Self {
        Self { count: Cell::new(0), ..self }
    }
}

/// The message, the component, the attribute and the line.
type Identity = [Option<String>; 4];

fn identity(warning: &Diagnostic) -> Identity {
    let Diagnostic { message, component, attribute, location, .. } = warning;
    let line = location.as_ref().map(ToString::to_string);
    [Some(message.clone()), component.clone(), attribute.clone(), line]
}

impl Simulation {
    /// The warnings that no earlier call has given.
    #[doc(hidden)]
    pub fn new_warnings(&self) -> Vec<Diagnostic> {
        let unseen = self.warnings().iter().skip(self.told.count.replace(self.warnings().len()));
        let mut known = self.told.identities.borrow_mut();
        unseen.filter(|warning| known.insert(identity(warning))).cloned().collect()
    }

    /// A warning for each stack that has kept steps which did not converge, with their number so far.
    #[doc(hidden)]
    pub fn unconverged_warnings(&self) -> Vec<Diagnostic> {
        let warn = |Stack { path, stats, .. }: &Stack| {
            let (capped, all) = (stats.unconverged_steps, stats.steps);
            Diagnostic::new(format!(
                "in node {path}, {capped} of {all} steps ran into the scene's cap on iterations, and were kept as in SOFA"
            ))
            .help("raise the cap or lower dt; --strict makes such a step fail")
        };
        self.stacks[1..].iter().filter(|it| it.stats.unconverged_steps > 0).map(warn).collect()
    }

    /// Adds those of `warnings` that are not in the list yet.
    pub(super) fn add_warnings(&mut self, warnings: Vec<Diagnostic>) {
        for warning in warnings {
            let is_alike = |old: &Diagnostic| {
                old.component == warning.component && identity(old) == identity(&warning)
            };
            if !self.model.warnings.iter().any(is_alike) {
                self.model.warnings.push(warning);
            }
        }
    }
}
