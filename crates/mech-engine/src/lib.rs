//! Composes the solver stacks of a mech scene and steps them.
