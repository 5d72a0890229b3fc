//! One-step integrators and the static solver of mech.
