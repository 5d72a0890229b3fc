//! The Newton-Raphson solver of mech.
