//! The same results at every SIMD level and on any number of threads.

use mech_core::simd::Level;
use mech_core::{TangentKind, Weights};

use super::*;

/// The damped force, the energy and the columns of both tangents' blocks, in one list.
fn evaluate(simulation: &mut Simulation) -> Vec<Vec3> {
    let (system, start) = simulation.systems().next().unwrap();
    let mut state = start.clone();
    state.velocity = state.position.iter().map(|&x| bend(x.yzx())).collect();
    let mut all = vec![Vec3::zeros(); state.slots()];
    system.force(&state, Rayleigh { mass: 0.0, stiffness: 0.1 }, &mut all).unwrap();
    all.push(Vec3::repeat(system.potential_energy(&state)));
    for kind in [TangentKind::Exact, TangentKind::Customary] {
        system.assemble(&state, &Weights::new(kind, 0.0, [1.0, 0.0])).unwrap();
        all.extend(system.matrix().blocks().iter().flat_map(|block| block.data.0.map(Vec3::from)));
    }
    all
}

#[test]
fn every_simd_level_agrees_with_the_scalar_path() {
    for field in every_field() {
        let mut simulation = Simulation::new(SolidMesh::cube(3).scene(&field, bend)).unwrap();
        let scalar = Level::Scalar.force(|| evaluate(&mut simulation));
        for level in Level::available() {
            let found = level.force(|| evaluate(&mut simulation));
            assert!(distance(&found, &scalar) < 1e-9, "{level:?} {field:?}");
        }
    }
}

#[test]
fn threads_change_no_bit() {
    let mesh = SolidMesh::cube(12);
    for field in [
        hyperelastic(MATERIALS[1]),
        hookean("TetrahedronFEMForceField", "polar"),
        hookean("HexahedronFEMForceField", "large"),
    ] {
        let mut simulation = Simulation::new(mesh.scene(&field, bend)).unwrap();
        let [one, two, four] = [1, 2, 4].map(|threads| {
            let mut pool = mech_core::parallel::Pool::new(threads);
            let found = pool.run(|| evaluate(&mut simulation));
            assert_eq!(pool.has_forked(), threads > 1);
            found
        });
        assert!(one == two && one == four, "{field:?}");
    }
}
