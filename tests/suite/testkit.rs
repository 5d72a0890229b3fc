//! Every built-in component passes the test kit. The registry lists them, so none can be forgotten.

use mech::core::{Kind, Source, material};
use mech::prelude::*;
use mech_testkit::*;

/// Two cells in a row, with the faces and edges that a grid has.
const BRICKS: &str = r#"<RegularGridTopology name="grid" n="3 2 2" min="0 0 0" max="2 1 1.2"/><MechanicalObject name="dofs"/>"#;
const SHEET: &str = r#"<RegularGridTopology name="grid" n="3 3 1" min="0 0 0" max="2 1.5 0"/><MechanicalObject name="dofs"/>"#;
const TETRAHEDRA: &str = r#"<MeshTopology name="grid" position="0 0 0  1 0 0  0 1 0  0 0 1  1 1 1" tetrahedra="0 1 2 3  1 2 3 4"/>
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
    ("SolidForceField", TETRAHEDRA, r#"material="NeoHookean" parameters="mu=100" bulkModulus="500""#),
    ("SphereForceField", SHEET, r#"center="0.1 0.1 0.2" radius="0.6""#),
    ("SpringDamper", MARKERS, r#"markers="@a @b" stiffness="100" damping="30" referenceLength="0.7""#),
    ("SpringForceField", SHEET, r#"spring="0 4 100 2 1""#),
    ("SurfacePressureForceField", SHEET, r#"pressure="10""#),
    ("TetrahedronFEMForceField", TETRAHEDRA, ELASTIC),
    ("TetrahedronHyperelasticityFEMForceField", TETRAHEDRA, r#"materialName="NeoHookean" ParameterSet="100 500""#),
    ("TractionForceField", BRICKS, r#"indices="2 5 8 11" traction="1 2 3""#),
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
    ("VelocitySource", SHEET, r#"index="1" direction="1 2 3" signal="t - t^3""#),

    ("BarycentricMapping", BRICKS, ""),
    ("IdentityMapping", FRAMES, ""),
    ("RigidMapping", FRAMES, r#"index="1" geometricStiffness="1""#),
    ("SubsetMapping", SHEET, r#"indices="4 2""#),

    ("MeshGmshLoader", "", r#"filename="cell.msh""#),
    ("MeshOBJLoader", "", r#"filename="cell.obj""#),
    ("MeshOffLoader", "", r#"filename="cell.off""#),
    ("MeshSTLLoader", "", r#"filename="cell.stl""#),
    ("MeshVTKLoader", "", r#"filename="cell.vtk""#),
    ("SphereLoader", "", r#"filename="cell.sph""#),

    ("CylinderGridTopology", "", r#"n="3 3 4""#),
    ("EdgeSetTopologyContainer", BRICKS, r#"src="@grid""#),
    ("HexahedronSetTopologyContainer", BRICKS, r#"src="@grid""#),
    ("MeshTopology", TETRAHEDRA, r#"src="@grid""#),
    ("PointSetTopologyContainer", BRICKS, r#"src="@grid""#),
    ("QuadSetTopologyContainer", SHEET, r#"src="@grid""#),
    ("RegularGridTopology", "", r#"n="3 2 4""#),
    ("SparseGridTopology", "", r#"filename="cell.obj" n="4 4 4""#),
    ("TetrahedronSetTopologyContainer", TETRAHEDRA, r#"src="@grid""#),
    ("TriangleSetTopologyContainer", SHEET, r#"src="@grid""#),

    ("Hexa2QuadTopologicalMapping", BRICKS, ""),
    ("Hexa2TetraTopologicalMapping", BRICKS, r#"swapping="1""#),
    ("Quad2TriangleTopologicalMapping", SHEET, ""),
    ("Tetra2TriangleTopologicalMapping", TETRAHEDRA, ""),
    ("Triangle2EdgeTopologicalMapping", SHEET, ""),
];

#[rustfmt::skip]
const FILES: &[(&str, &str)] = &[
    ("cell.msh", "$NOD\n4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n$ENDNOD\n$ELM\n1\n1 4 1 1 4 1 2 3 4\n$ENDELM\n"),
    ("cell.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"),
    ("cell.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n"),
    ("cell.stl", "solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid\n"),
    ("cell.vtk", "# vtk DataFile Version 2.0\ncell\nASCII\nDATASET POLYDATA\nPOINTS 3 float\n0 0 0 1 0 0 0 1 0\nPOLYGONS 1 4\n3 0 1 2\n"),
    ("cell.sph", "sph 1.0\nnums 1\nsphe 1 0 0 0 0.5\n"),
];

/// Fields that find a rotation for each element. Their force is the gradient of their energy only to
/// first order in the strain.
const COROTATIONAL: &[&str] = &[
    "CorotationalFEMForceField",
    "FastTetrahedralCorotationalForceField",
    "HexahedronFEMForceField",
    "TetrahedronFEMForceField",
    "TriangleFEMForceField",
    "TriangularFEMForceFieldOptim",
];

fn scene(body: &str) -> Scene {
    let text = format!(
        r#"<Node name="root"><NodalMassDensity name="density" property="2"/>{body}</Node>"#
    );
    let mut scene = mech::scene::scn::parse(&Source::new("sample.scn", text), &[]).unwrap();
    scene.files.extend(FILES.iter().map(|(name, text)| (name.to_string(), text.as_bytes().into())));
    scene
}

fn sample(name: &str) -> Result<(&'static str, String), String> {
    let found = SAMPLES.iter().find(|sample| sample.0 == name).ok_or("it has no sample")?;
    Ok((found.1, format!("<{name} {}/>", found.2)))
}

fn built_in() -> impl Iterator<Item = &'static mech::core::ComponentSpec> {
    let is_for_tests = |package| ["mech-testkit", env!("CARGO_PKG_NAME")].contains(&package);
    mech::registry::all().iter().copied().filter(move |spec| !is_for_tests(spec.package))
}

fn check_all(kind: Kind, check: impl Fn(&str) -> Result<(), Box<dyn std::error::Error>>) {
    let names: Vec<_> = built_in().filter(|spec| spec.kind == kind).map(|spec| spec.name).collect();
    assert!(!names.is_empty());
    let failures: Vec<_> =
        names.iter().filter_map(|name| Some(format!("{name}: {}", check(name).err()?))).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn declarations() {
    let failures: Vec<_> =
        built_in().filter_map(|spec| check_declaration(spec.name).err()).collect();
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn loaders_and_topologies() {
    for kind in [Kind::Loader, Kind::Topology] {
        check_all(kind, |name| {
            let (ground, it) = sample(name)?;
            let it = it.replacen(' ', r#" name="it" "#, 1);
            Ok(check_mesh(
                scene(&format!(r#"{ground}<Node name="child">{it}</Node>"#)),
                "/child/it",
            )?)
        });
    }
    check_all(Kind::TopologyMapping, |name| {
        let (ground, mapping) = sample(name)?;
        let child = format!(r#"<Node name="child"><MeshTopology name="it"/>{mapping}</Node>"#);
        Ok(check_mesh(scene(&format!("{ground}{child}")), "/child/it")?)
    });
}

#[test]
fn force_fields_masses_and_constraints_repeat() {
    for kind in [Kind::ForceField, Kind::Mass, Kind::Constraint] {
        check_all(kind, |name| {
            let (ground, it) = sample(name)?;
            let solver = r#"<BDFOdeSolver order="2"/><UniformMass totalMass="50"/>"#;
            Ok(check_repeatable(scene(&format!("{ground}{solver}{it}")), 3)?)
        });
    }
}

#[test]
fn nonlinear_solvers() {
    check_all(Kind::NonlinearSolver, |name| {
        let solver = match name {
            "NewtonRaphsonSolver" => Object::new(name)
                .set("maxNbIterationsNewton", 30)
                .set("absoluteResidualStoppingThreshold", 1e-10)
                .set("relativeSuccessiveStoppingThreshold", 0)
                .set("relativeInitialStoppingThreshold", 0)
                .set("relativeEstimateDifferenceThreshold", 0)
                .set("absoluteEstimateDifferenceThreshold", 0),
            _ => Object::new(name),
        };
        Ok(check_nonlinear_solver(solver, 1e-8)?)
    });
}

#[test]
fn force_fields() {
    check_all(Kind::ForceField, |name| {
        let (ground, field) = sample(name)?;
        let check = ForceFieldCheck::new(scene(&format!("{ground}{field}")));
        if !COROTATIONAL.contains(&name) {
            return Ok(check.run()?);
        }
        // The tangent is exact at any strain, and the gap to the energy shrinks in proportion to it.
        let at =
            |most: f64| check.clone().invariant().displacement(most).energy_tolerance(10.0 * most);
        Ok([0.05, 1e-4].into_iter().try_for_each(|most| at(most).run())?)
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
            "StaticSolver" => check_integrator(integrator, 0),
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
