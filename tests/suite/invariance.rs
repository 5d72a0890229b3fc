//! A scene that is moved, turned, given in other units and renumbered has the same motion.

use mech::core::{Quat, Vec3};
use mech::prelude::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SOLVERS: [&str; 11] = [
    "BDFOdeSolver order=1",
    "BDFOdeSolver order=3",
    "BDFOdeSolver order=4 relativeTolerance=1e-9",
    "GeneralizedAlphaSolver",
    "DiscreteGradientSolver",
    "EulerImplicitSolver",
    "NewmarkImplicitSolver",
    "EulerExplicitSolver",
    "CentralDifferenceSolver",
    "RungeKutta4Solver",
    "StaticSolver",
];

/// Two cubes in a row, each of six tetrahedra.
const POINTS: usize = 12;
const SIXTHS: [[usize; 2]; 6] = [[1, 3], [3, 2], [2, 6], [6, 4], [4, 5], [5, 1]];

/// A change of origin, axes, units and numbers.
#[derive(Clone, Debug)]
struct View {
    shift: Vec3,
    turn: Quat,
    /// What the units of length, mass and time are multiplied by.
    units: [f64; 3],
    /// The new number of each point, and the new order of the cells.
    numbers: Vec<usize>,
    cells: Vec<usize>,
}

impl View {
    fn plain() -> Self {
        let (numbers, cells) = ((0..POINTS).collect(), (0..12).collect());
        Self { shift: Vec3::zeros(), turn: Quat::identity(), units: [1.0; 3], numbers, cells }
    }

    /// A quantity with these powers of length, mass and time.
    fn scalar(&self, value: f64, powers: [i32; 3]) -> f64 {
        self.units.iter().zip(powers).fold(value, |value, (unit, power)| value * unit.powi(power))
    }

    fn vector(&self, value: Vec3, powers: [i32; 3]) -> Vec<f64> {
        (self.turn * value * self.scalar(1.0, powers)).as_slice().to_vec()
    }

    fn point(&self, point: Vec3) -> Vec<f64> {
        self.vector(point + self.shift, [1, 0, 0])
    }

    fn indices(&self, points: impl IntoIterator<Item = usize>) -> Vec<f64> {
        points.into_iter().map(|point| self.numbers[point] as f64).collect()
    }
}

/// A soft bar that is clamped at one end, with a load, a pressure, a spring and a rigid body at the other.
fn scene(solver: &str, is_corotational: bool, jitter: &[Vec3], view: &View) -> Node {
    let mut words = solver.split(' ');
    let named = Object::new(words.next().unwrap());
    let solver = words
        .filter_map(|it| it.split_once('='))
        .fold(named, |it, (name, value)| it.set(name, value));
    let place =
        |i: usize| Vec3::new((i / 4) as f64, (i % 2) as f64, (i / 2 % 2) as f64) + jitter[i];
    let mut position = vec![0.0; 3 * POINTS];
    (0..POINTS)
        .for_each(|i| position[3 * view.numbers[i]..][..3].copy_from_slice(&view.point(place(i))));
    let corners = view.cells.iter().flat_map(|cell| {
        [0, SIXTHS[cell % 6][0], SIXTHS[cell % 6][1], 7].map(|it| it + cell / 6 * 4)
    });
    let [stress, stiffness] = [[-1, 1, -2], [0, 1, -2]];
    let solid = match is_corotational {
        true => Object::new("TetrahedronFEMForceField")
            .set("method", "polar")
            .set("poissonRatio", 0.3)
            .set("youngModulus", view.scalar(2e3, stress)),
        false => Object::new("TetrahedronHyperelasticityFEMForceField")
            .set("materialName", "NeoHookean")
            .set("ParameterSet", [800.0, 1200.0].map(|it| view.scalar(it, stress))),
    };
    let spring = [
        view.indices([1, 10]),
        vec![view.scalar(50.0, stiffness), 0.0, view.scalar(2.2, [1, 0, 0])],
    ];
    let bar = Node::new("bar")
        .with(Object::new("MechanicalObject").named("bar").set("position", position))
        .with(Object::new("MeshTopology").set("tetrahedra", view.indices(corners)))
        .with(Object::new("DiagonalMass").set("massDensity", view.scalar(2.0, [-3, 1, 0])))
        .with(solid)
        .with(Object::new("SpringForceField").set("spring", spring.concat()))
        .with(Object::new("SurfacePressureForceField").set("pressure", view.scalar(10.0, stress)))
        .with(
            Object::new("ConstantForceField")
                .set("indices", view.indices([9]))
                .set("forces", view.vector(Vec3::new(3.0, 1.0, 5.0), [1, 1, -2])),
        )
        .with(Object::new("FixedProjectiveConstraint").set("indices", view.indices(0..4)));
    let pose =
        [view.point(Vec3::new(3.0, 0.5, 0.5)), view.turn.coords.as_slice().to_vec()].concat();
    let mut block = Node::new("block")
        .with(
            Object::new("MechanicalObject")
                .named("block")
                .set("template", "Rigid3")
                .set("position", pose),
        )
        .with(
            Object::new("RigidBodyMass")
                .set("mass", view.scalar(0.5, [0, 1, 0]))
                .set("inertia", [0.1, 0.15, 0.2].map(|it| view.scalar(it, [2, 1, 0]))),
        );
    for (i, (point, arm)) in [(8, [0, -1, -1]), (9, [0, 1, -1]), (10, [0, -1, 1]), (11, [0, 1, 1])]
        .into_iter()
        .enumerate()
    {
        let arm = arm.map(|it| view.scalar(0.3 * f64::from(it), [1, 0, 0]));
        let connector = Object::new("SpringDamper")
            .set("markers", format!("@on{i} @to{i}"))
            .set("stiffness", view.scalar(30.0, stiffness));
        block = block
            .with(
                Object::new("Marker")
                    .named(format!("on{i}"))
                    .set("object", "@block")
                    .set("index", 0)
                    .set("localPosition", arm),
            )
            .with(
                Object::new("Marker")
                    .named(format!("to{i}"))
                    .set("object", "@/bar/bar")
                    .set("index", view.indices([point])),
            )
            .with(connector.set("damping", view.scalar(0.5, [0, 1, -1])).set("referenceLength", 0));
    }
    let root = Node::new("root")
        .dt(view.scalar(4e-3, [0, 0, 1]))
        .set("gravity", view.vector(Vec3::y() * -10.0, [1, 0, -2]));
    root.with(solver).child(bar).child(block)
}

/// The points of the bar and the centre and axes of the block after some steps, in the plain view.
fn outcome(solver: &str, is_corotational: bool, jitter: &[Vec3], view: &View) -> Vec<Vec3> {
    let mut simulation = Simulation::new(scene(solver, is_corotational, jitter, view)).unwrap();
    simulation.step(if solver == "StaticSolver" { 1 } else { 20 }).unwrap();
    assert!(simulation.warnings().is_empty(), "{solver}: {:?}", simulation.warnings());
    let back = |numbers: &[f64]| {
        view.turn.inverse() * Vec3::from_column_slice(&numbers[..3]) / view.units[0] - view.shift
    };
    let [bar, block] = ["bar", "block"].map(|name| simulation.state(name).unwrap().position);
    let turn = view.turn.inverse()
        * mech::core::math::rotation_from_xyzw(block[3..].try_into().unwrap()).unwrap();
    let points = view.numbers.iter().map(|number| back(&bar[3 * number..]));
    points.chain([back(&block), turn * Vec3::x(), turn * Vec3::y()]).collect()
}

fn vector(size: f64) -> impl Strategy<Value = Vec3> {
    prop::array::uniform3(-size..size).prop_map(Vec3::from)
}

fn view() -> impl Strategy<Value = View> {
    let order = || Just((0..12).collect::<Vec<_>>()).prop_shuffle();
    (vector(300.0), vector(2.0), vector(3.0), order(), order()).prop_map(
        |(shift, turn, units, numbers, cells)| View {
            shift,
            turn: Quat::new(turn),
            units: units.map(|power| 10_f64.powf(power)).into(),
            numbers,
            cells,
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, max_shrink_iters: 0, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_motion_knows_no_origin_axes_units_or_numbers(
        view in view(),
        jitter in prop::collection::vec(vector(0.1), POINTS),
        is_corotational: bool,
    ) {
        for solver in SOLVERS {
            let [plain, seen] = [&View::plain(), &view].map(|it| outcome(solver, is_corotational, &jitter, it));
            let miss = plain.iter().zip(&seen).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max);
            prop_assert!(miss < 1e-7, "{solver} is off by {miss:e}");
            prop_assert!((plain[POINTS] - Vec3::new(3.0, 0.5, 0.5)).norm() > 0.05, "{solver} moves nothing");
        }
    }
}
