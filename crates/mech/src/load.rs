//! From a file to a simulation.

use std::path::{Path, PathBuf};

use mech_core::{Diagnostic, Error, Result, Scene, Value};
use mech_engine::{Options, Simulation};
use mech_scene::{Contact, screen};

/// Builds the SOFA scene or PyPHS netlist in a file. A [`Loader`] does so with choices.
pub fn load(path: impl AsRef<Path>) -> Result<Simulation> {
    Loader::default().load(path)
}

/// How to turn files into simulations: the flags of the `mech` command that bear on loading.
///
/// ```
/// let folder = tempfile::tempdir().unwrap();
/// let file = folder.path().join("ball.scn");
/// std::fs::write(&file, r#"<Node> <MechanicalObject name="ball"/> </Node>"#).unwrap();
///
/// let simulation = mech::Loader::default().set("ball.position", [0.0, 2.0, 0.0]).load(&file)?;
/// assert_eq!(simulation.state("ball")?.position, [0.0, 2.0, 0.0]);
/// # Ok::<(), mech::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Loader {
    data_dirs: Vec<PathBuf>,
    overrides: Vec<(String, Value)>,
    contact: Contact,
    options: Options,
}

impl Loader {
    /// Adds a folder in which files are looked for: after the scene's own, before `MECH_DATA_PATH`.
    pub fn data_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.data_dirs.push(folder.into());
        self
    }

    /// Overrides `TARGET.ATTRIBUTE`, as [`Scene::set`] does. An attribute that is unknown,
    /// or that would have no effect, is an error.
    pub fn set(mut self, key: impl Into<String>, value: impl Into<Value>) -> Self {
        self.overrides.push((key.into(), value.into()));
        self
    }

    /// Runs a scene whose collision models could touch, without contact.
    pub fn ignore_contact(self, ignore: bool) -> Self {
        Self { contact: if ignore { Contact::Ignore } else { Contact::Refuse }, ..self }
    }

    /// Sets the options of the simulation.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Reads a file and builds it.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Simulation> {
        self.build(self.read(path)?)
    }

    /// The description in a file, as it stands there, for a caller to change and then build.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Scene> {
        mech_scene::read(path, &self.search_path())
    }

    /// Applies the overrides to a description, sets aside what only draws, and builds the rest.
    ///
    /// The error lists everything that keeps the scene from running, not only the first thing.
    pub fn build(&self, scene: impl Into<Scene>) -> Result<Simulation> {
        let mut scene = scene.into();
        for folder in self.search_path() {
            if !scene.search_path.contains(&folder) {
                scene.search_path.push(folder);
            }
        }
        let mut errors = Vec::new();
        for (key, value) in &self.overrides {
            errors.extend(faults(scene.set(key, value.clone())));
        }
        errors.extend(faults(screen(&mut scene, self.contact)));
        match Simulation::with_options(scene, self.options.clone()) {
            Ok(simulation) => {
                let keys = self.overrides.iter().map(|(key, _)| key);
                let valid = keys.filter(|key| simulation.scene().split_key(key).is_ok());
                errors.extend(valid.flat_map(|key| faults(simulation.check_override(key))));
                Error::from_all(errors).map(|()| simulation)
            }
            Err(error) if errors.is_empty() => Err(error),
            Err(error) => Error::from_all([&errors, error.diagnostics()].concat()).and(Err(error)),
        }
    }

    /// The data folders, and then those of `MECH_DATA_PATH`.
    pub fn search_path(&self) -> Vec<PathBuf> {
        let listed = std::env::var_os("MECH_DATA_PATH").unwrap_or_default();
        let listed = std::env::split_paths(&listed).filter(|folder| !folder.as_os_str().is_empty());
        self.data_dirs.iter().cloned().chain(listed).collect()
    }
}

fn faults(outcome: Result<()>) -> Vec<Diagnostic> {
    outcome.err().map(|error| error.diagnostics().to_vec()).unwrap_or_default()
}
