//! Connecting sensors to what they read, and reading them.

use std::collections::HashMap;

use mech_core::{Diagnostic, Error, ErrorKind, Fault, Kind, Points, Poses, Result, Vec3};

use super::Simulation;
use crate::stack::Probe;

pub(super) struct Sensor {
    name: String,
    target: usize,
    stack: usize,
    reading: Reading,
}

#[derive(Clone, Copy)]
enum Reading {
    Position(usize),
    Velocity(usize),
    Displacement(usize),
    Reaction,
    ReactionTorque,
    OfConstraint(&'static str),
    Energy { field: usize },
    Output { field: usize, item: usize, name: &'static str },
    PointOutput { field: usize, point: u32, name: &'static str },
}

impl Simulation {
    pub(super) fn connect_sensors(&mut self) -> Result<()> {
        let tree = &self.model.tree;
        let mut probes: Vec<_> = self.stacks.iter().flat_map(|stack| &stack.probes).collect();
        probes.sort_by_key(|probe| probe.sensor);
        let mut uses: HashMap<&str, usize> = HashMap::new();
        probes.iter().for_each(|probe| {
            *uses.entry(tree.objects[probe.sensor].object.label()).or_default() += 1
        });
        let mut items = HashMap::new();
        for stack in self.stacks.iter().filter(|_| !probes.is_empty()) {
            for (number, field) in stack.dynamics.parts.fields.iter().enumerate().rev() {
                items.extend(
                    field.owners.iter().enumerate().map(|(item, &owner)| (owner, (number, item))),
                );
            }
        }

        let (mut sensors, mut errors, mut names) = (Vec::new(), Vec::new(), HashMap::new());
        for probe in probes {
            // A name that several sensors have gives way to their paths.
            let label = tree.objects[probe.sensor].object.label();
            let name = if uses[label] == 1 { label.to_owned() } else { tree.path(probe.sensor) };
            let stack = tree.node_of(probe.target).stack;
            let reading = match names.insert(name.clone(), ()) {
                None => self.reading(probe, stack, items.get(&probe.target).copied()),
                Some(()) => Err(Diagnostic::new("another sensor of its node has this name")
                    .help("give each its own")),
            };
            match reading {
                Ok(reading) => sensors.push(Sensor { name, target: probe.target, stack, reading }),
                Err(error) => errors.push(tree.blame(probe.sensor, error)),
            }
        }
        self.sensors = sensors;
        Error::from_all(errors)
    }

    fn reading(
        &self,
        probe: &Probe,
        stack: usize,
        item: Option<(usize, usize)>,
    ) -> Result<Reading, Diagnostic> {
        let mut offered = Vec::new();
        if let Some(points) = self.model.product::<Points>(probe.target) {
            let point = probe
                .point
                .or((points.len() == 1).then_some(0))
                .filter(|&point| point < points.len());
            let point = point.ok_or_else(|| {
                Diagnostic::new(format!("must name one of the state's {} points", points.len()))
                    .attribute("index")
            })?;
            offered.push(("position", Reading::Position(point)));
            offered.push(("velocity", Reading::Velocity(point)));
            offered.push(("displacement", Reading::Displacement(point)));
        }
        if let Some((field, item)) = item {
            let part = &self.stacks[stack].dynamics.parts.fields[field];
            let gives_energy = part.law.outputs(item).contains(&"energy");
            offered.extend(
                part.law
                    .outputs(item)
                    .iter()
                    .map(|&name| (name, Reading::Output { field, item, name })),
            );
            offered.extend(
                (part.owners.len() == 1 && part.has_energy && !gives_energy)
                    .then_some(("energy", Reading::Energy { field })),
            );
            let (names, points) = part.law.point_outputs();
            let point = points.iter().copied().find(|&it| Some(it as usize) == probe.point);
            for &name in names {
                if point.is_none() && name.eq_ignore_ascii_case(&probe.output) {
                    let error = Diagnostic::new("must name a point of the field's cells");
                    return Err(error.attribute("index").help("points are numbered from 0"));
                }
                let point = point.unwrap_or_default();
                offered.push((name, Reading::PointOutput { field, point, name }));
            }
        }
        if self.model.tree.kind(probe.target) == Some(Kind::Constraint) {
            offered.push(("reaction", Reading::Reaction));
            offered.push(("reaction_torque", Reading::ReactionTorque));
            let names = self.stacks[stack]
                .dynamics
                .parts
                .constraint_of(probe.target)
                .map_or(&[][..], |it| it.outputs());
            offered.extend(names.iter().map(|&name| (name, Reading::OfConstraint(name))));
        }
        let exact = offered.iter().find(|(name, _)| *name == probe.output);
        let found = exact
            .or_else(|| offered.iter().find(|(name, _)| name.eq_ignore_ascii_case(&probe.output)));
        found.map(|&(_, reading)| reading).ok_or_else(|| {
            let names: Vec<_> = offered.iter().map(|(name, _)| *name).collect();
            let message =
                format!("{} has no output {:?}", self.model.tree.path(probe.target), probe.output);
            let help = if names.is_empty() {
                "it has none".into()
            } else {
                format!("it has {}", names.join(", "))
            };
            Diagnostic::new(message).attribute("output").help(help)
        })
    }

    /// The name and present value of every sensor, in the order of the scene.
    pub fn sensors(&mut self) -> Result<Vec<(String, Vec<f64>)>> {
        (0..self.sensors.len())
            .map(|number| Ok((self.sensors[number].name.clone(), self.read(number)?)))
            .collect()
    }

    /// The present value of the sensor with this name.
    pub fn sensor(&mut self, name: &str) -> Result<Vec<f64>> {
        let number = self.sensors.iter().position(|sensor| sensor.name == name);
        self.read(number.ok_or_else(|| Error::input(format!("the scene has no sensor {name}")))?)
    }

    fn read(&mut self, number: usize) -> Result<Vec<f64>> {
        let Sensor { target, stack, reading, .. } = self.sensors[number];
        self.measure(target, stack, reading).map_err(|fault| {
            let when =
                format!("reading the sensor {} at t = {}", self.sensors[number].name, self.time());
            self.explain(stack, &fault, ErrorKind::Simulation, &when)
        })
    }

    fn measure(
        &mut self,
        target: usize,
        stack: usize,
        reading: Reading,
    ) -> Result<Vec<f64>, Fault> {
        if let Reading::Position(point) | Reading::Velocity(point) | Reading::Displacement(point) =
            reading
        {
            return Ok(read_point(&self.points_now(target), point, reading));
        }
        let stack = &mut self.stacks[stack];
        if let Reading::Reaction | Reading::ReactionTorque | Reading::OfConstraint(_) = reading {
            let reaction = stack
                .reaction(&stack.dynamics.restrictions(stack.state.time, |it| it == target))?;
            if let (Reading::OfConstraint(name), Some(it)) =
                (reading, stack.dynamics.parts.constraint_of(target))
            {
                return Ok(it.output(name, &stack.state, &reaction));
            }
            let translations = stack.layout.independent().flat_map(|it| it.body.translations());
            let total: Vec3 = if let Reading::ReactionTorque = reading {
                let moments = translations.map(|it| stack.state.position[it].cross(&reaction[it]));
                let torques = stack.state.rotation_slots().iter().map(|&it| reaction[it as usize]);
                moments.chain(torques).sum()
            } else {
                translations.map(|slot| reaction[slot]).sum()
            };
            return Ok(total.as_slice().to_vec());
        }
        let (whole, parts) = stack.dynamics.whole(&stack.state);
        match reading {
            Reading::Output { field, item, name } => {
                parts.fields[field].law.output(item, name, whole)
            }
            Reading::PointOutput { field, point, name } => {
                parts.fields[field].law.point_output(point, name, whole)
            }
            Reading::Energy { field } => {
                Ok(parts.fields[field].law.energy(whole).into_iter().collect())
            }
            _ => Ok(Vec::new()),
        }
    }
}

fn read_point(points: &Points, point: usize, reading: Reading) -> Vec<f64> {
    let template = points.template;
    match reading {
        Reading::Velocity(_) => {
            let slots: Vec<_> =
                points.velocity.iter().skip(point).step_by(points.len()).copied().collect();
            template.write_vectors(&slots)
        }
        Reading::Displacement(_) => (points.position[point] - points.rest_position[point])
            .as_slice()[..template.dimension()]
            .to_vec(),
        _ => {
            let orientation = points.orientation.get(point..=point).unwrap_or_default();
            template.write_positions(Poses::new(&points.position[point..=point], orientation))
        }
    }
}
