//! Beams, membranes and pressure against closed forms.

use std::f64::consts::PI;

use mech::Value;
use mech::prelude::*;

/// The tip of a clamped beam of length 2, in ten elements, under a force and a torque there.
fn cantilever(load: [f64; 6]) -> (Vec<f64>, u64) {
    let poses: Vec<_> =
        (0..=10).flat_map(|i| [0.2 * f64::from(i), 0., 0., 0., 0., 0., 1.]).collect();
    let edges: Vec<_> = (0..10).flat_map(|i| [i, i + 1]).collect();
    let state = Object::new("MechanicalObject").named("frames").set("template", "Rigid3");
    let scene = Node::new("root")
        .with(Object::new("StaticSolver"))
        .with(state.set("position", poses))
        .with(Object::new("MeshTopology").set("edges", Value::from_indices(&edges)))
        .with(Object::new("BeamFEMForceField").set("radius", 0.02).set("youngModulus", 2e11))
        .with(Object::new("FixedProjectiveConstraint").set("indices", "0"))
        .with(Object::new("ConstantForceField").set("indices", "10").set("forces", load.to_vec()));
    let mut simulation = Simulation::new(scene).unwrap();
    simulation.step(1).unwrap();
    let iterations = simulation.report().unwrap().solvers[0].1.newton_iterations;
    (simulation.state("frames").unwrap().position[70..].to_vec(), iterations)
}

const RIGIDITY: f64 = 2e11 * PI * 0.02 * 0.02 * 0.02 * 0.02 / 4.0;

#[test]
fn a_cantilever_sags_as_beam_theory_says() {
    let (tip, iterations) = cantilever([0.0, -3.0, 4.0, 0.0, 0.0, 0.0]);
    let compliance = 8.0 / (3.0 * RIGIDITY);
    assert!((tip[1] / (-3.0 * compliance) - 1.0).abs() < 1e-5, "{tip:?}");
    assert!((tip[2] / (4.0 * compliance) - 1.0).abs() < 1e-5, "{tip:?}");
    assert!(iterations <= 8, "{iterations}");
}

#[test]
fn a_torque_rolls_a_cantilever_into_an_arc() {
    let (tip, _) = cantilever([0.0, 0.0, 0.0, 0.0, 0.0, RIGIDITY / 2.0]);
    assert!((tip[0] - 2.0 * 1f64.sin()).hypot(tip[1] - 2.0 * (1.0 - 1f64.cos())) < 0.01, "{tip:?}");
    assert!((2.0 * tip[5].asin() - 1.0).abs() < 1e-6, "{tip:?}");
}

/// The unit sphere, as an octahedron whose faces are cut in four three times.
fn sphere() -> (Vec<Vec3>, Vec<[u32; 3]>) {
    let mut points = vec![Vec3::x(), Vec3::y(), -Vec3::x(), -Vec3::y(), Vec3::z(), -Vec3::z()];
    let mut faces: Vec<_> =
        (0..4).flat_map(|i| [[i, (i + 1) % 4, 4], [(i + 1) % 4, i, 5]]).collect();
    for _ in 0..3 {
        let mut middles = std::collections::BTreeMap::new();
        let mut middle = |a: u32, b: u32| {
            *middles.entry((a.min(b), a.max(b))).or_insert_with(|| {
                points.push((points[a as usize] + points[b as usize]).normalize());
                points.len() as u32 - 1
            })
        };
        let quarters = |[a, b, c]: [u32; 3]| {
            let [ab, bc, ca] = [middle(a, b), middle(b, c), middle(c, a)];
            [[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]]
        };
        faces = faces.into_iter().flat_map(quarters).collect();
    }
    (points, faces)
}

/// At the stretch `s`, a thin sphere of radius 1 holds the pressure `2 E (s - 1) / ((1 - nu) s^power)`.
#[test]
fn an_inflated_sphere_reaches_the_radius_of_its_closed_form() {
    let (points, faces) = sphere();
    let stretch = 1.1f64;
    for (membrane, is_gas, power, most) in [
        ("TriangularFEMForceFieldOptim", false, 2, 110),
        ("TriangleFEMForceField", false, 4, 110),
        ("TriangularFEMForceFieldOptim", true, -1, 250),
    ] {
        let pressure = 2.0 * 1000.0 * (stretch - 1.0) / (0.7 * stretch.powi(power));
        let load = Object::new("SurfacePressureForceField").set("pressure", pressure);
        let scene = Node::new("root")
            .gravity([0.0; 3])
            .dt(0.1)
            .with(Object::new("BDFOdeSolver").set("order", "1"))
            .with(
                Object::new("MechanicalObject")
                    .named("skin")
                    .set("position", Value::from_points(&points)),
            )
            .with(
                Object::new("MeshTopology")
                    .set("triangles", Value::from_indices(faces.as_flattened())),
            )
            .with(Object::new("UniformMass").set("totalMass", 10.0))
            .with(Object::new(membrane).set("youngModulus", 1000.0).set("poissonRatio", 0.3))
            .with(load.set("volumeConservationMode", is_gas));
        let mut simulation = Simulation::new(scene).unwrap();
        simulation.step(12).unwrap();
        let position = simulation.state("skin").unwrap().position;
        let radii = position.chunks(3).map(|point| Vec3::from_column_slice(point).norm());
        let growth = radii.sum::<f64>() / points.len() as f64 - 1.0;
        assert!((growth / (stretch - 1.0) - 1.0).abs() < 0.03, "{membrane}: {growth}");
        let work = &simulation.report().unwrap().solvers[0].1;
        assert!(
            work.unconverged_steps == 0
                && work.rejected_steps == 0
                && work.newton_iterations < most,
            "{membrane}: {work:?}"
        );
    }
}

/// The lowest angular frequency of matrices whose entries lie near the diagonal, by inverse iteration.
fn lowest_frequency(matrices: &mech::core::results::Matrices) -> f64 {
    let size = matrices.freedoms.len();
    let band = matrices.stiffness.iter().map(|entry| entry.0.abs_diff(entry.1)).max().unwrap();
    let below = |pivot: usize| pivot + 1..size.min(pivot + band + 1);
    let mut lu = vec![vec![0.0; size]; size];
    matrices.stiffness.iter().for_each(|&(row, column, value)| lu[row][column] += value);
    for (pivot, row) in (0..size).flat_map(|pivot| below(pivot).map(move |row| (pivot, row))) {
        lu[row][pivot] /= lu[pivot][pivot];
        below(pivot).for_each(|column| lu[row][column] -= lu[row][pivot] * lu[pivot][column]);
    }
    let (mut shape, mut growth) = (vec![1.0; size], 0.0);
    for _ in 0..20 {
        let mut next = vec![0.0; size];
        matrices.mass.iter().for_each(|&(row, column, value)| next[row] += value * shape[column]);
        for pivot in 0..size {
            below(pivot).for_each(|row| next[row] -= lu[row][pivot] * next[pivot]);
        }
        for row in (0..size).rev() {
            next[row] -= below(row).map(|column| lu[row][column] * next[column]).sum::<f64>();
            next[row] /= lu[row][row];
        }
        growth = next.iter().map(|it| it * it).sum::<f64>().sqrt();
        shape = next.iter().map(|it| it / growth).collect();
    }
    growth.sqrt().recip()
}

/// A wire of 0.1 kg is stretched from 1 m to 1.05 m by 50 N, so it sounds at `pi sqrt(T / (m L))`.
#[test]
fn a_taut_corotational_wire_has_the_frequency_of_a_string() {
    let string = PI * (50.0f64 / (0.1 * 1.05)).sqrt();
    for (field, most) in [
        (r#"HexahedronFEMForceField method="large""#, 1.04),
        (r#"HexahedronFEMForceField method="polar""#, 1.04),
        (r#"FastTetrahedralCorotationalForceField method="polar""#, 1.08),
        (r#"TetrahedronFEMForceField method="large""#, 1.08),
    ] {
        let parts = format!(
            r#"<BDFOdeSolver/>
            <RegularGridTopology name="grid" n="2 2 101" min="0 0 0" max="0.01 0.01 1"/>
            <TransformEngine name="taut" input_position="@grid.position" scale="1 1 1.05"/>
            <MechanicalObject position="@taut.output_position" rest_position="@grid.position"/>
            <UniformMass totalMass="0.1"/><FixedProjectiveConstraint indices="0-3 400-403"/>
            <{field} youngModulus="1e7" poissonRatio="0"/>"#
        );
        let mut simulation = Simulation::new(crate::connectors::scene(0.01, &parts)).unwrap();
        let found = lowest_frequency(&simulation.matrices().unwrap());
        // Bending at its clamped ends stiffens it a little, and tetrahedra overdo that.
        assert!((1.0..most).contains(&(found / string)), "{field}: {found} for {string}");
        assert!(simulation.warnings().is_empty());
    }
}

#[test]
fn linear_elements_on_a_second_order_mesh_are_refused() {
    for field in [
        "TetrahedronFEMForceField",
        "LinearSmallStrainFEMForceField",
        r#"TetrahedronHyperelasticityFEMForceField ParameterSet="1 9""#,
        "TriangleFEMForceField",
    ] {
        let parts = format!("{}<{field}/>", crate::loads::BULGING);
        let error =
            Simulation::new(crate::connectors::scene(1.0, &parts)).err().unwrap().to_string();
        assert!(error.contains("second order") && error.contains("SolidForceField"), "{error}");
    }
}
