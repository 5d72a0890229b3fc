//! Natural modes against closed forms and a dense eigensolver.

use std::f64::consts::{PI, TAU};

use mech::core::nalgebra::{DMatrix, DVector};
use mech::prelude::*;

use crate::engine::{assert_near, build};

fn weightless(body: &str) -> Simulation {
    build(&format!("<StaticSolver/><Gravity gravity='0 0 0'/>{body}"))
}

/// The `count` lowest eigenvalues, in 1/s².
fn eigenvalues(simulation: &mut Simulation, count: usize) -> Vec<f64> {
    let frequencies = simulation.modes(count).unwrap().frequencies;
    frequencies.iter().map(|f| (TAU * f).powi(2).copysign(*f)).collect()
}

#[track_caller]
fn assert_relatively_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let least =
        expected.iter().filter(|it| **it != 0.0).fold(f64::MAX, |least, it| it.abs().min(least));
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * b.abs().max(least);
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "{found:?}, not {expected:?}"
    );
}

/// The symmetric part of `K`, and `M`.
fn dense(simulation: &mut Simulation) -> [DMatrix<f64>; 2] {
    let matrices = simulation.matrices().unwrap();
    let size = matrices.freedoms.len();
    [&matrices.stiffness, &matrices.mass].map(|entries| {
        let mut matrix = DMatrix::zeros(size, size);
        entries.iter().for_each(|&(row, column, value)| matrix[(row, column)] = value);
        matrix.symmetric_part()
    })
}

/// Holds the modes to the eigenvalues of `M^1/2 (K + s M)^-1 M^1/2`, after so many `rigid` ones.
#[track_caller]
fn assert_agrees_with_dense(simulation: &mut Simulation, count: usize, rigid: usize) {
    let found = eigenvalues(simulation, count);
    let [stiffness, mass] = dense(simulation);
    let shift = 2.0 * found[0].abs().max(found[count - 1].abs());
    let mut root = mass.clone().symmetric_eigen();
    root.eigenvalues.apply(|value| *value = value.max(0.0).sqrt());
    let root = root.recompose();
    let inverse = (stiffness + mass * shift).lu().solve(&root).unwrap();
    let mut thetas = (root * inverse).symmetric_part().symmetric_eigenvalues().as_slice().to_vec();
    thetas.sort_by(|a, b| b.total_cmp(a));
    let mut expected: Vec<_> = thetas[..count].iter().map(|theta| theta.recip() - shift).collect();
    assert!(expected[..rigid].iter().all(|value| value.abs() < 1e-8 * shift), "{expected:?}");
    expected[..rigid].fill(0.0);
    assert_eq!(found[..rigid], expected[..rigid]);
    assert_relatively_near(&found, &expected, 1e-7);
}

/// `beads` masses between two walls, a metre apart on springs that a tension of 100 N has stretched.
fn string(beads: usize, mass: f64) -> String {
    let points: String = (0..beads + 2).map(|i| format!("{i} 0 0 ")).collect();
    let springs: String = (0..=beads).map(|i| format!("{i} {} 1e6 5 0.9999 ", i + 1)).collect();
    format!(
        "<MechanicalObject name='dofs' position='{points}'/><UniformMass vertexMass='{mass}'/>
        <SpringForceField spring='{springs}'/><FixedProjectiveConstraint indices='0 {}'/>",
        beads + 1
    )
}

#[test]
fn a_taut_string_has_each_frequency_twice_in_any_units() {
    for (beads, mass) in [(3, 1.0), (40, 1e-12), (1000, 1e9)] {
        let mut simulation = weightless(&string(beads, mass));
        let wave = |k: usize| 400.0 / mass * (k as f64 * PI / (2 * beads + 2) as f64).sin().powi(2);
        assert_relatively_near(
            &eigenvalues(&mut simulation, 6),
            &[1, 1, 2, 2, 3, 3].map(wave),
            1e-8,
        );
        assert!(simulation.warnings().is_empty());
    }
}

fn bar(n: &str, parts: &str) -> String {
    format!(
        "<RegularGridTopology name='grid' n='{n}' min='0 0 0' max='0.4 0.1 0.1'/>
        <MechanicalObject name='dofs'/>{parts}"
    )
}

const RUBBER: &str = "<HexahedronFEMForceField youngModulus='1e5' poissonRatio='0.3'/>";
const MASS: &str = "<FEMMass/><NodalMassDensity property='1000'/>";
const CLAMP: &str = "<BoxROI name='wall' box='-1 -1 -1 0.001 1 1'/>
    <FixedProjectiveConstraint indices='@wall.indices'/>";

#[test]
fn the_shapes_are_orthonormal_eigenvectors_and_a_free_body_has_six_rigid_ones() {
    let mut simulation = weightless(&bar("5 3 3", &[RUBBER, MASS].concat()));
    assert_agrees_with_dense(&mut simulation, 12, 6);
    assert_eq!(eigenvalues(&mut simulation, 2), [0.0; 2]);
    let (modes, solves) = simulation.modes_and_solves(12).unwrap();
    assert!(solves <= 200, "{solves}");
    let shapes = DMatrix::from_columns(
        &modes.shapes.iter().map(|mode| DVector::from_column_slice(&mode[0])).collect::<Vec<_>>(),
    );
    let [stiffness, mass] = dense(&mut simulation);
    let values = DVector::from_vec(eigenvalues(&mut simulation, 12));
    assert!((shapes.transpose() * &mass * &shapes).is_identity(1e-10));
    let (elastic, inertial) =
        (stiffness * &shapes, mass * &shapes * DMatrix::from_diagonal(&values));
    assert!((elastic - &inertial).amax() < 1e-5 * inertial.amax());
}

#[test]
fn a_sagging_bar_with_an_oblique_support_agrees_with_a_dense_solver() {
    let slide = "<PlaneProjectiveConstraint indices='4' origin='0.4 0 0' normal='1 0.1 1'/>";
    let mut simulation =
        build(&format!("<StaticSolver/>{}", bar("5 3 3", &[RUBBER, MASS, CLAMP, slide].concat())));
    simulation.step(1).unwrap();
    assert_agrees_with_dense(&mut simulation, 8, 0);
}

#[test]
fn an_indefinite_mass_still_gives_its_slow_modes() {
    for (support, rigid) in [(CLAMP, 0), ("", 6)] {
        let parts = [RUBBER, "<MeshMatrixMass massDensity='1000'/>", support].concat();
        let mut simulation = weightless(&bar("5 3 3", &parts));
        let found = eigenvalues(&mut simulation, 9);
        let [stiffness, mass] = dense(&mut simulation);
        let root = (stiffness + &mass * 100.0).cholesky().unwrap().l().try_inverse().unwrap();
        let thetas = (&root * mass * root.transpose()).symmetric_eigenvalues();
        assert!(thetas.min() < 0.0);
        let mut expected: Vec<_> =
            thetas.iter().filter(|it| **it > 0.0).map(|it| 1.0 / it - 100.0).collect();
        expected.sort_by(f64::total_cmp);
        expected[..rigid].fill(0.0);
        assert_relatively_near(&found, &expected[..9], 1e-7);
    }
}

#[test]
fn mapped_masses_give_as_many_modes_as_they_have_freedoms() {
    let lumps = "<Node><MechanicalObject position='0.35 0.02 0.03  0.15 0.07 0.05'/>
        <BarycentricMapping/><UniformMass vertexMass='2'/></Node>";
    let mut simulation = weightless(&bar("5 2 2", &[RUBBER, CLAMP, lumps].concat()));
    assert_agrees_with_dense(&mut simulation, 6, 0);
    let modes = simulation.modes(usize::MAX).unwrap();
    assert_eq!(modes.frequencies.len(), 6);
    for mode in modes.shapes {
        assert_near(&[mode[1].iter().map(|it| 2.0 * it * it).sum()], &[1.0], 1e-10);
    }
}

#[test]
fn a_point_with_no_mass_follows_the_others() {
    let mut simulation = weightless(
        "<MechanicalObject position='0 0 0  1 0 0  2 0 0'/><FixedProjectiveConstraint indices='0'/>
        <SpringForceField spring='0 1 300 0 1  1 2 100 0 1'/>
        <Node><MechanicalObject/><SubsetMapping indices='2'/><UniformMass vertexMass='4'/></Node>",
    );
    assert_relatively_near(&eigenvalues(&mut simulation, 9), &[0.0, 0.0, 75.0 / 4.0], 1e-10);
    let shape = simulation.modes(3).unwrap().shapes.remove(2).remove(0);
    assert_near(&[shape[3], shape[6]], &[0.125, 0.5], 1e-9);
}

/// Points on a line, each on its own spring to the ground.
fn oscillators(stiffnesses: &[f64]) -> Simulation {
    let one = |(i, stiffness): (usize, &f64)| {
        format!(
            "<Marker name='m{i}' object='@dofs' index='{i}'/><SpringDamper markers='@ground @m{i}'
            signedLength='1' springForceUserFunction='{stiffness} * deltaL'/>"
        )
    };
    let springs: String = stiffnesses.iter().enumerate().map(one).collect();
    weightless(&format!(
        "<MechanicalObject name='dofs' template='Vec1' size='{}'/><UniformMass vertexMass='1'/>
        <Marker name='ground'/>{springs}",
        stiffnesses.len()
    ))
}

#[test]
fn awkward_spectra_come_out_whole() {
    let spectra: [fn(f64) -> f64; 5] = [
        |i| if i < 20.0 { 7.0 } else { i },
        |i| if i < 90.0 { 1e3 + 1e-2 * i } else { i.powi(3) },
        |i| 10.0_f64.powf(2.0 * i.min(9.0)) * (1.0 + i),
        |i| if i < 2.0 { -1e6 / (1.0 + i) } else { i - 3.0 },
        |i| if i < 10.0 { 1.0 + i } else { 1e13 * i },
    ];
    for spectrum in spectra {
        let stiffnesses: Vec<_> = (0..120).map(f64::from).map(spectrum).collect();
        assert_relatively_near(
            &eigenvalues(&mut oscillators(&stiffnesses), 8),
            &stiffnesses[..8],
            1e-8,
        );
    }
}

#[test]
fn a_frame_swings_as_a_pendulum_hanging_and_is_unstable_standing() {
    for side in [-1.0, 1.0] {
        let mut simulation = build(&format!(
            "<StaticSolver/><MechanicalObject template='Rigid3' velocity='0 0 0 1 2 3'/>
            <RigidBodyMass mass='1' inertia='0.5 1 1.5'/>
            <PartialFixedProjectiveConstraint indices='0' fixedDirections='1 1 1 0 0 0'/>
            <Node><MechanicalObject position='0 {side} 0'/><RigidMapping/><UniformMass vertexMass='2'/></Node>"
        ));
        let mut expected = [0.0, -side * 20.0 / 3.5, -side * 20.0 / 2.5];
        expected.sort_by(f64::total_cmp);
        assert_relatively_near(&eigenvalues(&mut simulation, 6), &expected, 1e-10);
    }
}

#[test]
fn stacks_swing_apart_unless_a_force_above_them_joins_them() {
    let body = |name, place, mass| {
        format!(
            "<Node name='{name}'><EulerImplicitSolver/><MechanicalObject name='dofs' template='Vec1'
            position='{place}'/><UniformMass vertexMass='{mass}'/><RestShapeSpringsForceField stiffness='{}'/></Node>",
            mass * (4.0 + place)
        )
    };
    let bodies = [body("a", 5.0, 2.0), body("b", 0.0, 1.0), body("c", 1.0, 1.0)].concat();
    let modes = build(&bodies).modes(2).unwrap();
    assert_near(&modes.frequencies, &[2.0 / TAU, 5.0_f64.sqrt() / TAU], 1e-12);
    assert_near(&modes.shapes[1].concat(), &[0.0, 0.0, 1.0], 1e-12);

    let spring = "<SpringForceField template='Vec1' object1='@b/dofs' object2='@c/dofs' spring='0 0 1.2 0 1'/>";
    assert_relatively_near(
        &eigenvalues(&mut build(&(bodies + spring)), 3),
        &[4.4, 7.0, 9.0],
        1e-10,
    );
}

#[test]
fn a_follower_load_that_matters_is_warned_of() {
    let pushed = |pressure| {
        let load = format!(
            "<Node><MechanicalObject/><SubsetMapping indices='4 9 19 14'/><MeshTopology quads='0 1 2 3'/>
            <SurfacePressureForceField pressure='{pressure}'/></Node>"
        );
        let mut simulation = weightless(&bar("5 2 2", &[RUBBER, MASS, CLAMP, &load].concat()));
        assert_agrees_with_dense(&mut simulation, 6, 0);
        simulation.warnings().iter().any(|it| it.message.contains("unsymmetric"))
    };
    assert_eq!([pushed(-10.0), pushed(-5e3)], [false, true]);
}

#[test]
fn a_scene_with_no_free_mass_is_refused() {
    for parts in [[RUBBER, CLAMP], [MASS, "<FixedProjectiveConstraint fixAll='1'/>"]] {
        let error = weightless(&bar("3 2 2", &parts.concat())).modes(3).unwrap_err();
        assert!(error.to_string().contains("no mass"), "{error}");
    }
}

#[test]
fn finding_and_writing_modes_changes_no_later_step() {
    let folder = tempfile::tempdir().unwrap();
    let [plain, probed] = [false, true].map(|is_probed| {
        let scene =
            format!("<BDFOdeSolver order='2'/>{}", bar("4 2 2", &[RUBBER, MASS, CLAMP].concat()));
        let mut simulation = build(&scene);
        simulation.step(3).unwrap();
        if is_probed {
            let modes = simulation.modes(3).unwrap();
            mech::write_modes(&mut simulation, &modes, folder.path()).unwrap();
            let error = mech::write_modes(&mut weightless(&string(3, 1.0)), &modes, folder.path());
            assert!(error.unwrap_err().to_string().contains("another scene"));
        }
        simulation.step(3).unwrap();
        (
            simulation.state("dofs").unwrap(),
            simulation.report().unwrap().solvers[0].1.tangent_evaluations,
        )
    });
    assert_eq!(plain, probed);
    assert!(
        ["index.html", "modes.pvd", "vtu/0-dofs-modes.vtu"]
            .iter()
            .all(|it| folder.path().join(it).is_file())
    );
}

fn quadratic_bar(n: &str, bulk: &str, support: &str) -> Simulation {
    let solid = format!(
        "<SolidForceField material='NeoHookean' parameters='mu=1e5' bulkModulus='{bulk}'/>
        <MeshMatrixMass massDensity='1000'/>{support}"
    );
    weightless(&bar(n, &solid))
}

#[test]
fn the_pressures_of_a_mixed_element_add_no_modes() {
    for bulk in ["1e6", "inf"] {
        assert_agrees_with_dense(&mut quadratic_bar("3 2 2", bulk, CLAMP), 8, 0);
        assert_agrees_with_dense(&mut quadratic_bar("3 2 2", bulk, ""), 9, 6);
    }
    // Each pressure of an incompressible cell takes one of the 54 free coordinates away.
    let mut simulation = quadratic_bar("2 2 2", "inf", CLAMP);
    let pressures = simulation.stacks()[0].unknowns - 54;
    let modes = simulation.modes(100).unwrap();
    assert_eq!((modes.frequencies.len(), modes.shapes[0][0].len()), (54 - pressures, 3 * 8));
}
