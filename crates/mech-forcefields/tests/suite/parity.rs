//! Springs, structures and loads on every instruction set and any number of threads.

use mech_core::simd::Level;
use mech_core::{Node, Quat, Rayleigh, State, TangentKind, Vec3, Weights};
use mech_engine::Simulation;

use crate::sheet::{Sheet, object, scene};

/// More than one leaf of a schedule holds.
const COUNT: usize = 2200;

/// A state that moves, `amount` away from the start.
fn crumpled(start: &State, amount: f64) -> State {
    let wave = |i: usize, rate: f64| Vec3::new(1.0, 2.3, 3.7).map(|k| (k * rate * i as f64).sin());
    let mut state = start.clone();
    let direction: Vec<_> = (0..start.slots()).map(|i| wave(i, 1.0)).collect();
    state.retract(start, amount, &direction);
    for (i, rotation) in state.orientation.iter_mut().enumerate() {
        *rotation *= Quat::new(wave(i, 0.002) * (i % 3) as f64);
    }
    state.velocity = (0..start.slots()).map(|i| wave(i, 0.7)).collect();
    state
}

/// The energy, the damped force, the discrete force, a product of the tangent, and the discrete tangent.
fn evaluate(simulation: &mut Simulation, level: Level, threads: usize) -> [Vec<f64>; 5] {
    let (system, start) = simulation.systems().next().unwrap();
    let [middle, end] = [0.01, 0.02].map(|amount| crumpled(start, amount));
    let mut out = [(); 3].map(|()| vec![Vec3::zeros(); start.slots()]);
    let mut pool = mech_core::parallel::Pool::new(threads);
    let energy = pool.run(|| {
        level.force(|| {
            let ([force, discrete, product], kind) = (&mut out, TangentKind::Exact);
            system.force(&end, Rayleigh { mass: 0.0, stiffness: 0.1 }, force).unwrap();
            system.discrete_force([start, &middle, &end], Rayleigh::NONE, discrete).unwrap();
            system.add_tangent_product(&end, kind, [0.3, 1.0], &end.velocity, product).unwrap();
            let weights = Weights::new(kind, 0.0, [1.0, 0.3]);
            system.assemble_discrete([start, &middle, &end], &weights).unwrap();
            system.potential_energy(&end)
        })
    });
    assert_eq!(pool.has_forked(), threads > 1);
    let [force, discrete, product] = out.map(|it| it.iter().flatten().copied().collect());
    let matrix = system.matrix().blocks().iter().flatten().copied().collect();
    [vec![energy], force, discrete, product, matrix]
}

fn assert_parity(name: &str, scene: Node) {
    let mut simulation = Simulation::new(scene).unwrap();
    let scalar = evaluate(&mut simulation, Level::Scalar, 1);
    assert!(scalar[1..].iter().all(|list| list.iter().any(|&it| it != 0.0)), "{name}");
    for level in Level::available() {
        let one = evaluate(&mut simulation, level, 1);
        for (found, expected) in one.iter().zip(&scalar) {
            let size = expected.iter().fold(0.0, |most, it| it.abs().max(most));
            let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-11 * size);
            assert!(is_near, "{name} on {level:?}");
        }
        for threads in [2, 4] {
            assert!(evaluate(&mut simulation, level, threads) == one, "{name} on {threads}");
        }
    }
}

fn list(each: impl Fn(usize) -> String) -> String {
    (0..COUNT).map(each).collect::<Vec<_>>().join(" ")
}

#[test]
fn fields_on_a_sheet_agree() {
    for line in [
        "MeshSpringForceField; stiffness=4; damping=1",
        &format!("SpringForceField; spring={}", list(|i| format!("{i} {} 9 2 0.01", i + 5))),
        "TriangleFEMForceField",
        "RestShapeSpringsForceField",
        "SurfacePressureForceField; pressure=5; mainDirection=1 2 3; min=0.2 0.1 -1; max=0.9 2 1",
        &format!(
            "TrianglePressureForceField; useConstantForce=0; cauchyStress=1 2 3 2 4 5 3 5 6; triangleList={}",
            list(|i| i.to_string())
        ),
    ] {
        assert_parity(line, Sheet::uneven(46).scene(&object(line)));
    }
}

#[test]
fn fields_on_frames_agree() {
    let frames = list(|i| format!("{i} 0 0 0 0 0 1"));
    let frames = format!("MechanicalObject; name=frames; template=Rigid3; position={frames}");
    let edges = format!("Sheet; edges={}", list(|i| format!("{i} {}", i.abs_diff(1))));
    let follower = format!(
        "RestShapeSpringsForceField; external_rest_shape=@frames; external_points={}",
        list(|i| ((i + 2) % COUNT).to_string())
    );
    for line in ["BeamFEMForceField", "RestShapeSpringsForceField", &follower] {
        assert_parity(line, scene(&[&frames, &edges, line]));
    }
}

#[test]
fn connectors_of_every_law_agree() {
    let laws = [
        "SpringDamper; stiffness=90; damping=30; force=3",
        "CubicSpring; xref=0.1",
        "SaturatingSpring; xsat=0.08; Ksat=0.01",
        "Felt; F=1",
    ];
    for (template, rest, offset) in
        [("Vec1", "", "0 0 0"), ("Vec3", "0 0", "0 0 0"), ("Rigid3", "0 0 0 0 0 1", "0 0.01 0")]
    {
        let points = list(|i| format!("{i} {rest}"));
        let state = format!("MechanicalObject; name=dofs; template={template}; position={points}");
        let mut scene = scene(&[&state]);
        for i in 0..COUNT {
            let law = laws[if i % 2 == 0 { i / 2 % 4 } else { 0 }];
            let other = if i % 5 == 0 { format!("g{i}") } else { format!("m{}", i - 1) };
            scene = [
                format!("Marker; name=m{i}; object=@dofs; index={i}; localPosition={offset}"),
                format!("Marker; name=g{i}; localPosition={} 0 0", i as f64 - 1.0),
                format!("{law}; markers=@{other} @m{i}; referenceLength=1"),
            ]
            .iter()
            .fold(scene, |scene, line| scene.with(object(line)));
        }
        assert_parity(template, scene);
    }
}
