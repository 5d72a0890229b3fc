//! The `mech` command, with Python scenes as one more kind of file.

use std::cell::RefCell;
use std::ffi::OsString;
use std::path::Path;

use mech::Loader;
use mech_cli::Cli;
use mech_core::{ErrorKind, Result};
use pyo3::prelude::*;

use crate::errors::carry;
use crate::scene::Scene;
use crate::simulation::Simulation;

/// Runs the command and returns its exit status. `read_python` turns a path into a prepared scene.
#[pyfunction]
pub(crate) fn main(py: Python<'_>, arguments: Vec<OsString>, read_python: Py<PyAny>) -> u8 {
    py.detach(|| {
        // The engine refers to controllers and force functions weakly, so their owner is kept here.
        let owner = RefCell::new(None);
        let load = |path: &Path, loader: &Loader| {
            let (simulation, wrapper) =
                Python::attach(|py| load(read_python.bind(py), path, loader))?;
            owner.replace(Some(wrapper));
            Ok(simulation)
        };
        Cli::default().format("py", load).run(arguments)
    })
}

fn load(
    read_python: &Bound<'_, PyAny>,
    path: &Path,
    loader: &Loader,
) -> Result<(mech::Simulation, Py<PyAny>)> {
    let py = read_python.py();
    let refuse = |exception: PyErr| carry(py, ErrorKind::Input, exception);
    let prepared = read_python.call1((path, loader.search_path())).map_err(refuse)?;
    let scene =
        prepared.getattr("scene").and_then(|scene| Ok(scene.cast::<Scene>()?.borrow().0.clone()));
    let mut simulation = loader.build(scene.map_err(refuse)?)?;
    let wrapper = Simulation::borrowing(&mut simulation, |engine| {
        prepared.call_method1("attach", (engine,))
    })?;
    Ok((simulation, wrapper.map_err(refuse)?.unbind()))
}
