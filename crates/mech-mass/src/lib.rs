//! Uniform, diagonal, consistent and rigid-body mass for mech.
