//! Declaring unknowns, and finding their slots.

use std::ops::Range;

use super::{Features, InnerPoints, Unknowns};
use crate::internal::Part;
use crate::{Context, Handle, LinearSolver, Result};

/// For [`Build::declare`](crate::Build::declare).
#[doc(hidden)]
impl Context<'_> {
    /// Gives this component algebraic unknowns in its stack. It may do so once.
    pub fn declare_unknowns(&mut self, unknowns: Unknowns) {
        self.host.add(Part::Unknowns(unknowns));
    }

    /// Gives an independent state of this component's stack inner points, in place of any that it has.
    pub fn declare_inner_points(&mut self, state: Handle, points: InnerPoints) {
        self.host.add(Part::InnerPoints { state, points });
    }
}

/// For [`Build::build`](crate::Build::build), in a component that belongs to a stack.
#[doc(hidden)]
impl Context<'_> {
    /// The slots of the unknowns that this component has declared.
    pub fn unknown_slots(&self) -> Range<usize> {
        self.host.declared_slots(self.this())
    }

    /// The slots of a state's inner points. It is empty if it has none in this component's stack.
    pub fn inner_point_slots(&self, state: Handle) -> Range<usize> {
        self.host.declared_slots(state)
    }

    /// Whether the stack has algebraic unknowns. Transient blocks are not known until all is built.
    pub fn features(&self) -> Features {
        self.host.features()
    }

    /// A new solver of the type that serves where a scene names none, if one is linked in.
    ///
    /// It is for work beside the steps, which the scene's own solver may be unfit for.
    pub fn spare_linear_solver(&mut self) -> Result<Option<Box<dyn LinearSolver>>> {
        self.host.spare_linear_solver()
    }
}
