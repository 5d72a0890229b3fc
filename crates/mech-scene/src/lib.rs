//! Reads SOFA scenes and PyPHS netlists into mech scene descriptions.

pub mod netlist;
