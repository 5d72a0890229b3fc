//! Writing natural modes to files.

use std::path::Path;

use mech_core::Result;
use mech_core::results::Modes;
use mech_engine::Simulation;
use mech_output::Recording;

/// Writes the [modes](Simulation::modes) about the present state to a folder: `index.html`, on which
/// each swings, and `modes.pvd` with its VTK files.
pub fn write_modes(
    simulation: &mut Simulation,
    modes: &Modes,
    folder: impl AsRef<Path>,
) -> Result<()> {
    let recording = Recording::new(folder.as_ref(), simulation.fingerprint()?);
    let (recording, rest) =
        (recording.title(crate::run::title(simulation)), simulation.snapshot()?);
    mech_output::write_modes(&recording, &rest, modes, |shape, amplitude| {
        simulation.snapshot_in_mode(shape, amplitude)
    })
}
