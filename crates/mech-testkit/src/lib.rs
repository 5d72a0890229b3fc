//! Checks that any mech component must pass.
