//! A resumed run gives the same bits as an unbroken one, and looking at a run does not change it.

use mech::core::Kind;
use mech::{Loader, Node, Object, Options, Run, Simulation, registry, resume};
use mech_testkit::check_repeatable;

use crate::engine::assert_near;

fn all(kind: Kind) -> impl Iterator<Item = Object> {
    let specs = registry::all().iter().filter(move |spec| {
        spec.kind == kind && !["mech-testkit", env!("CARGO_PKG_NAME")].contains(&spec.package)
    });
    specs.map(|spec| Object::new(spec.name))
}

fn bdf(order: i32) -> Object {
    Object::new("BDFOdeSolver").set("order", order)
}

/// A soft bar that swings down from its clamp.
fn bar(solvers: &[Object], counts: [f64; 3], dt: f64) -> Node {
    let solid = Object::new("TetrahedronFEMForceField").set("youngModulus", 2e4);
    (solvers.iter().cloned().fold(Node::new("root").dt(dt), Node::with))
        .with(Object::new("RegularGridTopology").set("n", counts).set("max", [0.3, 0.2, 0.2]))
        .with(Object::new("MechanicalObject"))
        .with(Object::new("UniformMass").set("totalMass", 12.0))
        .with(solid.named("solid").set("poissonRatio", 0.3).set("method", "large"))
        .with(Object::new("BoxROI").named("end").set("box", "-1 -1 -1 1e-6 1 1"))
        .with(Object::new("FixedProjectiveConstraint").set("indices", "@end.indices"))
}

fn outcome(simulation: &mut Simulation) -> String {
    let report = simulation.report().unwrap();
    format!("{:?}", (report.time, report.states, report.energy, report.solvers))
}

fn assert_resumes(scene: &Node, steps: u64) {
    if let Err(failure) = check_repeatable(scene.clone(), steps) {
        panic!("{:?}: {failure}", Simulation::new(scene.clone()).unwrap().stacks());
    }
}

#[test]
fn every_integrator_resumes_with_the_same_bits() {
    let adaptive = bdf(5).set("relativeTolerance", 1e-6);
    for integrator in all(Kind::Integrator).chain([bdf(2), bdf(5), adaptive]) {
        assert_resumes(&bar(&[integrator], [4.0, 2.0, 2.0], 0.002), 10);
    }
}

#[test]
fn every_linear_solver_resumes_with_the_same_bits() {
    let preconditioned = all(Kind::LinearSolver).filter(|it| it.type_name != "PCGLinearSolver");
    let preconditioned = preconditioned.filter(|it| it.type_name != "CGLinearSolver").map(|it| {
        vec![Object::new("PCGLinearSolver").set("preconditioner", "@inner"), it.named("inner")]
    });
    for solvers in all(Kind::LinearSolver).map(|solver| vec![solver]).chain(preconditioned) {
        let is_approximate = solvers[0].type_name.ends_with("Preconditioner");
        for integrator in [Object::new("EulerImplicitSolver"), bdf(2)] {
            let stack = [&[integrator], &solvers[..]].concat();
            let dt = if is_approximate { 0.001 } else { 0.02 };
            assert_resumes(&bar(&stack, [5.0, 3.0, 3.0], dt), 8);
        }
    }
}

#[test]
fn a_named_newton_solver_resumes_with_the_same_bits() {
    let newton = Object::new("NewtonRaphsonSolver").set("maxNbIterationsNewton", 10);
    assert_resumes(&bar(&[bdf(3), newton], [5.0, 3.0, 3.0], 0.02), 8);
}

#[test]
fn a_block_too_large_to_factorise_resumes_with_the_same_bits() {
    assert_resumes(&bar(&[bdf(1)], [15.0, 14.0, 14.0], 0.05), 3);
}

#[test]
fn and_so_does_one_of_free_steel() {
    let mut scene = mech::Scene::from(bar(&[bdf(1)], [12.0, 9.0, 9.0], 0.01));
    scene.set("solid.youngModulus", 2e11).unwrap();
    scene.root.children.pop();
    assert_resumes(&scene.root, 3);
}

fn fixture(name: &str) -> String {
    format!("{}/tests/fixtures/version-1/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn load(name: &str) -> Simulation {
    Loader::default().options(Options::default().energy(true)).load(fixture(name)).unwrap()
}

fn swinging_point() -> Simulation {
    mech::load(format!("{}/examples/scenes/pendulum.scn", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The work dissipated and supplied so far.
fn sums(simulation: &mut Simulation) -> [f64; 2] {
    let ledger = simulation.energy().ledger.unwrap();
    [ledger.dissipated, ledger.supplied]
}

/// Holds a simulation that was restored after five steps to an unbroken run, over 20 more.
fn assert_goes_on(resumed: Simulation, mut unbroken: Simulation) {
    assert_eq!(resumed.steps(), 5);
    unbroken.step(5).unwrap();
    let [found, expected] = [resumed, unbroken].map(|mut it| {
        it.step(20).unwrap();
        (it.report().unwrap().states, sums(&mut it))
    });
    for (found, expected) in found.0.iter().zip(&expected.0) {
        assert_near(&found.position, &expected.position, 1e-8);
        assert_near(&found.velocity, &expected.velocity, 1e-6);
    }
    assert_near(&found.1, &expected.1, 1e-6);
}

/// If this fails, what some `persist` saves has changed. The files are never to be written again:
/// give a cache a new layout name, and anything else a new version with a migration.
#[test]
fn checkpoints_of_version_1_still_resume() {
    // The ledger's sums are those that release 0.1.0 had booked.
    for (name, booked) in [
        ("stacks.scn", [0.157_295_210_849_722_14, 0.151_715_655_750_128_13]),
        ("chain.net", [6.147_390_613_210_209e-6, 1.642_784_485_027_207_5e-5]),
    ] {
        let mut resumed = load(name);
        resume(&mut resumed, fixture(&format!("{name}.ckpt"))).unwrap();
        assert_near(&sums(&mut resumed), &booked, 1e-15);
        assert_goes_on(resumed, load(name));
    }
}

#[test]
fn a_refused_checkpoint_says_what_has_changed() {
    let folder = tempfile::tempdir().unwrap();
    let [file, mesh] = ["run.ckpt", "sheet.obj"].map(|name| folder.path().join(name));
    std::fs::write(&mesh, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n").unwrap();
    let loader = Object::new("MeshOBJLoader").set("filename", mesh.to_str().unwrap());
    let marker = |points| Object::new("Marker").set("localPosition", points);
    let root = bar(&[bdf(2), loader, marker("0 0 0"), marker("1 0 0")], [2.0; 3], 0.01);
    mech::save_checkpoint(&mut Simulation::new(root.clone()).unwrap(), &file).unwrap();
    let refusal =
        |root| resume(&mut Simulation::new(root).unwrap(), &file).unwrap_err().to_string();
    let with = |key, value: &str| {
        let mut scene = mech::Scene::from(root.clone());
        scene.set(key, value).map(|()| scene.root).unwrap()
    };
    let [mut shorter, mut swapped] = [root.clone(), root.clone()];
    shorter.children.remove(3);
    swapped.children.swap(0, 1);
    for (changed, words) in [
        (
            with("solid.youngModulus", "3e4"),
            r#"/solid, youngModulus was "20000" and is now "30000""#,
        ),
        (with("solid.plasticCreep", "0"), r#"plasticCreep was not given and is now "0""#),
        (with("solid.youngModulus", &"12345.6 ".repeat(6)), "is now 6 entries with the hash"),
        (with("/.dt", "0.02"), r#"the root node, dt was "0.01" and is now "0.02""#),
        (
            root.clone().with(Object::new("PlaneForceField").named("floor")),
            "PlaneForceField /floor is new",
        ),
        (shorter, "Marker /Marker (number 2) is gone"),
        (swapped, "/MeshOBJLoader now comes before BDFOdeSolver"),
    ] {
        let said = refusal(changed);
        assert!(said.contains(words) && said.matches("\n  - ").count() == 1, "{said}");
    }
    std::fs::write(&mesh, "v 0 0 0\nv 2 0 0\nv 0 1 0\nf 1 2 3\n").unwrap();
    assert!(refusal(root).contains("sheet.obj, content was 32 bytes"));
    let old = resume(&mut swinging_point(), fixture("chain.net.ckpt")).unwrap_err();
    assert!(old.to_string().contains("too little to tell"), "{old}");
}

#[test]
fn an_end_too_far_to_count_is_refused() {
    let mut simulation = swinging_point();
    for outcome in [simulation.run_until(1e300), Run::until(1e15).execute(&mut simulation)] {
        assert!(outcome.unwrap_err().to_string().contains("more than can be counted"));
    }
    assert_eq!(simulation.step_until(2, 1e300).unwrap(), 2);
}

#[test]
fn a_state_resumes_without_any_cache_that_a_later_release_cannot_read() {
    let mut earlier = load("stacks.scn");
    earlier.step(5).unwrap();
    let saved = earlier.save().unwrap();
    for layout in ["tangent ", "stage ", "inertia ", "newton ", "linear solver "] {
        let mut renamed = saved.clone();
        let names = saved.windows(layout.len()).enumerate();
        names.filter(|(_, it)| *it == layout.as_bytes()).for_each(|(at, _)| renamed[at] = b'?');
        assert!(renamed != saved, "{layout}");
        // Its solvers are full of another moment's factors.
        let mut resumed = load("stacks.scn");
        resumed.step(9).and(resumed.restore(&renamed)).unwrap();
        assert_eq!(sums(&mut resumed), sums(&mut earlier));
        assert_goes_on(resumed, load("stacks.scn"));
    }
}

#[test]
fn checkpoints_are_saved_on_the_way_and_when_stopped() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run.ckpt");
    let run = Run::steps(u64::MAX).checkpoint(&file).checkpoint_interval(std::time::Duration::ZERO);
    let (mut simulation, mut later) = (swinging_point(), swinging_point());
    let ending = run.execute_with(&mut simulation, |_| match resume(&mut later, &file) {
        Ok(()) => std::ops::ControlFlow::Break(()),
        Err(_) => std::ops::ControlFlow::Continue(()),
    });
    assert!(ending.unwrap().is_break());
    assert!((1..simulation.steps()).contains(&later.steps()));
    resume(&mut later, &file).unwrap();
    assert_eq!(outcome(&mut later), outcome(&mut simulation));
}

#[test]
fn results_go_on_after_a_parameter_has_changed() {
    let (folder, mut simulation) = (tempfile::tempdir().unwrap(), swinging_point());
    let run = Run::steps(3).out(folder.path());
    run.execute(&mut simulation).unwrap();
    simulation.set("UniformMass.totalMass", 3.0).unwrap();
    run.execute(&mut simulation).unwrap();
    let history = std::fs::read_to_string(folder.path().join("history.csv")).unwrap();
    assert_eq!(history.lines().count(), 1 + 7);
}

#[test]
fn fuzz_a_saved_state_is_restored_or_changes_nothing() {
    let direct = [bdf(2), Object::new("SparseLDLSolver")];
    let mut simulation = Simulation::new(bar(&direct, [4.0, 3.0, 2.0], 0.01)).unwrap();
    simulation.step(3).unwrap();
    let saved = simulation.save().unwrap();
    mech::core::fuzz::run(&[&saved], &["\0\0\0\0\0\0\0\0", "\x7f\x7f\x7f\x7f"], 5000, |mutant| {
        if simulation.restore(mutant).is_ok() {
            simulation.restore(&saved).unwrap();
        }
        assert!(simulation.save().unwrap() == saved);
    });
}
