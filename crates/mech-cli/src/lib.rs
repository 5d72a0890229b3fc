//! The mech command.
