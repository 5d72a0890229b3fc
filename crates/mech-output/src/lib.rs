//! Writes mech results as CSV, VTK, Matrix Market and an HTML player, and holds the checkpoint file.
//!
//! It is handed plain data and knows no engine. `mech::Run` drives it from a simulation.
//!
//! ```
//! use mech_core::results::{Report, Snapshot};
//! use mech_output::Recording;
//!
//! let folder = tempfile::tempdir().unwrap();
//! let recording = Recording::new(folder.path(), 0).title("Nothing happens");
//! let mut snapshot = Snapshot::default();
//! let mut recorder = recording.start(snapshot.clone())?;
//! (snapshot.time, snapshot.steps) = (0.5, 1);
//! recorder.record(snapshot)?;
//! recorder.flush(Report::default())?;
//!
//! let history = std::fs::read_to_string(folder.path().join("history.csv")).unwrap();
//! assert!(history.lines().last().unwrap().starts_with("0.5,"));
//! assert!(Recording::page_in(folder.path()).is_file());
//! # Ok::<(), mech_core::Error>(())
//! ```

#![forbid(unsafe_code)]

mod cells;
mod checkpoint;
mod file;
mod folder;
mod history;
mod matrix_market;
mod modes;
mod outline;
mod player;
mod recorder;
mod report;
mod vtk;

#[doc(hidden)]
pub use checkpoint::Checkpoint;
pub use matrix_market::write_matrices;
#[doc(hidden)]
pub use modes::write_modes;
pub use recorder::{Recorder, Recording};
pub use report::report_json;
