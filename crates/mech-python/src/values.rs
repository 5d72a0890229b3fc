//! Attribute values: text, flat arrays and force functions. Arrays are always copied.

use mech::forcefields::{SpringArguments, SpringFunction};
use mech_core::Value;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

pub(crate) fn from_python(value: &Bound<'_, PyAny>) -> PyResult<Value> {
    if let Ok(text) = value.extract::<&str>() {
        return Ok(text.into());
    }
    if !value.is_callable() {
        return Ok(value.extract::<PyReadonlyArray1<f64>>()?.as_array().iter().copied().collect());
    }
    let function = value.clone().unbind();
    let tension = move |at: &SpringArguments| {
        let arguments =
            (at.t, at.item_number, at.delta_l, at.delta_l_t, at.stiffness, at.damping, at.force);
        Python::attach(|py| function.bind(py).call1(arguments)?.extract::<f64>())
    };
    Ok(SpringFunction::fallible(tension).into())
}

pub(crate) fn to_python<'py>(
    py: Python<'py>,
    value: Option<&Value>,
) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Some(Value::Numbers(numbers)) => Ok(PyArray1::from_slice(py, numbers).into_any()),
        other => other.map(Value::to_string).into_bound_py_any(py),
    }
}
