//! From a netlist to a scene of ordinary components.

use std::collections::{HashMap, HashSet};

use mech_core::{Attribute, Child, Diagnostic, Error, Node, Object, Result, Scene, Value, text};

use super::kinds::{Attachment, Kind};
use super::{Element, GROUND, Netlist};

const SAMPLE_RATE: f64 = 48_000.0;

/// The names of a two-node element's sensors, and the outputs that they read.
const SENSORS: [(&str, &str); 3] =
    [("elongation", "Elongation"), ("velocity", "ElongationRate"), ("force", "ForceLocal")];

type Refusal = Box<Diagnostic>;

pub(super) fn scene(netlist: &Netlist) -> Result<Scene> {
    if netlist.elements.is_empty() {
        let error = Error::input("the netlist has no elements").at(netlist.location.clone());
        return Err(error.help("add one, such as mechanics.mass M ('a',): M=0.01;"));
    }
    let mut builder =
        SceneBuilder { warnings: netlist.warnings.clone(), ..SceneBuilder::default() };
    let errors = netlist.elements.iter().filter_map(|element| builder.add(element).err());
    Error::from_all(errors.map(|error| *error).collect())?;

    let group = |name, children| {
        let mut node = Node::new(name);
        node.children = children;
        node
    };
    let point = |(name, state): (String, Object)| {
        Child::Node(
            Node::new(name)
                .with(state)
                .with(Object::new("Marker").named("marker").set("object", "@dofs")),
        )
    };
    let mut solver = Object::new("DiscreteGradientSolver").named("solver");
    solver.location.clone_from(&netlist.location);
    let root = Node::new("root")
        .gravity([0.0; 3])
        .dt(SAMPLE_RATE.recip())
        .with(solver)
        .with(Object::new("Marker").named("ground"))
        .child(group("nodes", builder.points.into_iter().map(point).collect()))
        .child(group("elements", builder.elements))
        .child(group("sensors", builder.sensors));
    let mut scene = Scene::from(root);
    scene.root.location.clone_from(&netlist.location);
    (scene.warnings, scene.shorthands) = (builder.warnings, builder.shorthands);
    Ok(scene)
}

#[derive(Default)]
struct SceneBuilder<'a> {
    /// The name in the scene, and the state, of each node but the ground.
    points: Vec<(String, Object)>,
    point_numbers: HashMap<&'a str, usize>,
    /// The nodes that a velocity source drives.
    driven: HashSet<&'a str>,
    labels: HashSet<&'a str>,
    elements: Vec<Child>,
    sensors: Vec<Child>,
    shorthands: Vec<(String, String)>,
    warnings: Vec<Diagnostic>,
}

impl<'a> SceneBuilder<'a> {
    fn add(&mut self, element: &'a Element) -> Result<(), Refusal> {
        let kind = element.find_kind(&mut self.warnings)?;
        if element.label.is_empty() || !self.labels.insert(&element.label) {
            return Err(element
                .diagnostic("its label is empty or taken")
                .help("give each element its own")
                .into());
        }
        let has = |key: &str| element.values.iter().any(|it| it.0.eq_ignore_ascii_case(key));
        if has("const") && has("signal") {
            let error = element.diagnostic("it has both const and signal");
            return Err(error.help("remove one").into());
        }
        let nodes = nodes_of(element, kind.attachment)?;
        let mut object = self.object(element, kind);
        let path = format!("/elements/{}", object.name);
        let mut velocity_path = path.clone();
        if kind.attachment == Attachment::Mass {
            let (number, state) = self.state(nodes[1], element);
            let point = &mut self.points[number].1;
            for start in object.attributes.extract_if(.., |attribute| attribute.name == "velocity")
            {
                if point
                    .attribute("velocity")
                    .is_some_and(|other| other.value.numbers() != start.value.numbers())
                {
                    let error =
                        element.diagnostic("another mass of its node starts at another velocity");
                    return Err(error.help("give the node's velocity once").into());
                }
                point.attributes.push(start);
            }
            object = object.set("mstate", format!("@{state}"));
            self.add_sensor(element, "velocity", &state, "velocity");
            velocity_path = state;
        } else {
            object = if kind.attachment == Attachment::Source
                && drives_velocity(element, &mut object)?
            {
                self.drive(element, object, nodes)?
            } else {
                let [first, second] = nodes.map(|node| self.marker(node, element));
                object.set("markers", format!("@{first} @{second}"))
            };
            SENSORS.iter().for_each(|(name, output)| self.add_sensor(element, name, &path, output));
        }
        for &(key, attribute) in kind.keys {
            let target = if key == "velocity" { &velocity_path } else { &path };
            self.shorthands
                .push((format!("{}.{key}", element.label), format!("{target}.{attribute}")));
        }
        self.elements.push(Child::Object(object));
        Ok(())
    }

    /// The element's component with its values, not yet attached.
    fn object(&mut self, element: &Element, kind: &Kind) -> Object {
        let mut object = Object::new(kind.component).named(escaped(&element.label));
        object.location.clone_from(&element.location);
        let defaults = kind.defaults.iter().map(|&(name, value)| (name, Value::from(value)));
        let given = element.values.iter().filter_map(|(key, value)| {
            Some((kind.attribute(element, key, &mut self.warnings)?, value.clone()))
        });
        for (name, value) in defaults.chain(given) {
            let mut attribute = Attribute::new(name, value);
            attribute.location.clone_from(&element.location);
            attribute.replace_in(&mut object.attributes);
        }
        object
    }

    /// Makes `object` the constraint on the one node that is not the ground.
    fn drive(
        &mut self,
        element: &'a Element,
        mut object: Object,
        nodes: [&'a str; 2],
    ) -> Result<Object, Refusal> {
        let (node, direction) = match nodes {
            [GROUND, node] => (node, 1.0),
            [node, GROUND] => (node, -1.0),
            _ => {
                let error = element.diagnostic(
                    "a velocity source between two free nodes is a joint, which mech lacks",
                );
                return Err(error.help("make one of its nodes the ground, '#'").into());
            }
        };
        if !self.driven.insert(node) {
            let message = format!("another velocity source drives the node {}", text::quoted(node));
            return Err(element
                .diagnostic(message)
                .help("keep one, with the signal that you mean")
                .into());
        }
        object.type_name = "VelocitySource".into();
        let (_, state) = self.state(node, element);
        Ok(object.set("mstate", format!("@{state}")).set("direction", [direction, 0.0, 0.0]))
    }

    /// The number of a node's point, which is made when `element` is the first to name it.
    fn point(&mut self, node: &'a str, element: &Element) -> usize {
        *self.point_numbers.entry(node).or_insert_with(|| {
            let mut state = Object::new("MechanicalObject").named("dofs").set("template", "Vec1");
            state.location.clone_from(&element.location);
            self.points.push((escaped(node), state));
            self.points.len() - 1
        })
    }

    /// The number of a node's point, and the path of its state.
    fn state(&mut self, node: &'a str, element: &Element) -> (usize, String) {
        let number = self.point(node, element);
        (number, format!("/nodes/{}/dofs", self.points[number].0))
    }

    /// The path of a node's marker.
    fn marker(&mut self, node: &'a str, element: &Element) -> String {
        if node == GROUND {
            return "/ground".into();
        }
        let number = self.point(node, element);
        format!("/nodes/{}/marker", self.points[number].0)
    }

    fn add_sensor(&mut self, element: &Element, name: &str, target: &str, output: &str) {
        let mut sensor = Object::new("Sensor").named(format!("{}.{name}", element.label));
        sensor.location.clone_from(&element.location);
        self.sensors
            .push(Child::Object(sensor.set("object", format!("@{target}")).set("output", output)));
    }
}

/// `(P1, P2)`, where an element on one node has the ground as `P1`.
fn nodes_of(element: &Element, attachment: Attachment) -> Result<[&str; 2], Refusal> {
    let nodes = match (&element.nodes[..], attachment) {
        ([node], Attachment::Mass | Attachment::Source) => [GROUND, node],
        ([first, second], Attachment::Connector | Attachment::Source) => {
            [first, second].map(String::as_str)
        }
        (nodes, _) => {
            let expected = match attachment {
                Attachment::Mass => "1 node",
                Attachment::Connector => "2 nodes",
                Attachment::Source => "1 or 2 nodes",
            };
            return Err(element
                .diagnostic(format!("it takes {expected}, not {}", nodes.len()))
                .into());
        }
    };
    if nodes[0] == nodes[1] || nodes.contains(&"") {
        let error = element.diagnostic("it can move nothing");
        return Err(error.help("name a node other than the ground, and no node twice").into());
    }
    Ok(nodes)
}

/// Takes a source's `type` from its attributes, and tells whether it is `velocity`.
fn drives_velocity(element: &Element, object: &mut Object) -> Result<bool, Refusal> {
    let given = object.attributes.extract_if(.., |attribute| attribute.name == "type").last();
    match given.map(|attribute| attribute.value.to_string().to_ascii_lowercase()).as_deref() {
        None | Some("force") => Ok(false),
        Some("velocity") => Ok(true),
        Some(other) => {
            let message = format!("{} is not force or velocity", text::quoted(other));
            Err(element.diagnostic(message).attribute("type").into())
        }
    }
}

/// A name with `%` codes for the characters that mean something in a link.
fn escaped(name: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || c == '_' || c == '-';
    name.chars()
        .map(|c| if is_plain(c) { c.to_string() } else { format!("%{:X}%", u32::from(c)) })
        .collect()
}
