//! Times the element kernels on one thread, against the processor's peak of fused multiply-adds.
//!
//! `cargo bench --bench kernels -- [POINTS_A_SIDE] [LEVEL]`, such as `-- 26 avx2`.

use std::hint::black_box;
use std::time::Instant;

use mech::Result;
use mech::core::simd::{self, Lanes, Level, Task};
use mech::core::{Rayleigh, TangentKind, Weights};
use mech::prelude::*;

/// A field, the attribute that picks its kernel, and the additions and multiplications of one
/// cell's force and tangent where they have been counted.
const FIELDS: [(&str, &str, &str, Option<[f64; 2]>); 10] = [
    (HYPERELASTIC, "materialName", "StVenantKirchhoff", Some([260.0, 880.0])),
    (HYPERELASTIC, "materialName", "NeoHookean", None),
    (HYPERELASTIC, "materialName", "StableNeoHookean", None),
    (HYPERELASTIC, "materialName", "MooneyRivlin", None),
    (HYPERELASTIC, "materialName", "Ogden", None),
    ("TetrahedronFEMForceField", "method", "large", None),
    ("TetrahedronFEMForceField", "method", "polar", None),
    ("TetrahedronFEMForceField", "method", "small", None),
    ("HexahedronFEMForceField", "method", "large", None),
    ("HexahedronFEMForceField", "method", "polar", None),
];
const HYPERELASTIC: &str = "TetrahedronHyperelasticityFEMForceField";

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().collect();
    let side = arguments.iter().find_map(|it| it.parse().ok()).unwrap_or(14).max(2);
    let is_named = |level: &Level| arguments.contains(&format!("{level:?}").to_lowercase());
    let level = Level::available().find(is_named).unwrap_or_else(Level::current);
    level.force(|| report(side))
}

fn report(side: u32) -> Result<()> {
    let peak = simd::run(Peak) / seconds(|| simd::run(Peak)) / 1e9;
    println!(
        "{:?}: peak {peak:.0} Gflop/s. Nanoseconds a cell, {side} points a side:",
        Level::current()
    );
    println!("{:30}{:>8}{:>8}{:>8}{:>8}{:>8}", "", "load", "force", "damped", "tangent", "energy");
    for (name, attribute, choice, flops) in FIELDS {
        let (shape, parts) =
            if name.starts_with("Hexa") { ("hexahedron", 1.0) } else { ("tetrahedron", 6.0) };
        let cells = f64::from(side - 1).powi(3) * parts;
        let mut field = Object::new(name).set(attribute, choice);
        if name == HYPERELASTIC {
            field = field.set("ParameterSet", "400 4 900");
        }
        let times = measure(side, field)?.map(|time| time * 1e9 / cells);
        print!("{:30}", format!("{shape} {choice}"));
        times.iter().for_each(|time| print!("{time:8.1}"));
        if let Some([force, tangent]) = flops {
            let [force, tangent] =
                [force / times[1], tangent / times[3]].map(|it| 100.0 * it / peak);
            print!("   of the peak: force {force:.0}%, tangent {tangent:.0}%");
        }
        println!();
    }
    Ok(())
}

fn measure(side: u32, field: Object) -> Result<[f64; 5]> {
    let grid =
        Object::new("RegularGridTopology").named("grid").set("n", format!("{side} {side} {side}"));
    let mut scene =
        Node::new("root").with(grid.set("max", "1 1 1")).with(MechanicalObject::default());
    if field.type_name.starts_with("Tetra") {
        let split =
            Object::new("Hexa2TetraTopologicalMapping").set("input", "@grid").set("swapping", "1");
        scene = scene.with(Object::new("TetrahedronSetTopologyContainer")).with(split);
    }
    let started = Instant::now();
    let mut simulation = Simulation::new(scene.with(field))?;
    let load = started.elapsed().as_secs_f64();
    let (system, rest) = simulation.systems().next().expect("the scene has one stack");
    let mut state = rest.clone();
    state.velocity = rest.position.iter().map(|x| x.yzx().map(f64::sin).component_mul(x)).collect();
    state.retract(rest, 0.2, &state.velocity.clone());
    let mut force = state.velocity.clone();
    let damping = Rayleigh { mass: 0.0, stiffness: 0.1 };
    Ok([
        load,
        seconds(|| system.force(&state, Rayleigh::NONE, &mut force).unwrap()),
        seconds(|| system.force(&state, damping, &mut force).unwrap()),
        seconds(|| {
            system.assemble(&state, &Weights::new(TangentKind::Exact, 0.0, [1.0, 0.0])).unwrap()
        }),
        seconds(|| system.potential_energy(&state)),
    ])
}

/// The shortest of the runs that fit in a tenth of a second, and at least three.
fn seconds<T>(mut work: impl FnMut() -> T) -> f64 {
    let (started, mut best, mut runs) = (Instant::now(), f64::MAX, 0);
    while runs < 3 || started.elapsed().as_secs_f64() < 0.1 {
        let run = Instant::now();
        black_box(work());
        (best, runs) = (best.min(run.elapsed().as_secs_f64()), runs + 1);
    }
    best
}

/// Independent chains of multiply-adds. It returns the count of operations.
struct Peak;

impl Task for Peak {
    type Output = f64;

    #[inline(always)]
    fn run<R: Lanes>(self) -> f64 {
        const ROUNDS: usize = 20_000;
        let (factor, mut chains) = (R::splat(black_box(0.5)), black_box([R::splat(1.0); 12]));
        for _ in 0..ROUNDS {
            for chain in &mut chains {
                *chain = chain.mul_add(factor, factor);
            }
        }
        black_box(chains[1..].iter().fold(chains[0], |sum, &chain| sum + chain));
        (2 * R::WIDTH * chains.len() * ROUNDS) as f64
    }
}
