//! Direct and iterative linear solvers for mech.
