//! Scenes as people write them: in any units, past a limit, or bound to fail.

use std::path::PathBuf;

use mech::core::{ErrorKind, File, Source, Vec3};
use mech::scene::netlist::Netlist;
use mech::{Loader, Result, Simulation};

fn load(gravity: [f64; 3], inside: &str) -> Result<Simulation> {
    let [x, y, z] = gravity;
    let text = format!("<Node gravity='{x} {y} {z}' dt='0.01'>\n{inside}</Node>");
    Loader::default().build(mech::scene::scn::parse(&Source::new("a.scn", text), &[])?)
}

/// Where a damped spring pendulum is after 20 steps, in metres.
fn swing(solvers: &str, [kilogram, metre]: [f64; 2]) -> Vec<f64> {
    let (x, y, stiffness) = (1.1 * metre, 0.2 * metre, 100.0 * kilogram);
    let body = format!(
        "{solvers}<MechanicalObject name='dofs' position='0 0 0  {x} {y} 0'/>
        <UniformMass vertexMass='{kilogram}'/><FixedProjectiveConstraint indices='0'/>
        <SpringForceField spring='0 1 {stiffness} {kilogram} {metre}'/>
        <Sensor name='tip' object='@dofs' index='1' output='position'/>"
    );
    let mut simulation = load([0.0, -10.0 * metre, 0.0], &body).unwrap();
    simulation.step(20).unwrap_or_else(|error| panic!("{solvers}: {error}"));
    simulation.sensor("tip").unwrap().iter().map(|it| it / metre).collect()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], what: &str) {
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-8);
    assert!(is_near && found.len() == expected.len(), "{what}: {found:?}, not {expected:?}");
}

#[track_caller]
fn assert_fails<T>(outcome: Result<T>, kind: ErrorKind, words: &[&str]) {
    let error = outcome.err().expect("it must fail");
    let message = error.to_string();
    assert!(error.kind() == kind && words.iter().all(|it| message.contains(it)), "{message}");
}

const UNITS: [[f64; 2]; 5] = [[1.0, 1.0], [1e-12, 1.0], [1e12, 1.0], [1.0, 1e3], [1e-12, 1e-6]];

#[test]
fn units_do_not_matter() {
    for integrator in [
        "<BDFOdeSolver order='4'/>",
        "<BDFOdeSolver order='5' relativeTolerance='1e-6'/>",
        "<GeneralizedAlphaSolver/>",
        "<DiscreteGradientSolver/>",
        "<EulerImplicitSolver/>",
        "<NewmarkImplicitSolver/>",
        "<RungeKutta4Solver/>",
        "<StaticSolver/>",
    ] {
        let expected = swing(integrator, UNITS[0]);
        UNITS
            .iter()
            .for_each(|&units| assert_near(&swing(integrator, units), &expected, integrator));
    }
}

#[test]
fn the_unnamed_newton_solver_is_not_cut_short_by_conjugate_gradients() {
    let expected = swing("<BDFOdeSolver order='2'/><SparseLUSolver/>", UNITS[0]);
    for units in UNITS {
        assert_near(&swing("<BDFOdeSolver order='2'/><CGLinearSolver/>", units), &expected, "BDF");
        assert_near(&swing("<StaticSolver/><CGLinearSolver/>", units), &[0.0, -1.1, 0.0], "static");
    }
}

#[test]
fn a_body_that_nothing_holds_has_no_equilibrium() {
    let named = "<NewtonRaphsonSolver maxNbIterationsNewton='10'/><CGLinearSolver/>";
    for linear in ["", "<SparseLDLSolver/>", "<CGLinearSolver/>", "<PCGLinearSolver/>", named] {
        let body = format!(
            "<StaticSolver/>{linear}<MechanicalObject name='dofs' position='0 0 0 1 0 0 0 1 0 0 0 1'/>
            <MeshTopology tetrahedra='0 1 2 3'/><UniformMass totalMass='1'/>
            <TetrahedronHyperelasticityFEMForceField materialName='StVenantKirchhoff' ParameterSet='100 200'/>"
        );
        let outcome = load([0.0, -10.0, 0.0], &body).unwrap().step(1);
        assert_fails(
            outcome,
            ErrorKind::Simulation,
            &["a.scn:2", "t = 0", "/dofs", "hold the body"],
        );
    }
}

#[test]
fn friction_that_sticks_ends_a_run_under_error_control() {
    let body = "<BDFOdeSolver order='5' relativeTolerance='1e-10' absoluteTolerance='1e-12'/>
        <MechanicalObject name='dofs' position='1.1 0 0'/><UniformMass totalMass='1'/>
        <Marker name='a'/><Marker name='b' object='@dofs'/>
        <SpringDamper name='c' markers='@a @b' referenceLength='1'
            springForceUserFunction='100*deltaL + 3*sign(deltaL_t)'/>";
    let mut simulation = load([0.0; 3], body).unwrap();
    assert_fails(
        simulation.run_until(1.0),
        ErrorKind::Simulation,
        &["point 0 of /dofs", "never end"],
    );
    // It sticks after one period, at t = 0.628.
    assert_near(&[simulation.time()], &[0.62], "the last good time");
}

#[test]
fn a_state_past_the_limit_is_refused() {
    let outcome = load([0.0; 3], "<MechanicalObject size='100000000'/>");
    assert_fails(outcome, ErrorKind::Input, &["a.scn:2", "size", "at most"]);
}

#[test]
fn an_indefinite_mass_draws_a_warning() {
    let grid = "<RegularGridTopology n='3 3 3' min='0 0 0' max='1 1 1'/><MechanicalObject/>";
    for (lumping, warnings) in [(0, 1), (1, 0)] {
        let body =
            format!("<BDFOdeSolver/>{grid}<MeshMatrixMass totalMass='1' lumping='{lumping}'/>");
        assert_eq!(load([0.0; 3], &body).unwrap().warnings().len(), warnings);
    }
}

#[test]
fn a_netlist_may_not_give_a_key_twice() {
    let outcome = Netlist::parse(&Source::new("a.net", "mechanics.mass M ('a',): M=1; M=2;"));
    assert_fails(outcome, ErrorKind::Input, &["a.net:1", "twice"]);
}

#[test]
fn a_missing_component_is_told_from_a_misspelt_one() {
    let refusal = |name: &str| load([0.0; 3], &format!("<{name}/>")).unwrap_err().to_string();
    let lacking = refusal("TorsionForceField");
    assert!(lacking.contains("component of SOFA") && !lacking.contains("Rust"), "{lacking}");
    assert!(refusal("UniformMas").contains("nearest known name is UniformMass"));
    assert!(refusal("SkiningMapping").contains("SkinningMapping, which mech lacks"));
    assert!(refusal("AcmeThruster").contains("use the_crate as _"));
}

#[test]
fn an_accent_may_be_composed_in_a_path_or_on_the_disk() {
    let spellings = ["mod\u{e8}le", "mode\u{300}le"];
    for [stored, written] in [spellings, [spellings[1], spellings[0]]] {
        let root = tempfile::tempdir().unwrap();
        let path = |name: &str, ending| root.path().join(format!("{name}/{name}.{ending}"));
        std::fs::create_dir(root.path().join(stored)).unwrap();
        std::fs::write(path(stored, "obj"), "v 1 2 3").unwrap();
        let scene = format!(
            "<Node><MeshOBJLoader name='a' filename='../{written}/{written}.obj'/>
            <MechanicalObject name='dofs' src='@a'/></Node>"
        );
        std::fs::write(path(stored, "scn"), scene).unwrap();
        let simulation = mech::load(path(written, "scn")).unwrap();
        assert_eq!(simulation.state("dofs").unwrap().position, [1.0, 2.0, 3.0]);
    }
}

#[test]
fn a_torque_on_an_embedded_frame_is_a_couple_wherever_the_origin_is() {
    for shift in [0.0, 100.0] {
        let body = format!(
            "<StaticSolver/><RegularGridTopology n='2 2 2' min='{shift} 0 0' max='{} 1 3'/>
            <MechanicalObject/><FixedProjectiveConstraint fixAll='1'/>
            <Node><MechanicalObject template='Rigid3' position='{} 0.2 1  0 0 0 1'/>
                <BarycentricMapping/><ConstantForceField forces='0 0 0  1 2 3'/></Node>",
            shift + 2.0,
            shift + 0.5
        );
        let shape = load([0.0; 3], &body).unwrap().snapshot().unwrap().shapes.remove(0);
        let force: Vec3 = shape.reaction.iter().sum();
        let torque: Vec3 =
            shape.points.position.iter().zip(&shape.reaction).map(|(x, f)| x.cross(f)).sum();
        assert_near(force.as_slice(), &[0.0; 3], "force");
        assert_near(torque.as_slice(), &[-1.0, -2.0, -3.0], "torque");
    }
}

#[test]
fn a_second_order_mesh_is_written_back_as_it_was_read() {
    let files = concat!(env!("CARGO_MANIFEST_DIR"), "/crates/mech-mesh/tests/files");
    let read = |path: PathBuf| {
        let bytes = std::fs::read(&path).unwrap();
        let mut mesh = mech::mesh::read_mesh(&File::new(path, bytes)).unwrap();
        mesh.second_order.edges.iter_mut().for_each(|entry| entry[..2].sort_unstable());
        mesh.second_order.edges.sort_unstable();
        let counts = [mesh.second_order.faces.len(), mesh.second_order.cells.len()];
        (mesh.points, mesh.tetrahedra, mesh.hexahedra, mesh.second_order.edges, counts)
    };
    for name in ["quadratic_10_1.msh", "quadratic_20_40.msh", "quadratic_27_22.msh"] {
        let (folder, path) = (tempfile::tempdir().unwrap(), format!("{files}/{name}"));
        let body = format!("<MeshTopology filename='{path}'/><MechanicalObject name='dofs'/>");
        let mut simulation = load([0.0; 3], &body).unwrap();
        mech::Run::steps(0).out(folder.path()).execute(&mut simulation).unwrap();
        assert_eq!(read(folder.path().join("vtu/0-dofs-000000.vtu")), read(path.into()));
    }
}

#[test]
fn a_pressure_that_is_mapped_onto_a_quadratic_beam_bends_it_as_theory_says() {
    let body = "<StaticSolver/><RegularGridTopology n='13 2 2' min='0 0 0' max='1 0.05 0.05'/>
        <MechanicalObject/><SolidForceField material='Hooke' parameters='E=1e10 nu=0'/>
        <BoxROI name='wall' box='-1 -1 -1 1e-6 1 1'/><FixedProjectiveConstraint indices='@wall.indices'/>
        <Node><MechanicalObject name='tip' position='1 0.02 0.025'/><BarycentricMapping/></Node>
        <Node><RegularGridTopology n='31 3 1' min='0 0 0.05' max='1 0.05 0.05' computeTriangleList='0'/>
            <MechanicalObject/><BarycentricMapping/><SurfacePressureForceField pressure='-1000'/></Node>";
    let mut simulation = load([0.0; 3], body).unwrap();
    simulation.step(1).unwrap();
    assert!(matches!(simulation.warnings(), [only] if only.message.contains("only the corners")));
    let sag = 0.025 - simulation.state("tip").unwrap().position[2];
    let (load, rigidity) = (1000.0 * 0.05, 1e10 * 0.05_f64.powi(4) / 12.0);
    assert!((sag / (load / (8.0 * rigidity)) - 1.0).abs() < 0.01, "{sag}");
}
