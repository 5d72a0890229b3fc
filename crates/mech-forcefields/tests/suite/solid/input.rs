//! Meshes and parameters that are refused, warned of, or taken as SOFA takes them.

use super::*;

fn refusal(mesh: &SolidMesh, field: &Object) -> String {
    Simulation::new(mesh.scene(field, |x| x)).err().unwrap().to_string()
}

#[test]
fn flat_and_folded_cells_are_refused_at_any_scale() {
    for scale in [1e-9, 1.0, 1e9] {
        let mut mesh = SolidMesh::cube(2);
        mesh.points.iter_mut().for_each(|x| *x *= scale);
        assert!(every_field().all(|field| mesh.force(&field, |x| x).is_ok()));
        mesh.tetrahedra[7] = [0, 1, 3, 4];
        mesh.hexahedra[7].swap(0, 1);
        for field in every_field() {
            let message = refusal(&mesh, &field);
            assert!(message.contains("hedron 7") && message.contains("no volume"), "{message}");
        }
    }
}

#[test]
fn missing_cells_points_and_materials_are_refused() {
    let field = hyperelastic(MATERIALS[0]);
    assert!(refusal(&SolidMesh::cube(1).tetrahedra([]), &field).contains("no tetrahedra"));
    assert!(refusal(&SolidMesh::cube(1).tetrahedra([[0, 1, 2, 8]]), &field).contains("no point 8"));
    assert!(refusal(&SolidMesh::cube(1), &hyperelastic(("Rubber", "1"))).contains("MooneyRivlin"));
    let prisms = hookean("CorotationalFEMForceField", "").set("template", "Vec3,Prism");
    assert!(refusal(&SolidMesh::cube(1), &prisms).contains("Prism"));
}

#[test]
fn a_fault_names_the_inverted_tetrahedron() {
    let mesh = SolidMesh::cube(1);
    // Only the third and the fourth tetrahedron have the corner (0, 1, 0).
    let push = |x: Vec3| if x == Vec3::y() { Vec3::new(0.0, -0.5, 0.0) } else { x };
    let fault = mesh.force(&hyperelastic(MATERIALS[1]), push).unwrap_err();
    assert!(fault.to_string().starts_with("tetrahedron 2: the element is inverted"), "{fault}");
    assert!(mesh.force(&hyperelastic(MATERIALS[0]), push).is_ok());
    let collapsed = mesh.force(&hookean("HexahedronFEMForceField", "large"), |x| Vec3::x() * x.x);
    assert_eq!(collapsed.unwrap_err().element, Some(("hexahedron", 0)));
}

#[test]
fn hexahedra_split_into_tetrahedra_that_fill_them() {
    let mesh = SolidMesh::cube(1).tetrahedra([]);
    let force = mesh.force(&hookean("TetrahedronFEMForceField", "small"), |x| x * 1.01).unwrap();
    let work: f64 = mesh.points.iter().zip(&force).map(|(x, f)| x.dot(f)).sum();
    assert!((work + 3.0 * 0.01 * (3.0 * 600.0 + 800.0)).abs() < 1e-10);
}

#[test]
fn moduli_can_differ_between_cells() {
    let (mesh, plain) = (SolidMesh::cube(1), hookean("TetrahedronFEMForceField", "large"));
    let listed = plain.clone().set("youngModulus", "0 0 0 2080 2080 2080");
    let by_factors = plain.clone().set("localStiffnessFactor", "0 2");
    let half = mesh
        .clone()
        .tetrahedra(&mesh.tetrahedra[3..])
        .force(&plain.set("youngModulus", "2080"), bend);
    for field in [listed, by_factors] {
        assert!(distance(&mesh.force(&field, bend).unwrap(), half.as_ref().unwrap()) < 1e-10);
    }
}

#[test]
fn the_scaled_cube_is_exact_for_cubes_and_warns_of_other_cells() {
    let [scaled, exact] =
        ["HexahedralFEMForceField", "HexahedronFEMForceField"].map(|it| hookean(it, "large"));
    let [a, b] = [&scaled, &exact].map(|field| SolidMesh::cube(1).force(field, bend).unwrap());
    assert!(distance(&a, &b) < 1e-10);
    for (n, warns) in [(1, false), (2, true)] {
        let simulation = Simulation::new(SolidMesh::cube(n).scene(&scaled, |x| x)).unwrap();
        assert_eq!(
            simulation.warnings().iter().any(|it| it.message.contains("upright cube")),
            warns
        );
    }
}

fn warnings(field: &Object) -> String {
    format!("{:?}", Simulation::new(SolidMesh::cube(1).scene(field, |x| x)).unwrap().warnings())
}

#[test]
fn every_linear_solid_warns_that_it_locks_near_incompressibility() {
    assert!(every_field().all(|field| warnings(&field) == "[]"));
    let hookean =
        |ratio| corotational().chain(linear()).map(move |it| it.set("poissonRatio", ratio));
    assert!(hookean("0.46").all(|field| warnings(&field) == "[]"));
    let rubbers =
        MATERIALS.map(|(name, parameters)| hyperelastic((name, &format!("{parameters}00"))));
    for field in hookean("0.47").chain(rubbers) {
        let told = warnings(&field);
        assert!(
            told.matches("elements lock").count() == 1 && told.contains("SolidForceField"),
            "{field:?}"
        );
    }
    // lambda / (2 lambda + 2 mu) is 0.49.
    assert!(warnings(&hyperelastic(("NeoHookean", "1 49.001"))).contains("ratio of 0.49,"));
}

#[test]
fn constants_that_are_no_material_are_warned_of() {
    for (material, words) in [
        (("Ogden", "1e6 1e4 3"), "millionfold"),
        (("VerondaWestman", "10 2e3 1e6"), "millionfold"),
        (("NeoHookean", "0 100"), "not stable at rest"),
        (("ArrudaBoyce", "100 0"), "not stable at rest"),
        (("ArrudaBoyce", "1e6 1e4"), "thicker"),
        (("MooneyRivlin", "100 -99 10"), "releases energy"),
    ] {
        let told = warnings(&hyperelastic(material));
        assert!(told.contains(words) && told.contains("ParameterSet"), "{material:?}: {told}");
    }
    // Fits of brain tissue have exponents like this, and a lambda of 0 is common in tests.
    for material in
        [("Ogden", "800 -40 900"), ("StVenantKirchhoff", "400 0"), ("MooneyRivlin", "250 -50 900")]
    {
        assert_eq!(warnings(&hyperelastic(material)), "[]", "{material:?}");
    }
    assert!(
        linear()
            .iter()
            .all(|it| warnings(&it.clone().set("youngModulus", "0")).contains("no material"))
    );
}
