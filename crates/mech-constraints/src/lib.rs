//! Fixed, partly fixed and prescribed motion for mech.
