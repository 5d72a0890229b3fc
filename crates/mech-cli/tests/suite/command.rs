//! The command from its arguments to its output and exit status.

use std::process::Command;

use serde_json::{Value, json};

/// A mass of 2 kg that falls from rest at 10 m/s^2.
const BALL: &str = r#"<Node name="root" gravity="0 -10 0" dt="0.01">
    <RequiredPlugin name="Sofa.Component.Mass"/>
    <Node name="ball">
        <BDFOdeSolver order="2"/>
        <MechanicalObject name="dofs" position="0 5 0"/>
        <UniformMass name="mass" totalMass="2"/>
    </Node>
</Node>"#;

struct Outcome {
    status: i32,
    out: String,
    err: String,
}

/// Runs the command in a folder that holds `a.scn`, and `BALL` in `data` and in `more`.
fn mech(scene: impl AsRef<[u8]>, arguments: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.scn"), scene).unwrap();
    for (name, height) in [("data", "0 6 0"), ("more", "0 7 0")] {
        std::fs::create_dir(folder.path().join(name)).unwrap();
        std::fs::write(folder.path().join(name).join("ball.xml"), BALL.replace("0 5 0", height))
            .unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_mech"));
    command.current_dir(&folder).env("MECH_DATA_PATH", "more").args(arguments.split(' '));
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Outcome { status: output.status.code().unwrap(), out, err }
}

fn report(scene: impl AsRef<[u8]>, arguments: &str) -> Value {
    let Outcome { status, out, err } =
        mech(scene, format!("run a.scn --json {arguments}").trim_end());
    assert_eq!((status, err.as_str()), (0, ""));
    serde_json::from_str(&out).unwrap()
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "{part:?} is not in:\n{text}"));
}

#[test]
fn a_run_takes_a_hundred_steps_or_meets_its_time() {
    let whole = report(BALL, "");
    assert_eq!((&whole["steps"], &whole["states"][0]["path"]), (&json!(100), &json!("/ball/dofs")));
    assert!((whole["energy"]["kinetic"].as_f64().unwrap() - 100.0).abs() < 1e-6);
    let clipped = report(BALL, "--time 0.25 --dt 0.1 --energy --set UniformMass.totalMass=4");
    assert_eq!((&clipped["time"], &clipped["steps"]), (&json!(0.25), &json!(3)));
    assert!((clipped["energy"]["kinetic"].as_f64().unwrap() - 12.5).abs() < 1e-6);
    assert!(clipped["energy"]["residual"].is_number());
}

#[test]
fn a_file_from_windows_gives_the_same_bits() {
    let windows = format!("\u{feff}{}", BALL.replace('\n', "\r\n"));
    let bytes: Vec<_> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(report(bytes, "")["states"], report(BALL, "")["states"]);
}

#[test]
fn files_are_looked_for_in_the_data_folders_and_then_the_environment() {
    let height =
        |flags| report("<include href='ball.xml'/>", flags)["states"][0]["position"][0][1].as_f64();
    assert_eq!([height("--steps 0 --data-dir data"), height("--steps 0")], [Some(6.0), Some(7.0)]);
}

#[test]
fn people_get_a_summary_a_profile_a_log_and_a_tree() {
    let run = mech(BALL, "run a.scn --profile --set mass.printLog=1");
    assert_has(&run.out, &["t = 1 s in 100 steps", "/ball/dofs", "kinetic 100"]);
    assert_has(&run.err, &["/ball/mass: 2 kg", "forces", "factorisation"]);
    assert_has(
        &mech(BALL, "check a.scn").out,
        &["ball/  [BDFOdeSolver > ", "3 unknowns", "    UniformMass mass"],
    );
    assert_has(&mech("", "components").out, &["Masses", "MeshMatrixMass"]);
    assert_has(
        &mech("", "components fixedconstraint").out,
        &["FixedProjectiveConstraint", "fixAll"],
    );
}

#[test]
fn bad_input_and_usage_exit_with_2_and_say_why() {
    let misspelt = BALL.replace("order=", "ordr=");
    for (scene, arguments, parts) in [
        (BALL, "run nowhere.scn", &["nowhere.scn"][..]),
        (BALL, "run a.scn --steps 1 --time 1", &["--time"]),
        (BALL, "run a.scn --time 1e300", &["steps", "1e300"]),
        (BALL, "run a.scn --time 1 --dt 1e-20", &["1.0e20 steps"]),
        (BALL, "run a.scn --set mass.vertexMass=1", &["gives way to totalMass", "sets nothing"]),
        (BALL, "run a.scn --dt -1", &["dt must"]),
        (BALL, "run a.scn --set nobody.x=1", &["nobody"]),
        (BALL, "run a.scn --set mass.totalMas=1", &["totalMass"]),
        (BALL, "components UniformMas", &["UniformMass"]),
        (
            &BALL.replace("\"2\"/>\n    </", "\"2,5\"/>\n    </"),
            "run a.scn",
            &["a.scn:6", "comma", "6 | <UniformMass"],
        ),
        (&misspelt, "run a.scn --strict", &["a.scn:4", "order"]),
    ] {
        let Outcome { status, out, err } = mech(scene, arguments);
        assert_eq!((status, out.as_str()), (2, ""), "{arguments}");
        assert_has(&err, parts);
    }
    assert_eq!(mech(&misspelt, "run a.scn").status, 0);
}

#[test]
fn check_lists_all_that_is_missing_at_once() {
    let contact = "<CollisionPipeline/><SphereCollisionModel selfCollision='1'/></Node>";
    let scene = format!("<Node><Glue/>\n<Magnet/><UniformMass separateGravity='1'/>{contact}");
    assert_has(
        &mech(scene, "check a.scn").err,
        &["Glue", "a.scn:2", "Magnet", "separateGravity", "--ignore-contact"],
    );
    assert_eq!(mech(format!("<Node>{contact}"), "run a.scn --ignore-contact").status, 0);
}

#[test]
fn a_failed_step_exits_with_3_and_names_the_node() {
    let spring = r#"<EulerExplicitSolver/><RestShapeSpringsForceField stiffness="1e30"/>"#;
    let Outcome { status, err, .. } =
        mech(BALL.replace(r#"<BDFOdeSolver order="2"/>"#, spring), "run a.scn");
    assert_eq!(status, 3, "{err}");
    assert_has(&err, &["node /ball"]);
}

#[test]
fn modes_are_those_about_the_state_after_the_steps() {
    // One static step hangs 2 kg on a spring, which it stretches from 1 m to 1.1 m.
    let hung = r#"<Node gravity="0 -10 0"><StaticSolver/><MechanicalObject position="0 0 0 0 -1 0"/>
        <UniformMass vertexMass="2"/><SpringForceField spring="0 1 200 0 1"/>
        <FixedProjectiveConstraint indices="0"/></Node>"#;
    let swing = (10.0_f64 / 1.1).sqrt();
    for (flags, expected) in [("--count 3", [0.0, 0.0, 10.0]), ("--steps 1", [swing, swing, 10.0])]
    {
        let Outcome { status, out, err } = mech(hung, &format!("modes a.scn --json {flags}"));
        assert_eq!(status, 0, "{err}");
        let found: Value = serde_json::from_str(&out).unwrap();
        assert_eq!(found["frequencies"].as_array().unwrap().len(), 3);
        for (at, expected) in expected.into_iter().enumerate() {
            let circular = found["frequencies"][at].as_f64().unwrap() * std::f64::consts::TAU;
            assert!((circular - expected).abs() < 1e-5, "{out}");
        }
    }
    let table = mech(hung, "modes a.scn --count 3 --out shapes").out;
    assert_has(&table, &["Frequency (Hz)", "3     1.59155", "shapes/index.html"]);
    assert_eq!(mech(hung, "modes a.scn --count 0").status, 2);
}

#[test]
fn a_warning_of_a_step_is_shown_once_and_before_a_failure() {
    let gram = r#"<Node dt="0.001"><EulerImplicitSolver/><CGLinearSolver/>
        <MechanicalObject name="dofs" position="1 0 0"/><UniformMass totalMass="0.001"/>
        <Marker name="a"/><Marker name="b" object="@dofs"/>
        <SpringDamper markers="@a @b" springForceUserFunction="1e-9*sqrt(0.0505 - t)"/></Node>"#;
    let Outcome { status, err, .. } = mech(gram, "run a.scn");
    let heads: Vec<_> = err.lines().filter_map(|line| line.split_once(": a.scn")).collect();
    assert_eq!((status, heads.len(), heads[0].0, heads[1].0), (3, 2, "warning", "error"), "{err}");
    assert_has(heads[0].1, &["threshold"]);
}

#[test]
fn the_reference_page_is_that_of_the_registry() {
    let page =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/components.md"));
    assert!(
        page.unwrap().lines().eq(mech("", "components --markdown").out.lines()),
        "run: cargo run -p mech-cli -- components --markdown > docs/components.md"
    );
}
