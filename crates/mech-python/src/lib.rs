//! The native module of mech's Python package. `python/mech` is what users import.

#![forbid(unsafe_code)]

mod command;
mod controller;
mod errors;
mod history;
mod interrupt;
mod registry;
mod scene;
mod simulation;
mod slot;
mod values;

#[pyo3::pymodule(name = "_native")]
mod native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::command::main;
    #[pymodule_export]
    use crate::errors::{InputError, InputWarning, MechError, StepError};
    #[pymodule_export]
    use crate::registry::{component_names, describe, describes_scene, parse_parameter};
    #[pymodule_export]
    use crate::scene::Scene;
    #[pymodule_export]
    use crate::simulation::{Settings, Simulation};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
