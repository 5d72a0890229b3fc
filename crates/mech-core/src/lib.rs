//! Traits, state, parameters, scene description, registry and errors of mech.
