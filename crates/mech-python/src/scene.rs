//! Scene descriptions, to and from nested tuples.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use mech::Loader;
use mech::scene::netlist::{Element, Netlist};
use mech_core::{Attribute, Child, Location, Node, Object, Source, text};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::errors::{InputError, raise};
use crate::values;

type Place = Option<(PathBuf, usize)>;
type Attributes<'py> = Vec<(String, Bound<'py, PyAny>)>;
/// Type, name, attributes, place, and the children of a node.
type Description<'py> = (String, String, Attributes<'py>, Place, Option<Vec<Bound<'py, PyAny>>>);

/// A scene that is not yet built.
#[pyclass(module = "mech._native")]
pub(crate) struct Scene(pub(crate) mech_core::Scene);

#[pymethods]
impl Scene {
    #[new]
    fn new(
        root: &Bound<'_, PyAny>,
        shorthands: Vec<(String, String)>,
        folders: Vec<PathBuf>,
    ) -> PyResult<Self> {
        let Child::Node(root) = read_tree(root, &mut HashMap::new())? else {
            return Err(InputError::new_err("the top of a scene must be a node"));
        };
        let mut scene = mech_core::Scene::from(root);
        (scene.shorthands, scene.search_path) = (shorthands, folders);
        Ok(Self(scene))
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, folders: Vec<PathBuf>) -> PyResult<Self> {
        py.detach(|| folders.into_iter().fold(Loader::default(), Loader::data_dir).read(path))
            .map(Self)
            .map_err(raise)
    }

    #[staticmethod]
    fn from_netlist(
        elements: Vec<(String, String, Vec<String>, Attributes<'_>)>,
    ) -> PyResult<Self> {
        let mut netlist = Netlist::default();
        for (kind, label, nodes, parameters) in elements {
            let mut element = Element::new(kind, label, nodes);
            for (key, value) in parameters {
                element = element.set(key, values::from_python(&value)?);
            }
            netlist = netlist.with(element);
        }
        netlist.to_scene().map(Self).map_err(raise)
    }

    fn add_file(&mut self, name: String, contents: &[u8]) {
        self.0.files.push((name, contents.into()));
    }

    fn description<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        write_node(py, &self.0.root)
    }

    fn shorthands(&self) -> Vec<(String, String)> {
        self.0.shorthands.clone()
    }

    fn search_path(&self) -> Vec<PathBuf> {
        self.0.search_path.clone()
    }
}

fn read_tree(
    item: &Bound<'_, PyAny>,
    sources: &mut HashMap<PathBuf, Arc<Source>>,
) -> PyResult<Child> {
    let (type_name, name, given, place, children): Description = item.extract()?;
    let location = place.map(|(path, line)| {
        // Messages show the line where this machine has the file.
        let read = |path: &PathBuf| {
            Source::new(path, text::decode(&std::fs::read(path).unwrap_or_default()))
        };
        Location::new(sources.entry(path).or_insert_with_key(read), line)
    });
    let attributes = given
        .into_iter()
        .map(|(name, value)| Ok(Attribute::new(name, values::from_python(&value)?)));
    let attributes = attributes.collect::<PyResult<_>>()?;
    let Some(children) = children else {
        let mut object = Object::new(type_name).named(name);
        (object.attributes, object.location) = (attributes, location);
        return Ok(Child::Object(object));
    };
    let mut node = Node::new(name);
    node.children =
        children.iter().map(|child| read_tree(child, sources)).collect::<PyResult<_>>()?;
    (node.attributes, node.location) = (attributes, location);
    Ok(Child::Node(node))
}

fn write_node<'py>(py: Python<'py>, node: &Node) -> PyResult<Bound<'py, PyTuple>> {
    let children = node.children.iter().map(|child| match child {
        Child::Node(node) => write_node(py, node),
        Child::Object(it) => {
            write_item(py, [&it.type_name, &it.name], &it.attributes, &it.location, None)
        }
    });
    write_item(
        py,
        ["Node", &node.name],
        &node.attributes,
        &node.location,
        Some(children.collect::<PyResult<_>>()?),
    )
}

fn write_item<'py>(
    py: Python<'py>,
    [type_name, name]: [&str; 2],
    attributes: &[Attribute],
    location: &Option<Location>,
    children: Option<Vec<Bound<'py, PyTuple>>>,
) -> PyResult<Bound<'py, PyTuple>> {
    let attributes =
        attributes.iter().map(|it| Ok((&it.name, values::to_python(py, Some(&it.value))?)));
    let place = location.as_ref().map(|at| (at.source().path().as_os_str(), at.line()));
    (type_name, name, attributes.collect::<PyResult<Vec<_>>>()?, place, children).into_pyobject(py)
}
