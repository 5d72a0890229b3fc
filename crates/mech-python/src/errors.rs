//! Errors on their way between Rust and Python.

use std::error::Error as _;
use std::sync::Arc;

use mech_core::{Diagnostic, Error, ErrorKind};
use pyo3::create_exception;
use pyo3::exceptions::{PyException, PyOSError, PyUserWarning};
use pyo3::prelude::*;

create_exception!(mech, MechError, PyException, "The base of mech's errors.");
create_exception!(mech, InputError, MechError, "A scene, a file or an argument is at fault.");
create_exception!(mech, StepError, MechError, "A step failed. The last good state is kept.");
create_exception!(mech, InputWarning, PyUserWarning, "Something in a scene may mislead.");

/// The exception for an error. One that began in the user's Python code comes through as it is.
pub(crate) fn raise(error: Error) -> PyErr {
    if let Some(original) = error.source().and_then(|cause| cause.downcast_ref::<PyErr>()) {
        return Python::attach(|py| original.clone_ref(py));
    }
    match error.kind() {
        ErrorKind::Simulation => StepError::new_err(error.to_string()),
        ErrorKind::Output => PyOSError::new_err(error.to_string()),
        _ => InputError::new_err(error.to_string()),
    }
}

/// An error that carries an exception, and shows its traceback where the command prints it.
pub(crate) fn carry(py: Python<'_>, kind: ErrorKind, exception: PyErr) -> Error {
    let message = if exception.is_instance_of::<MechError>(py) {
        exception.value(py).to_string()
    } else {
        let traceback = exception.traceback(py).and_then(|traceback| traceback.format().ok());
        format!("{}{exception}", traceback.unwrap_or_default())
    };
    Error::new(kind, Diagnostic::new(message)).caused_by(Arc::new(exception))
}
