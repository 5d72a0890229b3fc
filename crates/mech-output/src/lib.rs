//! Writes mech results as CSV, VTK, Matrix Market and an HTML player.

mod report;

pub use report::report_json;
