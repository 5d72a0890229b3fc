//! Writes mech results as CSV, VTK, Matrix Market and an HTML player.
