//! Every built-in component passes the test kit. The registry lists them, so none can be forgotten.

use mech::core::{Kind, Source, material};
use mech::prelude::*;
use mech_testkit::*;

/// Two cells in a row, with the faces and edges that a grid has.
const BRICKS: &str =
    r#"<RegularGridTopology n="3 2 2" min="0 0 0" max="2 1 1.2"/><MechanicalObject name="dofs"/>"#;
const SHEET: &str =
    r#"<RegularGridTopology n="3 3 1" min="0 0 0" max="2 1.5 0"/><MechanicalObject name="dofs"/>"#;
const TETRAHEDRA: &str = r#"<MeshTopology position="0 0 0  1 0 0  0 1 0  0 0 1  1 1 1" tetrahedra="0 1 2 3  1 2 3 4"/>
    <MechanicalObject name="dofs"/>"#;
const FRAMES: &str = r#"<MechanicalObject name="dofs" template="Rigid3" position="0 0 0 0 0 0 1  1 0 0 0 0 0 1"/>
    <MeshTopology edges="0 1"/>"#;
const MARKERS: &str = r#"<MechanicalObject name="dofs" template="Rigid3" position="0 0 0 0.1 0.2 0.3 1  1 0 0 0.5 0 0 1"/>
    <Marker name="a" object="@dofs" index="0" localPosition="0.1 0.2 0"/>
    <Marker name="b" object="@dofs" index="1" localPosition="0 0.1 -0.2"/>"#;
const ELASTIC: &str = r#"youngModulus="1000" poissonRatio="0.3""#;

/// For each component: what it stands on, and its attributes.
#[rustfmt::skip]
const SAMPLES: &[(&str, &str, &str)] = &[
    ("BeamFEMForceField", FRAMES, ELASTIC),
    ("ConstantForceField", SHEET, r#"totalForce="1 2 3""#),
    ("CorotationalFEMForceField", TETRAHEDRA, ELASTIC),
    ("CubicSpring", MARKERS, r#"markers="@a @b" referenceLength="0.7" xref="0.2""#),
    ("DiagonalVelocityDampingForceField", SHEET, r#"dampingCoefficient="1 2 3""#),
    ("FastTetrahedralCorotationalForceField", TETRAHEDRA, ELASTIC),
    ("FastTriangularBendingSprings", SHEET, r#"bendingStiffness="2""#),
    ("Felt", MARKERS, r#"markers="@a @b" referenceLength="0.5" L="0.3""#),
    ("ForceSource", MARKERS, r#"markers="@a @b" signal="sin(t)""#),
    ("HexahedronFEMForceField", BRICKS, ELASTIC),
    ("LinearForceField", SHEET, r#"points="1" times="0 1" forces="0 0 0  1 2 3""#),
    ("LinearSmallStrainFEMForceField", TETRAHEDRA, ELASTIC),
    ("MeshSpringForceField", BRICKS, r#"stiffness="100" damping="2""#),
    ("PlaneForceField", SHEET, r#"normal="1 0 0" d="0.5""#),
    ("QuadBendingSprings", SHEET, r#"stiffness="100" damping="2""#),
    ("QuadularBendingSprings", SHEET, r#"stiffness="100" damping="2""#),
    ("RegularGridSpringForceField", BRICKS, r#"stiffness="100" damping="2""#),
    ("RestShapeSpringsForceField", FRAMES, r#"stiffness="100" angularStiffness="20""#),
    ("SaturatingSpring", MARKERS, r#"markers="@a @b" referenceLength="0.7" xsat="0.6""#),
    ("SphereForceField", SHEET, r#"center="0.1 0.1 0.2" radius="0.6""#),
    ("SpringDamper", MARKERS, r#"markers="@a @b" stiffness="100" damping="30" referenceLength="0.7""#),
    ("SpringForceField", SHEET, r#"spring="0 4 100 2 1""#),
    ("SurfacePressureForceField", SHEET, r#"pressure="10""#),
    ("TetrahedronFEMForceField", TETRAHEDRA, ELASTIC),
    ("TetrahedronHyperelasticityFEMForceField", TETRAHEDRA, r#"materialName="NeoHookean" ParameterSet="100 500""#),
    ("TriangleBendingSprings", SHEET, r#"stiffness="100" damping="2""#),
    ("TriangleFEMForceField", SHEET, ELASTIC),
    ("TrianglePressureForceField", SHEET, r#"triangleList="0 1" pressure="0 0 5""#),
    ("TriangularBendingSprings", SHEET, r#"stiffness="100" damping="2""#),
    ("TriangularFEMForceFieldOptim", SHEET, ELASTIC),
    ("UniformVelocityDampingForceField", SHEET, r#"dampingCoefficient="2""#),

    ("DiagonalMass", BRICKS, r#"massDensity="2""#),
    ("FEMMass", TETRAHEDRA, r#"template="Vec3,Tetrahedron" nodalMassDensity="@density""#),
    ("MeshMatrixMass", TETRAHEDRA, r#"massDensity="2""#),
    ("RigidBodyMass", FRAMES, r#"mass="2" inertia="3 0.1 0.2  0.1 4 0.3  0.2 0.3 5""#),
    ("UniformMass", FRAMES, r#"totalMass="2""#),

    ("DirectionProjectiveConstraint", SHEET, r#"indices="1" direction="1 2 3""#),
    ("FixedPlaneProjectiveConstraint", SHEET, r#"indices="1" direction="0 0 1""#),
    ("FixedProjectiveConstraint", FRAMES, r#"indices="1""#),
    ("LineProjectiveConstraint", SHEET, r#"indices="1" direction="1 2 3""#),
    ("LinearMovementProjectiveConstraint", FRAMES, r#"indices="1" keyTimes="0 2" movements="0 0 0 0 0 0  1 2 3 0.3 0.2 0.5""#),
    ("OscillatorProjectiveConstraint", SHEET, r#"oscillators="1  1 0 0  0.1 0.2 0.3  5 0.4""#),
    ("PartialFixedProjectiveConstraint", SHEET, r#"indices="1" fixedDirections="0 1 0""#),
    ("PartialLinearMovementProjectiveConstraint", SHEET, r#"indices="1" keyTimes="0 2" movements="0 0 0  1 2 3" movedDirections="1 0 1""#),
    ("PlaneProjectiveConstraint", SHEET, r#"indices="1" normal="1 2 3""#),
    ("PointProjectiveConstraint", SHEET, r#"indices="1" point="1 2 3""#),

    ("BarycentricMapping", BRICKS, ""),
    ("IdentityMapping", FRAMES, ""),
    ("RigidMapping", FRAMES, r#"index="1" geometricStiffness="1""#),
    ("SubsetMapping", SHEET, r#"indices="4 2""#),
];

/// Fields whose tangent is `R K R^T`, which leaves out how the rotation changes.
const COROTATIONAL: &[&str] = &[
    "CorotationalFEMForceField",
    "FastTetrahedralCorotationalForceField",
    "HexahedronFEMForceField",
    "TetrahedronFEMForceField",
    "TriangleFEMForceField",
    "TriangularFEMForceFieldOptim",
];

/// Components that the kit cannot judge, each of which has tests of its own.
const EXEMPT: &[(&str, &str)] = &[
    ("StaticSolver", "it has no time to converge in"),
    ("VelocitySource", "its position is the integrator's sum of its velocity"),
];

fn scene(body: &str) -> Scene {
    let text = format!(
        r#"<Node name="root"><NodalMassDensity name="density" property="2"/>{body}</Node>"#
    );
    mech::scene::scn::parse(&Source::new("sample.scn", text), &[]).unwrap()
}

fn sample(name: &str) -> Result<(&'static str, String), String> {
    let found = SAMPLES.iter().find(|sample| sample.0 == name).ok_or("it has no sample")?;
    Ok((found.1, format!("<{name} {}/>", found.2)))
}

fn check_all(kind: Kind, check: impl Fn(&str) -> Result<(), Box<dyn std::error::Error>>) {
    let built_in = mech::registry::all()
        .iter()
        .filter(|spec| spec.kind == kind && spec.package != "mech-testkit");
    let names: Vec<_> = built_in
        .filter(|spec| spec.package.starts_with("mech-") && spec.package != env!("CARGO_PKG_NAME"))
        .map(|spec| spec.name)
        .collect();
    assert!(!names.is_empty());
    let judged = names.into_iter().filter(|name| EXEMPT.iter().all(|(exempt, _)| exempt != name));
    let failures: Vec<_> =
        judged.filter_map(|name| Some(format!("{name}: {}", check(name).err()?))).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn force_fields() {
    check_all(Kind::ForceField, |name| {
        let (ground, field) = sample(name)?;
        let check = ForceFieldCheck::new(scene(&format!("{ground}{field}")));
        Ok(if COROTATIONAL.contains(&name) {
            check.exact_only_at_rest().invariant()
        } else {
            check
        }
        .run()?)
    });
}

#[test]
fn masses() {
    check_all(Kind::Mass, |name| {
        let (ground, mass) = sample(name)?;
        Ok(check_mass(scene(&format!("{ground}{mass}")))?)
    });
}

#[test]
fn constraints() {
    check_all(Kind::Constraint, |name| {
        let (ground, constraint) = sample(name)?;
        Ok(check_constraint(scene(&format!("{ground}{constraint}")), 1.5)?)
    });
}

#[test]
fn mappings() {
    check_all(Kind::Mapping, |name| {
        let (ground, mapping) = sample(name)?;
        let output = r#"<MechanicalObject name="dofs" position="0.3 0.2 0.1  1.4 0.7 0.9"/>"#;
        Ok(check_mapping(
            scene(&format!(r#"{ground}<Node name="child">{output}{mapping}</Node>"#)),
            "/child/dofs",
        )?)
    });
}

#[test]
fn integrators() {
    check_all(Kind::Integrator, |name| {
        let integrator = Object::new(name);
        Ok(match name {
            "BDFOdeSolver" => (1..=5).try_for_each(|order| {
                check_integrator(integrator.clone().set("order", order), order as u32)
            }),
            "RungeKutta4Solver" => check_integrator(integrator, 4),
            "DiscreteGradientSolver" | "GeneralizedAlphaSolver" | "RungeKutta2Solver" => {
                check_integrator(integrator, 2)
            }
            // The rest follow SOFA step by step, and with that its start or its stale velocities.
            _ => check_integrator(integrator, 1),
        }?)
    });
}

#[test]
fn linear_solvers_and_preconditioners() {
    let iterative = |name: &str| Object::new(name).set("iterations", 200).set("tolerance", 1e-24);
    check_all(Kind::LinearSolver, |name| {
        let stack = match name {
            "CGLinearSolver" => vec![iterative(name).set("threshold", 0.0)],
            "PCGLinearSolver" => vec![iterative(name)],
            _ if name.ends_with("Preconditioner") => {
                vec![
                    iterative("PCGLinearSolver").set("preconditioner", "@p"),
                    Object::new(name).named("p"),
                ]
            }
            _ => vec![Object::new(name)],
        };
        Ok(check_linear_solver(stack, 1e-8)?)
    });
}

#[test]
fn materials() {
    for spec in material::all() {
        let value =
            |name: &&str| if *name == "alpha" { 2.5 } else { 30.0 + 10.0 * name.len() as f64 };
        let parameters: Vec<_> = spec.parameters.iter().map(value).collect();
        check_material(spec.name, &parameters, &[])
            .unwrap_or_else(|failure| panic!("{}: {failure}", spec.name));
    }
}
