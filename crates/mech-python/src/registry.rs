//! What the registry says about components.

use mech_core::{Error, Kind, Value, registry};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::raise;
use crate::values;

#[pyfunction]
pub(crate) fn component_names() -> Vec<&'static str> {
    registry::all().iter().map(|spec| spec.name).collect()
}

#[pyfunction]
pub(crate) fn describe<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyDict>> {
    let spec = registry::require(name).map_err(raise)?;
    let parameters = spec.parameters().iter().map(|info| {
        let parameter = PyDict::new(py);
        parameter.set_item("name", info.spec.name)?;
        parameter.set_item("type", &info.type_name)?;
        parameter.set_item("default", info.default.as_ref().map(Value::to_string))?;
        parameter.set_item("unit", info.spec.unit)?;
        parameter.set_item("range", info.spec.range())?;
        parameter.set_item("aliases", info.spec.aliases)?;
        parameter.set_item("help", info.spec.help)?;
        Ok(parameter)
    });
    let component = PyDict::new(py);
    component.set_item("name", spec.name)?;
    component.set_item("kind", format!("{:?}", spec.kind))?;
    component.set_item("help", spec.help)?;
    component.set_item("aliases", spec.aliases)?;
    component.set_item("parameters", parameters.collect::<PyResult<Vec<_>>>()?)?;
    Ok(component)
}

/// Whether components of this type can be built without the rest of a solver stack.
#[pyfunction]
pub(crate) fn describes_scene(name: &str) -> bool {
    registry::find(name).is_some_and(|spec| spec.kind <= Kind::Data)
}

/// What a parameter holds once it is given `value`, or its default. Anything else stays as it is.
#[pyfunction]
pub(crate) fn parse_parameter<'py>(
    py: Python<'py>,
    component: &str,
    name: &str,
    value: Option<&Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyAny>> {
    let mut value = value.map(values::from_python).transpose()?;
    let is_link = value.as_ref().and_then(Value::as_text).is_some_and(|text| text.starts_with('@'));
    let mut outcome = Ok(());
    if let Some(spec) = registry::find(component).filter(|_| !is_link) {
        spec.create().visit(&mut |spec, param| {
            if spec.names().any(|known| known == name) {
                outcome = value.as_ref().map_or(Ok(()), |value| spec.assign(param, value));
                value = param.value();
            }
        });
    }
    outcome.map_err(|why| raise(Error::input(why).attribute(name)))?;
    values::to_python(py, value.as_ref())
}
