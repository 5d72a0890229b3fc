use mech_core::{Child, Node, Object, text};

use super::*;

const SAMPLE: &str = "# A hammer on a driven string.
mechanics.mass M ('a',): M=('m', 3e-2);
mechanics.felt felt ('b', 'a'): A=('A', 1000.); F=1E3; B=2.5;

mechanics.stiffness K (\"#\", \"a\"): K=m
mechanics.source   drive  ('b', '#'):   type=velocity; signal='sin(t)';  # the string
mechanics.damper D (1, 'a')";

fn read(text: &str) -> Result<Scene> {
    Netlist::parse(&Source::new("test.net", text))?.to_scene()
}

fn find<'a>(node: &'a Node, name: &str) -> Option<&'a Object> {
    node.children.iter().find_map(|child| match child {
        Child::Object(object) => (object.name == name).then_some(object),
        Child::Node(node) => find(node, name),
    })
}

fn value(scene: &Scene, name: &str, attribute: &str) -> String {
    find(&scene.root, name).unwrap().attribute(attribute).unwrap().value.to_string()
}

#[test]
fn each_form_of_value_and_node_is_read() {
    let scene = read(SAMPLE).unwrap();
    assert!(scene.warnings.is_empty());
    assert_eq!(value(&scene, "M", "vertexMass"), "0.03");
    assert_eq!(value(&scene, "K", "stiffness"), "0.03");
    assert_eq!(value(&scene, "felt", "F"), "1000");
    assert_eq!(value(&scene, "drive", "signal"), "sin(t)");
    assert_eq!(value(&scene, "drive", "direction"), "-1 0 0");
    assert_eq!(value(&scene, "D", "markers"), "@/nodes/1/marker @/nodes/a/marker");
    assert_eq!(value(&scene, "D", "damping"), "1");
}

#[test]
fn a_value_may_be_arithmetic() {
    for written in
        ["3*5e-1", "('M', 3 / 2)", "(1 + 2) / 2", "('M', (1+2)*2**-1,)", "sqrt(2.25) # kg"]
    {
        let scene = read(&format!("mechanics.mass M ('a',): M={written}")).unwrap();
        assert_eq!(value(&scene, "M", "vertexMass"), "1.5", "{written}");
    }
}

#[test]
fn a_constant_is_the_signal_of_a_source() {
    let text = "mechanics.source F ('a',): const=('f', -2.5);
        mechanics.source V ('b',): type=velocity; const=f;
        mechanics.source N ('c',): const=None; signal='t';";
    let scene = read(text).unwrap();
    assert!(scene.warnings.is_empty());
    assert_eq!(["F", "V", "N"].map(|label| value(&scene, label, "signal")), ["-2.5", "-2.5", "t"]);
}

#[test]
fn keys_reach_their_attributes_through_set() {
    let mut scene = read(SAMPLE).unwrap();
    for key in ["M.velocity", "M.M", "K.K", "K.elongation", "D.A", "drive.signal"] {
        scene.set(key, 7.0).unwrap();
    }
    let targets = [
        ("dofs", "velocity"),
        ("M", "vertexMass"),
        ("K", "stiffness"),
        ("K", "preload"),
        ("D", "damping"),
    ];
    assert!(targets.iter().all(|(name, attribute)| value(&scene, name, attribute) == "7"));
}

#[test]
fn a_refusal_names_the_line_and_the_cause() {
    let cases = [
        ("electronics.resistor R ('a', '#'): R=[1, 2];", "electronics.resistor"),
        ("mechanics_dual.mass N ('a', 'b'):", "mechanics_dual"),
        ("mechanics.stifness K ('a', '#'):", "did you mean stiffness"),
        ("mechanics.damper M ('a', '#'):", "taken"),
        ("mechanics.damper D ('a',):", "takes 2 nodes"),
        ("mechanics.mass N ('#',):", "move nothing"),
        ("mechanics.damper D ('a', '#'): A=0,5;", "decimal comma"),
        ("mechanics.damper D ('a', '#'): A=('A', 0,5);", "decimal comma"),
        ("mechanics.damper D ('a', '#'): A=('A', 1/0);", "not a finite number"),
        ("mechanics.damper D ('a', '#'): A=2*b;", "not a number"),
        ("mechanics.damper D ('a', '#'): A=1 000;", "not a number"),
        ("mechanics.source S ('a',): const=1; signal='t';", "both const and signal"),
        ("mechanics.damper D ('a', '#'): A=print('x');", "arithmetic on numbers"),
        ("mechanics.damper D ('a, #):", "not closed"),
        ("mechanics.source S ('a',): type=torque;", "force or velocity"),
        ("mechanics.source S ('a', 'b'): type=velocity;", "joint"),
    ];
    for (line, words) in cases {
        let error =
            read(&format!("mechanics.mass M ('a',): M=1;\n{line}")).unwrap_err().to_string();
        assert!(error.contains("test.net:2") && error.contains(words), "{error}");
    }
    assert!(read("# nothing").unwrap_err().to_string().contains("no elements"));
}

#[test]
fn what_may_mislead_is_warned_of() {
    let text =
        "mechanics.Mass M ('a',): m=('k', 1);\nmechanics.springcubic K ('a', '#'): K2=('k', 2);";
    let warnings = format!("{:?}", read(text).unwrap().warnings);
    for words in ["read as mechanics.mass", "read as M", "F1, F3, xref", "another value"] {
        assert!(warnings.contains(words), "{warnings}");
    }
}

#[test]
fn fuzz_netlists() {
    let words = [
        "(",
        ")",
        "'",
        "\"",
        ",",
        ";",
        ":",
        "=",
        "#",
        "\n",
        "é",
        "1e999",
        "type=velocity;",
        "@a.b",
        "[",
        "/",
    ];
    let mut scenes = 0;
    mech_core::fuzz::run(&[SAMPLE], &words, 5000, |bytes| match read(&text::decode(bytes)) {
        Ok(_) => scenes += 1,
        Err(error) => assert!(error.to_string().contains("test.net")),
    });
    assert!(scenes > 100);
}
