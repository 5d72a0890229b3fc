//! Derivatives, invariance and patch tests.

use mech_core::math::exp_rotation;
use mech_core::{Mat3, TangentKind, Weights, vector};
use mech_testkit::ForceFieldCheck;

use super::*;

fn check(field: &Object) -> ForceFieldCheck {
    ForceFieldCheck::new(SolidMesh::cube(2).scene(field, |x| x))
}

#[test]
fn hyperelastic_fields_pass_the_fixture() {
    for material in MATERIALS {
        check(&hyperelastic(material)).invariant().run().expect(material.0);
    }
}

#[test]
fn hookean_fields_pass_the_fixture() {
    for field in corotational() {
        // The gap between the force and the gradient of the energy shrinks in proportion to the strain.
        for most in [0.02, 1e-4] {
            let check = check(&field).invariant().displacement(most).energy_tolerance(20.0 * most);
            check.run().expect(&field.type_name);
        }
    }
    // Only this rotation leaves no gap.
    check(&hookean("FastTetrahedralCorotationalForceField", "polar")).run().unwrap();
    for field in linear() {
        check(&field).run().expect(&field.type_name);
    }
}

#[test]
fn corotational_tangents_are_exact_in_bent_inverted_and_yielded_cells() {
    let turn = exp_rotation(&Vec3::new(1.0, -2.0, 0.5));
    let invert = |x: Vec3| bend(Vec3::new(x.x, x.y, -0.3 * x.z));
    let tetrahedra = |method| hookean("TetrahedronFEMForceField", method);
    let yielding = ["large", "polar"].map(|it| tetrahedra(it).set("plasticMaxThreshold", "0.1"));
    let following = tetrahedra("svd").set("updateStiffnessMatrix", "1");
    for field in corotational().chain(yielding).chain([following]) {
        for deform in [bend, invert] {
            let scene = SolidMesh::cube(1).scene(&field, |x| turn * deform(x));
            let check =
                ForceFieldCheck::new(scene).displacement(0.01).energy_tolerance(f64::INFINITY);
            check.run().unwrap_or_else(|failure| panic!("{field:?}: {failure}"));
        }
    }
}

/// Under a uniform stress no point inside feels a force, and the sum of `f x^T` is `-V sigma`.
fn patch_stress(field: &Object, gradient: Mat3) -> Mat3 {
    let mesh = SolidMesh::cube(3);
    let force = mesh.force(field, |x| gradient * x).unwrap();
    let stress: Mat3 = mesh.points.iter().zip(&force).map(|(x, f)| -f * x.transpose()).sum();
    for (x, f) in mesh.points.iter().zip(&force) {
        let is_inside = x.min() > 0.0 && x.max() < 1.0;
        assert!(!is_inside || f.norm() < 1e-4 * stress.norm(), "{}", field.type_name);
    }
    stress
}

#[test]
fn every_element_passes_the_patch_test_with_hookes_stress() {
    let strain = Mat3::new(1.0, 0.4, -0.2, 0.4, -0.5, 0.3, -0.2, 0.3, 0.7) * 1e-6;
    let expected = strain * 800.0 + Mat3::identity() * (600.0 * strain.trace());
    let turn = exp_rotation(&Vec3::new(1.0, -2.0, 0.5)).to_rotation_matrix().into_inner();
    let bulk = 600.0 + 800.0 / 3.0;
    let split = [("MooneyRivlin", "150 50"), ("Ogden", "800 5"), ("VerondaWestman", "200 2")];
    let split = split.map(|(name, shear)| hyperelastic((name, &format!("{shear} {bulk}"))));
    let turning =
        MATERIALS[..3].iter().copied().map(hyperelastic).chain(split).chain(corotational());
    for (field, turn) in
        turning.map(|it| (it, turn)).chain(linear().map(|it| (it, Mat3::identity())))
    {
        let found = patch_stress(&field, turn * (Mat3::identity() + strain));
        assert!((found - turn * expected).norm() < 1e-4 * expected.norm(), "{field:?}: {found}");
    }
}

#[test]
fn a_large_uniform_strain_gives_the_neo_hookean_piola_stress() {
    let f = Mat3::new(1.5, 0.4, -0.2, 0.1, 0.6, 0.3, -0.3, 0.2, 0.9);
    let expected =
        f * 400.0 + f.try_inverse().unwrap().transpose() * (600.0 * f.determinant().ln() - 400.0);
    assert!((patch_stress(&hyperelastic(MATERIALS[1]), f) - expected).norm() < 1e-9);
}

#[test]
fn the_order_of_the_corners_does_not_matter() {
    let mut flipped = SolidMesh::cube(2);
    flipped.tetrahedra.iter_mut().for_each(|corners| corners.swap(1, 2));
    flipped.hexahedra.iter_mut().for_each(|corners| corners.rotate_left(4));
    // The frame of `large` lies along a tetrahedron's first edge, whichever that is.
    let along_an_edge = |field: &Object| {
        field.type_name.starts_with("Tet") && format!("{field:?}").contains("large")
    };
    for field in every_field().filter(|field| !along_an_edge(field)) {
        let [a, b] = [&SolidMesh::cube(2), &flipped].map(|mesh| mesh.force(&field, bend).unwrap());
        assert!(distance(&a, &b) < 1e-10, "{field:?}");
    }
}

#[test]
fn inverted_cells_are_pushed_back_by_the_methods_that_promise_it() {
    let (mesh, crush) = (SolidMesh::cube(1), |x: Vec3| Vec3::new(x.x, x.y, -0.2 * x.z));
    for field in [
        hyperelastic(MATERIALS[2]),
        hookean("TetrahedronFEMForceField", "svd"),
        hookean("TetrahedronCorotationalFEMForceField", "stable_polar"),
        hookean("HexahedronCorotationalFEMForceField", "stable_polar"),
    ] {
        let on_top: Vec3 = mesh.force(&field, crush).unwrap()[4..].iter().sum();
        assert!(on_top.z > 100.0, "{field:?}: {on_top}");
    }
}

#[test]
fn a_step_is_cut_before_it_inverts_a_cell() {
    let mesh = SolidMesh::cube(2);
    let mut simulation = Simulation::new(mesh.scene(&hyperelastic(MATERIALS[1]), |x| x)).unwrap();
    let (system, state) = simulation.systems().next().unwrap();
    let squash = |by: f64| mesh.points.iter().map(|x| Vec3::z() * -by * x.z).collect::<Vec<_>>();
    assert_eq!(system.max_step(state, &squash(0.9)), 1.0);
    assert!((0.1..0.3).contains(&system.max_step(state, &squash(3.0))));
}

#[test]
fn a_plastic_strain_relieves_the_stress_up_to_its_limit() {
    // Six times the volume of each tetrahedron is 1, so the thresholds are plain strains.
    let pull = |most: &str, stretch: f64| {
        let field = hookean("TetrahedronFEMForceField", "small").set("plasticMaxThreshold", most);
        let field = field.set("plasticYieldThreshold", "0.01").set("plasticCreep", "0.5");
        let scene = SolidMesh::cube(1).scene(&field, |x| x + Vec3::z() * stretch * x.z);
        let (mut simulation, mut force) = (Simulation::new(scene).unwrap(), [Vec3::zeros(); 8]);
        let (system, state) = simulation.systems().next().unwrap();
        system.force(state, Rayleigh::NONE, &mut force).unwrap();
        -force[4..].iter().sum::<Vec3>().z / 1400.0
    };
    for (most, stretch, elastic) in [("1", 0.005, 0.005), ("1", 0.1, 0.05), ("0.02", 0.1, 0.08)] {
        assert!((pull(most, stretch) - elastic).abs() < 1e-12);
    }
}

#[test]
fn cells_show_the_cauchy_stress_and_the_green_strain() {
    let stretch = Mat3::new(1.2, 0.1, 0.0, 0.1, 0.9, -0.05, 0.0, -0.05, 1.1);
    let turn = exp_rotation(&Vec3::new(1.0, -2.0, 0.5)).to_rotation_matrix().into_inner();
    let hooke = |strain: Mat3| strain * 800.0 + Mat3::identity() * (600.0 * strain.trace());
    let (f, small) = (turn * stretch, Mat3::identity() + (stretch - Mat3::identity()) * 1e-6);
    let green = |f: Mat3| (f.transpose() * f - Mat3::identity()) / 2.0;
    let large =
        (hyperelastic(MATERIALS[0]), f, f * hooke(green(f)) * f.transpose() / f.determinant());
    let turned = |field| (field, turn * small, turn * hooke(green(small)) * turn.transpose());
    for (field, f, stress) in corotational().map(turned).chain([large]) {
        let mut simulation = Simulation::new(SolidMesh::cube(2).scene(&field, |x| f * x)).unwrap();
        let solid = &simulation.snapshot().unwrap().shapes[0].solids[0];
        assert_eq!(solid.tensors.len(), if solid.corners == 4 { 48 } else { 8 });
        assert!(
            solid.cauchy_stress().all(|it| (it - stress).norm() < 1e-5 * stress.norm()),
            "{field:?}"
        );
        assert!(solid.green_strain().all(|it| (it - green(f)).norm() < 1e-13), "{field:?}");
    }
}

/// The deflection of a cantilever of 1 x 1 x 6 under a unit force on its end, by conjugate gradients.
fn deflection(field: &Object, n: u32) -> f64 {
    let mut simulation = Simulation::new(SolidMesh::bar(n, 6, 0.0).scene(field, |x| x)).unwrap();
    let (system, state) = simulation.systems().next().unwrap();
    system.assemble(state, &Weights::new(TangentKind::Exact, 0.0, [1.0, 0.0])).unwrap();
    let face = (n as usize + 1).pow(2);
    let mut residual = vec![Vec3::zeros(); state.slots()];
    residual[state.slots() - face..].fill(Vec3::x() / face as f64);
    let (mut direction, mut product, mut work) = (residual.clone(), residual.clone(), 0.0);
    let mut square = vector::dot(&residual, &residual);
    while square > 1e-12 {
        system.matrix().multiply(&direction, &mut product);
        product[..face].fill(Vec3::zeros());
        let step = square / vector::dot(&direction, &product);
        work += step * square;
        vector::add_scaled(&mut residual, -step, &product);
        let before = std::mem::replace(&mut square, vector::dot(&residual, &residual));
        direction.iter_mut().zip(&residual).for_each(|(d, r)| *d = r + *d * (square / before));
    }
    work.abs()
}

#[test]
fn a_cantilever_converges_to_timoshenkos_beam() {
    let (young, length) = (1040.0, 6.0_f64);
    let expected = length.powi(3) / (3.0 * young / 12.0) + length / (5.0 / 6.0 * young / 2.0);
    for (name, most) in [("HexahedronFEMForceField", 0.01), ("TetrahedronFEMForceField", 0.07)] {
        let field = hookean(name, "large").set("poissonRatio", "0");
        let [coarse, fine] = [4, 8].map(|n| 1.0 - deflection(&field, n) / expected);
        assert!(fine.abs() < most && coarse > 3.0 * fine, "{name}: {coarse} {fine}");
    }
}

#[test]
fn a_stiffness_that_follows_the_shape_grows_with_the_faces() {
    // Doubling a cell makes its faces four times as large, and they enter strain and force alike.
    let plain = hookean("TetrahedronFEMForceField", "polar");
    let following = plain.clone().set("updateStiffnessMatrix", "1");
    let [a, b] = [&plain, &following].map(|it| SolidMesh::cube(2).force(it, |x| x * 2.0).unwrap());
    assert!(
        a[0].norm() > 1.0 && distance(&a.iter().map(|f| f * 16.0).collect::<Vec<_>>(), &b) < 1e-8
    );
    check(&following).invariant().displacement(1e-4).energy_tolerance(2e-3).run().unwrap();
}
