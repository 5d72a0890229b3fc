//! What was written with release 0.1.0 keeps working: its results, its fingerprints, its attributes
//! and its public paths. The fixtures and the numbers here came from that release, and never change.

use std::fs;
use std::path::{Path, PathBuf};

use mech::prelude::*;
use mech::{registry, resume};

use crate::engine::assert_near;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/release-0.1.0").join(name)
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().flatten() {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() { copy(&from, &to) } else { fs::copy(from, to).map(drop).unwrap() }
    }
}

#[test]
fn a_results_folder_goes_on_whole() {
    let folder = tempfile::tempdir().unwrap();
    let [old, resumed, unbroken] =
        [fixture("results"), folder.path().join("resumed"), folder.path().join("unbroken")];
    copy(&old, &resumed);
    let loader = Loader::default().options(Options::default().energy(true));
    let load = || loader.load(fixture("bar.scn")).unwrap();
    let mut simulation = load();
    resume(&mut simulation, fixture("bar.scn.ckpt")).unwrap();
    Run::steps(4).every(2).out(&resumed).execute(&mut simulation).unwrap();
    Run::steps(8).every(2).out(&unbroken).execute(&mut load()).unwrap();

    let read = |folder: &Path, name: &str| fs::read_to_string(folder.join(name)).unwrap();
    let lines = |folder: &Path, name, start| -> Vec<String> {
        read(folder, name).lines().filter(|it| it.starts_with(start)).map(Into::into).collect()
    };
    // The steps before the checkpoint's are those of the old release, untouched.
    for (name, start) in
        [("history.csv", "0."), ("index.html", "<script type=\"text/plain\" data-step")]
    {
        let all = lines(&resumed, name, start);
        assert_eq!((all.len(), &all[..2]), (5, &lines(&old, name, start)[..2]), "{name}");
    }
    assert_eq!(read(&resumed, "scene.pvd"), read(&unbroken, "scene.pvd"));
    for step in [0, 2, 4, 6, 8] {
        let name = format!("vtu/0-dofs-{step:06}.vtu");
        let [grid, before] = [&resumed, &old].map(|folder| fs::read(folder.join(&name)).ok());
        assert!(if step < 4 { grid == before } else { grid.unwrap().ends_with(b"</VTKFile>\n") });
    }
    // The time, the sensor and the energies; the counters that follow them depend on the release.
    let [found, expected] = [&resumed, &unbroken].map(|folder| {
        let rows = lines(folder, "history.csv", "0.");
        let numbers = rows.iter().flat_map(|row| row.split(',').take(10));
        numbers.map(|it| it.parse().unwrap()).collect::<Vec<f64>>()
    });
    assert_near(&found, &expected, 1e-6);
    assert!(read(&resumed, "report.json").starts_with(r#"{"time":0.08,"steps":8,"#));
}

/// If this fails, stored checkpoints are refused and stored results are overwritten.
#[test]
fn stored_scenes_keep_their_fingerprints() {
    for (name, expected) in [
        ("bar.scn", 0x7b4a_8119_5d1c_8da0),
        ("idle.scn", 0x0264_d9ac_8c6b_1146),
        ("kinds.net", 0x02c2_d5e6_45bf_87f0),
        ("../version-1/stacks.scn", 0xf105_9b20_0678_ea0c),
        ("../version-1/chain.net", 0x4326_eefa_3568_e235),
    ] {
        assert_eq!(mech::load(fixture(name)).unwrap().fingerprint().unwrap(), expected, "{name}");
    }
    let typed = Node::new("root")
        .with(BDFOdeSolver::default().order(3))
        .with(RegularGridTopology::default().n([3, 2, 2]))
        .with(MechanicalObject::default().named("dofs"))
        .with(DiagonalMass::default().total_mass(2.0))
        .with(TetrahedronFEMForceField::default().young_modulus([1e4]).poisson_ratio([0.3]))
        .with(MeshSpringForceField::default())
        .with(PlaneForceField::default())
        .with(FixedProjectiveConstraint::default().indices([0, 3]))
        .with(NewtonRaphsonSolver::default())
        .with(SparseLDLSolver::default());
    assert_eq!(Simulation::new(typed).unwrap().fingerprint().unwrap(), 0x2c9f_62f2_cc4a_5601);
}

/// A fingerprint holds the first name of each type. Of a typed component it holds the first name of
/// each parameter that differs from its default. So none of those may change, and an added
/// parameter must equal its own default.
#[test]
fn components_keep_their_names_and_defaults() {
    let mut component = None;
    for line in fs::read_to_string(fixture("components.txt")).unwrap().lines().skip(1) {
        let (names, default) = line.split_once(" =").map_or((line, None), |(a, b)| (a, Some(b)));
        let first = names.split_whitespace().next();
        for name in names.split_whitespace() {
            let Some(default) = default else {
                component = registry::find(name);
                assert_eq!(component.map(|spec| spec.name), first, "{name}");
                continue;
            };
            let spec = component.unwrap();
            let found = spec.parameters().iter().find(|it| it.spec.names().any(|it| it == name));
            let now = found.and_then(|it| it.default.as_ref()).map(ToString::to_string);
            let now = (found.map(|it| it.spec.name), now.unwrap_or_default());
            assert_eq!(now, (first, default.trim().into()), "{}.{name}", spec.name);
        }
    }
    for spec in registry::all() {
        let mut defaults = spec.parameters().iter().map(|info| &info.default);
        spec.create().visit(&mut |parameter, value| {
            assert!(defaults.next() == Some(&value.value()), "{}.{}", spec.name, parameter.name);
        });
    }
}

/// These items have moved to other crates, where `cargo semver-checks` cannot follow them.
/// Each is named here by its old path, with its old signature.
#[test]
fn moved_items_keep_their_paths() {
    use mech_core::expression::{Compiled, Expression};
    use mech_core::simd::{self, Lanes, Level, Matrix, Real, Symmetric, Task, Vector};
    use mech_core::{Mat3, parallel, text, vector};

    struct Squares;
    impl Task for Squares {
        type Output = (f64, Level);
        fn run<R: Lanes>(self) -> Self::Output {
            let v = Vector::<R>::splat(&Vec3::new(1.0, 2.0, 2.0));
            let gram = Symmetric::gram(Matrix::<R>::splat(&Mat3::identity()));
            assert!(R::WIDTH <= simd::MAX_WIDTH);
            ((Real::sqrt(v.dot(v)) * gram.trace()).lane(0), R::LEVEL)
        }
    }
    assert_eq!(simd::run(Squares), (9.0, Level::current()));

    type Update = fn(&mut [Vec3], f64, &[Vec3]);
    let _: [Update; 2] = [vector::add_scaled, vector::scale_and_add];
    let _: fn(&mut [Vec3], f64) = vector::scale;
    let ones = [Vec3::repeat(1.0); 3];
    let found = (vector::dot(&ones, &ones), vector::norm(&ones), vector::first_non_finite(&ones));
    assert_eq!(found, (9.0, 3.0, None));

    let mut numbers = [0.0; 4];
    parallel::for_chunks(&mut numbers, 2, |_, chunk: &mut [f64]| chunk.fill(1.0));
    assert_eq!((parallel::join(|| 1, || 2), parallel::is_available()), ((1, 2), false));
    fn length(slices: impl parallel::Slices) -> f64 {
        parallel::sum_chunks(slices, 2, &|_, chunk| chunk.length() as f64)
    }
    assert_eq!(length(&mut numbers[..]), 4.0);
    assert_eq!(parallel::reduce(0..5, 2, &|range| range.len(), &|a, b| a + b), 5);

    let square: Compiled = Expression::from("x^2").compile(&["x"]).unwrap();
    assert_eq!((square.value(&[3.0]), square.uses(0)), (9.0, true));
    assert_eq!(square.derivatives(&[3.0], [0]), (9.0, [6.0]));

    let words: Vec<_> = text::words("1 2").map(text::number).collect();
    assert_eq!(words, [Ok::<f64, String>(1.0), Ok(2.0)]);
    assert_eq!((&*text::decode(b"a"), text::nearest("mas", ["mass"])), ("a", Some("mass")));
    assert!(text::quoted("word").contains("word"));
}
