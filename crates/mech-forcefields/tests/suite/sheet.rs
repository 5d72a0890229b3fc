//! Small surfaces and lines of points, and the forces on them.

use mech_core::{Build, Component, Context, Grid, MechanicalObject, Mesh, Node, Object};
use mech_core::{Rayleigh, Result, State, Value, Vec3};
use mech_engine::Simulation;

/// A topology with the cells that it is given.
#[derive(Component, Clone)]
#[component(kind = Topology)]
pub(crate) struct Sheet {
    /// The points.
    pub(crate) points: Vec<Vec3>,
    /// The edges.
    edges: Vec<[u32; 2]>,
    /// The triangles.
    triangles: Vec<[u32; 3]>,
    /// The quads.
    quads: Vec<[u32; 4]>,
    /// The counts of points, for a regular grid.
    grid: Option<[usize; 3]>,
}

impl Build for Sheet {
    fn build(&self, context: &mut Context) -> Result<()> {
        let (mut mesh, this) = (Mesh::default(), self.clone());
        (mesh.points, mesh.edges, mesh.grid) = (this.points, this.edges, this.grid.map(Grid::new));
        (mesh.triangles, mesh.quads) = (this.triangles, this.quads);
        context.provide(mesh);
        Ok(())
    }
}

impl Sheet {
    /// The unit square in the plane z = 0, in `n` by `n` quads.
    pub(crate) fn square(n: u32) -> Self {
        let mut sheet = Self::default().grid([n as usize + 1, n as usize + 1, 1]);
        for i in 0..(n + 1).pow(2) {
            let (x, y) = (i % (n + 1), i / (n + 1));
            sheet.points.push(Vec3::new(x.into(), y.into(), 0.0) / f64::from(n));
            sheet.quads.extend((x < n && y < n).then_some([i, i + 1, i + n + 2, i + n + 1]));
        }
        sheet
    }

    /// That square in triangles, with the points inside it out of place.
    pub(crate) fn uneven(n: u32) -> Self {
        let Self { mut points, quads, .. } = Self::square(n);
        for (i, point) in points.iter_mut().enumerate().filter(|(_, point)| is_inside(point)) {
            *point += Vec3::new((i as f64).sin(), (i as f64).cos(), 0.0) * (0.2 / f64::from(n));
        }
        let triangles = quads.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [c, d, a]]).collect();
        Self { points, triangles, ..Self::default() }
    }

    /// The closed surface of a tetrahedron of volume 1/6, wound outwards.
    pub(crate) fn closed() -> Self {
        let points = vec![Vec3::zeros(), Vec3::x(), Vec3::y(), Vec3::z()];
        Self::default().points(points).triangles([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])
    }

    pub(crate) fn scene(&self, field: &Object) -> Node {
        let state = MechanicalObject::default().set("position", Value::from_points(&self.points));
        Node::new("root").with(self.clone()).with(state).with(field.clone())
    }
}

pub(crate) fn is_inside(point: &Vec3) -> bool {
    point.xy().min() > 0.0 && point.max() < 1.0
}

/// A component from a line such as `Type; name=value; name=value`.
pub(crate) fn object(line: &str) -> Object {
    let mut parts = line.split(';').map(str::trim);
    let object = Object::new(parts.next().unwrap());
    parts.map(|part| part.split_once('=').unwrap()).fold(object, |it, (name, value)| {
        if name == "name" { it.named(value) } else { it.set(name, value) }
    })
}

/// A scene of the components that these lines give.
pub(crate) fn scene(lines: &[&str]) -> Node {
    lines.iter().fold(Node::new("root"), |node, line| node.with(object(line)))
}

/// Three frames that are turned in different ways.
pub(crate) const FRAMES: &str = "MechanicalObject; name=frames; template=Rigid3; \
    position=0 0 0 0.1 0.2 0 1  1 0.1 -0.3 0 0.3 0.1 1  2 0.4 -0.9 -0.2 0 0.4 1";

/// The force on each slot once `change` has been made to the starting state.
pub(crate) fn forces(scene: Node, change: impl FnOnce(&mut State)) -> Vec<Vec3> {
    let mut simulation = Simulation::new(scene).unwrap();
    let (system, start) = simulation.systems().next().unwrap();
    let (mut state, mut force) = (start.clone(), vec![Vec3::zeros(); start.slots()]);
    change(&mut state);
    system.force(&state, Rayleigh::NONE, &mut force).unwrap();
    force
}

/// Asserts that a scene is refused, or else warned of, with these words.
#[track_caller]
pub(crate) fn assert_tells(scene: Node, is_refused: bool, words: &str) {
    let told = match Simulation::new(scene) {
        Ok(simulation) => (false, format!("{:?}", simulation.warnings())),
        Err(error) => (true, error.to_string()),
    };
    assert!(told.0 == is_refused && told.1.contains(words), "{words:?} in {told:?}");
}

#[track_caller]
pub(crate) fn assert_near(found: Vec3, expected: impl Into<Vec3>) {
    let expected = expected.into();
    assert!(
        (found - expected).norm() <= 1e-10 * (1.0 + expected.norm()),
        "{found:?} for {expected:?}"
    );
}
