//! What a simulation tells its caller: errors, faults, results and work counters.

pub(crate) mod error;
pub(crate) mod fault;
pub mod results;
pub(crate) mod stats;
