//! What goes wrong inside a step.

use std::fmt;
use std::sync::Arc;

use super::error::Cause;

/// Why a state cannot be evaluated, or a step cannot be taken.
///
/// A line search meets faults as a matter of course, so making one allocates nothing. If one
/// outlasts the engine's retries in smaller steps, the engine turns it into an
/// [`Error`](crate::Error) that adds the time, the node, the component and the point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fault {
    /// What happened, as a clause: "the element is inverted".
    pub reason: &'static str,
    /// What is likely to mend it.
    pub remedy: &'static str,
    /// The slot at fault.
    pub slot: Option<usize>,
    /// The kind and number of the element at fault: `("tetrahedron", 17)`.
    pub element: Option<(&'static str, usize)>,
    /// Which item of a [`Batch`](crate::Batch) is at fault.
    pub item: usize,
    /// Whether neither a line search nor smaller steps should be tried.
    pub is_final: bool,
    /// The error of the user's own code that is behind it.
    pub cause: Option<Cause>,
    /// The force field at fault, as the engine numbers them.
    #[doc(hidden)]
    pub field: Option<usize>,
}

impl Fault {
    /// A fault that a shorter step may avoid.
    pub const fn new(reason: &'static str, remedy: &'static str) -> Self {
        let (slot, element, cause, field) = (None, None, None, None);
        Self { reason, remedy, slot, element, item: 0, is_final: false, cause, field }
    }

    /// A failure of the user's own code. It ends the step and reaches the caller.
    pub fn from_user_code(cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        let fault = Self::new("a user function failed", "mend the function").without_retry();
        Self { cause: Some(Arc::new(cause)), ..fault }
    }

    /// Names the slot.
    #[must_use]
    pub fn at_slot(self, slot: usize) -> Self {
        Self { slot: Some(slot), ..self }
    }

    /// Names the element.
    #[must_use]
    pub fn in_element(self, kind: &'static str, number: usize) -> Self {
        Self { element: Some((kind, number)), ..self }
    }

    /// Names the item of a [`Batch`](crate::Batch), and so its component.
    #[must_use]
    pub fn in_item(self, item: usize) -> Self {
        Self { item, ..self }
    }

    /// Marks a fault that smaller steps would only hide.
    #[must_use]
    pub fn without_retry(self) -> Self {
        Self { is_final: true, ..self }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((kind, number)) = self.element {
            write!(f, "{kind} {number}: ")?;
        }
        f.write_str(self.reason)?;
        self.cause.as_ref().map_or(Ok(()), |cause| write!(f, ": {cause}"))
    }
}

impl std::error::Error for Fault {}
