//! Backward differentiation formulas of any order for mech.
