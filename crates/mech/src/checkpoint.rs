//! Saving a simulation to a file, and going on from one.

use std::path::Path;

use mech_core::{Error, Result};
use mech_engine::Simulation;
use mech_output::Checkpoint;

/// The checkpoint in `file` of the scene as it is now.
pub(crate) fn checkpoint(simulation: &Simulation, file: impl AsRef<Path>) -> Result<Checkpoint> {
    Ok(Checkpoint::new(file.as_ref(), simulation.fingerprint()?).outline(simulation.outline()?))
}

/// Saves all that later steps depend on. An earlier checkpoint stays whole until this one is.
pub fn save_checkpoint(simulation: &mut Simulation, file: impl AsRef<Path>) -> Result<()> {
    checkpoint(simulation, file)?.write(&simulation.save()?)
}

/// Goes on from a checkpoint of the same scene, with the same bits as an unbroken run.
///
/// One that is cut short, damaged, of a newer format or of another scene is refused, and the
/// simulation stays as it was. The error lists what has changed in the scene.
pub fn resume(simulation: &mut Simulation, file: impl AsRef<Path>) -> Result<()> {
    let file = file.as_ref();
    let state = checkpoint(simulation, file)?.read()?;
    simulation.restore(&state).map_err(|why| {
        Error::input(format!("the checkpoint {} does not fit the scene: {why}", file.display()))
            .help("resume with the mech that wrote it")
    })
}
