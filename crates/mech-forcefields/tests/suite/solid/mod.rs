//! Solids on small, distorted meshes.

mod input;
mod parity;
mod physics;

use mech_core::{Build, Component, Context, Fault, MechanicalObject, Mesh, Node, Object};
use mech_core::{Rayleigh, Result, Value, Vec3};
use mech_engine::Simulation;
use mech_forcefields as _;

/// A topology with the cells that it is given.
#[derive(Component, Clone)]
#[component(kind = Topology)]
struct SolidMesh {
    /// The points.
    points: Vec<Vec3>,
    /// The tetrahedra.
    tetrahedra: Vec<[u32; 4]>,
    /// The hexahedra.
    hexahedra: Vec<[u32; 8]>,
}

impl Build for SolidMesh {
    fn build(&self, context: &mut Context) -> Result<()> {
        let mut mesh = Mesh::default();
        (mesh.tetrahedra, mesh.hexahedra) = (self.tetrahedra.clone(), self.hexahedra.clone());
        context.provide(mesh);
        Ok(())
    }
}

impl SolidMesh {
    /// The unit cube in `n`³ hexahedra and six times as many tetrahedra, half of them left-handed.
    /// The points inside it are out of place.
    fn cube(n: u32) -> Self {
        Self::bar(n, 1, 0.2)
    }

    /// `length` such cubes along z, whose inner points are off by up to `sway` of a cell.
    fn bar(n: u32, length: u32, sway: f64) -> Self {
        let mut mesh = Self::default();
        let side = n + 1;
        for i in 0..side * side * (n * length + 1) {
            let at = [i % side, i / side % side, i / side / side];
            let sway = if at.iter().all(|&it| it % n != 0) { sway } else { 0.0 };
            let moved =
                |axis: usize| f64::from(at[axis]) + sway * f64::from(3 * i + axis as u32).sin();
            mesh.points.push(Vec3::from_fn(|axis, _| moved(axis) / f64::from(n)));
            if at[0] < n && at[1] < n && at[2] < n * length {
                let [x, y, z] = [1, side, side * side];
                mesh.hexahedra.push([0, x, x + y, y, z, x + z, x + y + z, y + z].map(|it| i + it));
                let paths = [(x, y), (x, z), (y, x), (y, z), (z, x), (z, y)];
                mesh.tetrahedra.extend(paths.map(|(a, b)| [i, i + a, i + a + b, i + x + y + z]));
            }
        }
        mesh
    }

    /// The mesh under a field, with each point moved from its rest position by `deform`.
    fn scene(&self, field: &Object, deform: impl Fn(Vec3) -> Vec3) -> Node {
        let position: Vec<_> = self.points.iter().copied().map(deform).collect();
        let state = MechanicalObject::default()
            .set("position", Value::from_points(&position))
            .set("rest_position", Value::from_points(&self.points));
        Node::new("root").gravity([0.0; 3]).with(self.clone()).with(state).with(field.clone())
    }

    fn force(&self, field: &Object, deform: impl Fn(Vec3) -> Vec3) -> Result<Vec<Vec3>, Fault> {
        let mut simulation = Simulation::new(self.scene(field, |x| x)).unwrap();
        let (system, rest) = simulation.systems().next().unwrap();
        let mut state = rest.clone();
        state.position.iter_mut().for_each(|x| *x = deform(*x));
        let mut force = vec![Vec3::zeros(); state.slots()];
        system.force(&state, Rayleigh::NONE, &mut force).map(|()| force)
    }
}

const MATERIALS: [(&str, &str); 7] = [
    ("StVenantKirchhoff", "400 600"),
    ("NeoHookean", "400 600"),
    ("StableNeoHookean", "400 600"),
    ("MooneyRivlin", "150 50 900"),
    ("Ogden", "800 5 900"),
    ("VerondaWestman", "200 2 900"),
    ("ArrudaBoyce", "400 900"),
];

fn hyperelastic((name, parameters): (&str, &str)) -> Object {
    Object::new("TetrahedronHyperelasticityFEMForceField")
        .set("materialName", name)
        .set("ParameterSet", parameters)
}

/// A field of Hooke's law with `mu = 400` and `lambda = 600`.
fn hookean(name: &str, method: &str) -> Object {
    let attribute =
        if name.ends_with("CorotationalFEMForceField") { "rotationMethod" } else { "method" };
    let field = Object::new(name).set("youngModulus", "1040").set("poissonRatio", "0.3");
    if method.is_empty() { field } else { field.set(attribute, method) }
}

fn corotational() -> impl Iterator<Item = Object> {
    [
        ("TetrahedronFEMForceField", &["large", "polar", "svd"][..]),
        ("FastTetrahedralCorotationalForceField", &["polar"]),
        ("TetrahedronCorotationalFEMForceField", &["stable_polar"]),
        ("HexahedronFEMForceField", &["large", "polar"]),
        ("HexahedronCorotationalFEMForceField", &["stable_polar", "polar"]),
    ]
    .into_iter()
    .flat_map(|(name, methods)| methods.iter().map(|method| hookean(name, method)))
}

fn linear() -> [Object; 2] {
    [
        hookean("TetrahedronFEMForceField", "small"),
        hookean("HexahedronLinearSmallStrainFEMForceField", ""),
    ]
}

fn every_field() -> impl Iterator<Item = Object> {
    MATERIALS.map(hyperelastic).into_iter().chain(corotational()).chain(linear())
}

fn distance(a: &[Vec3], b: &[Vec3]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).norm_squared()).sum::<f64>().sqrt()
}

/// A deformation that is far from uniform.
fn bend(x: Vec3) -> Vec3 {
    x + Vec3::new((2.0 * x.y).sin(), x.x * x.z, x.x * x.x) * 0.15
}
