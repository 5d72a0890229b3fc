//! Bad input is refused by name and line.

use super::*;

fn refusal(before: &str, attributes: &str) -> String {
    let inside = format!("{before}\n<SolidForceField {attributes}/>");
    Simulation::new(scene("", &inside)).expect_err(attributes).to_string()
}

#[test]
fn bad_materials_are_refused() {
    let rubber = |more: &str| format!("{RUBBER} {more}");
    let with = |material: &str, parameters: &str| {
        format!("material='{material}' parameters='{parameters}' bulkModulus='1e9'")
    };
    let heart = |fibre: &str| with("Guccione", "C=2 bf=8 bt=2 bfs=4") + fibre;
    for (attributes, words) in [
        (String::new(), "needs a material"),
        (with("Yeo", "C1=1"), "no material Yeo"),
        (with("Yeoh", "C1=1 C3=0"), "lacks the parameter C2"),
        (with("NeoHookean", "mu=1 lambda=2"), "no parameter \"lambda\""),
        (with("NeoHookean", "1e5"), "NAME=NUMBER"),
        (with("NeoHookean", "mu=soft"), "soft"),
        (with("NeoHookean", "mu=1 mu=2"), "twice"),
        (with("NeoHookean", "mu=0"), "unstable at rest"),
        (with("MooneyRivlin", "C10=1 C01=-2"), "unstable at rest"),
        (with("Ogden", "mu1=1 alpha1=2 mu2=-3 alpha2=4"), "unstable at rest"),
        (with("Ogden", "mu1=1 alpha1=2 mu2=3"), "lacks the parameter alpha2"),
        (with("Ogden", "mu1=1 alpha1=0"), "alpha1"),
        (with("Gent", "mu=1 Jm=0"), "Jm"),
        (with("Guccione", "C=2 bf=8 bt=2 bfs=-4") + " fibre='1 1 1'", "unstable at rest"),
        (with("HolzapfelGasserOgden", "mu=1 k1=1 k2=1 kappa=0.4") + " fibre='1 0 0'", "kappa"),
        (with("Hooke", "E=1 nu=0.3"), "from E and nu"),
        ("material='Hooke' parameters='E=1 nu=0.6'".into(), "unstable at rest"),
        ("material='Hooke' parameters='E=-1 nu=0.3'".into(), "unstable at rest"),
        ("material='NeoHookean' parameters='mu=1'".into(), "needs a bulkModulus"),
        ("material='NeoHookean' parameters='mu=1' bulkModulus='-1'".into(), "not above 0"),
        (heart(""), "needs its fibres"),
        (heart(" fibre='1 0 0  0 1 0'"), "each of its 6 cells"),
        (heart(" fibre='0 0 0'"), "no length"),
        (rubber("fibre='1 0 0'"), "has no fibres"),
        (rubber("prony='0.6 1  0.5 2'"), "past 1"),
        (rubber("prony='0.6 0'"), "tau above 0"),
        (rubber("prony='-0.1 1'"), "at least 0"),
        (rubber("prony='0.5'"), "groups of 2"),
    ] {
        let error = refusal(&block(Basis::Tetrahedron, [1, 1, 1], [1.0; 3]), &attributes);
        assert!(error.contains(words) && error.contains("solid.scn:3"), "{attributes}: {error}");
    }
}

#[test]
fn bad_meshes_are_refused() {
    let mesh = |more: &str, cells: &str| {
        let cube = "0 0 0 1 0 0 1 1 0 0 1 0 0 0 1 1 0 1 1 1 1 0 1 1";
        format!("<MeshTopology position='{cube} {more}' {cells}/><MechanicalObject/>")
    };
    for (before, words) in [
        (mesh("", "triangles='0 1 2'"), "no tetrahedra"),
        (
            mesh("", "tetrahedra='0 1 3 4  0 1 2 3'"),
            "tetrahedron 1, on the points [0, 1, 2, 3], has no volume",
        ),
        (
            mesh("", "hexahedra='0 1 3 2 4 5 6 7'"),
            "hexahedron 0, on the points [0, 1, 3, 2, 4, 5, 6, 7], folds",
        ),
        (mesh("", "hexahedra='0 1 2 2 4 5 6 6'"), "has a corner twice"),
        (mesh("0.5 0.6 0.6", "tetrahedra='0 1 3 4' edgeMiddles='0 1 8'"), "folds"),
        (mesh("", "hexahedra='0 1 2 3 4 5 6 7' tetrahedra='0 1 3 4'"), "lies in hexahedron 0"),
        ("<MechanicalObject template='Rigid3'/>".into(), "Rigid3"),
    ] {
        let error = refusal(&before, RUBBER);
        assert!(error.contains(words) && error.contains("solid.scn:3"), "{before}: {error}");
    }
}

#[test]
fn an_inverted_start_and_a_stress_at_no_point_are_refused() {
    let inverted = Lattice::new(Basis::Tetrahedron, 1, 4).body(|p| p, |p| -p);
    assert!(refusal(&inverted, RUBBER).contains("inverted"));
    for index in ["", "index='8'"] {
        let body = block(Basis::Hexahedron, [1, 1, 1], [1.0; 3]);
        let sensor = format!("{body}<Sensor object='@solid' output='cauchy_stress' {index}/>");
        assert!(refusal(&sensor, &format!("name='solid' {RUBBER}")).contains("must name a point"));
    }
}

#[test]
fn an_explicit_integrator_is_refused_by_name() {
    for name in ["EulerExplicitSolver", "RungeKutta4Solver", "CentralDifferenceSolver"] {
        let body = block(Basis::Hexahedron, [1, 1, 1], [1.0; 3]);
        let error = refusal(&format!("<{name}/>{body}<UniformMass totalMass='1'/>"), RUBBER);
        assert!(error.contains(name) && error.contains("implicit"), "{error}");
    }
}

#[test]
fn a_tetrahedron_on_the_face_of_a_hexahedron_draws_a_warning() {
    let inside = format!(
        "<MeshTopology position='0 0 0 1 0 0 1 1 0 0 1 0 0 0 1 1 0 1 1 1 1 0 1 1  0 0 2'
            hexahedra='0 1 2 3 4 5 6 7' tetrahedra='4 5 7 8'/><MechanicalObject/><SolidForceField {RUBBER}/>"
    );
    let body = Simulation::new(scene("", &inside)).unwrap();
    assert!(body.warnings()[0].message.contains("joined only along the edges"));
}

#[test]
fn an_incompressible_body_that_starts_with_another_volume_is_warned_of() {
    let warnings = |solver: &str, apex: &str| {
        let body = format!(
            "<{solver}/><MechanicalObject rest_position='0 0 0  1 0 0  0 1 0  0 0 1' position='0 0 0  1 0 0  0 1 0  {apex}'/>
            <MeshTopology tetrahedra='0 1 2 3'/><MeshMatrixMass massDensity='1'/><SolidForceField {RUBBER}/>"
        );
        let simulation = Simulation::new(scene("", &body)).unwrap();
        simulation.warnings().iter().map(|it| it.message.clone()).collect::<String>()
    };
    assert!(warnings("BDFOdeSolver", "0 0 1.2").contains("120% of its volume"));
    assert_eq!(warnings("BDFOdeSolver", "0.5 0 1"), "");
    assert_eq!(warnings("StaticSolver", "0 0 1.2"), "");
}
